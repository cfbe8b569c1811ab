// Prepares a run: its plan, lock, state and visitor.
import path from 'node:path';
import { CrawlError, UsageError } from '../../core/errors.ts';
import { SecretMask } from '../../core/secrets.ts';
import type { WatchOptions } from '../../monitor/watch.ts';
import type { OutputContext, OutputPlan } from '../../outputs/types.ts';
import type { KeyPath } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import { keyLocator, type LoadedSpider, planSpider } from '../../spider/load.ts';
import { clearControl } from '../../state/control.ts';
import { DEFAULT_STATE_DIR, SpiderFolder } from '../../state/folder.ts';
import { lockSpider } from '../../state/lock.ts';
import { StateStore } from '../../state/state-store.ts';
import type { LookupContext } from '../lookups.ts';
import { RunReporter } from '../records/run-reporter.ts';
import { RunTransaction } from '../records/run-transaction.ts';
import type { Visitor } from '../visits/visit.ts';
import type { VisitorContext } from '../visits/visitor-parts.ts';
import { expiredCookiesWarning } from '../warnings/login-warnings.ts';
import { withoutAddedDenyRules } from './added-deny-rules.ts';
import { Run } from './run.ts';
import {
  beginRun,
  type Continuation,
  hasRules,
  identityOf,
  newIdentity,
  reopenRun,
  runToContinue,
} from './run-choice.ts';
import { RunVerdict } from './run-verdict.ts';

export interface RunOptions extends Continuation, WatchOptions {
  cwd?: string;
  stateDir?: string;
  /** Where secrets and proxy settings are read. */
  env?: NodeJS.ProcessEnv;
  offline?: boolean;
  /** `crawl serve` started it, and resumes it by itself while it is incomplete. */
  served?: boolean;
  /** A warning fails the run. */
  strict?: boolean;
  /** Stands in for standard output. */
  stdout?: NodeJS.WritableStream;
  /** Replaces the spider's outputs. */
  outputs?(plan: Plan): OutputPlan[];
  /** `outputs` leaves the spider's own out, so the run uses nothing up for them. */
  replacesOutputs?: boolean;
  /** Calls back once the end of the run has been passed on. Until then `resume` takes it for unfinished. */
  whenReported?(done: () => void): void;
  /** Replaces fetching in this process. */
  createVisitor?(plan: Plan, context: VisitorContext): Promise<Visitor>;
}

/** Loaded only now, since a distributed run needs no transport of its own. */
const createLocalVisitor: NonNullable<RunOptions['createVisitor']> = async (plan, context) =>
  (await import('../visits/local-visitor.ts')).createLocalVisitor(plan, context);

/** Removes what the outputs of an unfinished run left behind, as far as the spider still names them. */
async function discardLeftovers(state: StateStore, outputs: OutputPlan[], context: OutputContext): Promise<void> {
  const cursors = state.cursors.all();
  for (const plan of outputs) {
    const cursor = cursors.get(plan.label);
    if (cursor?.position === undefined || cursor.finished || cursor.overwrites !== (plan.overwrites ?? false)) continue;
    const { position } = cursor;
    // An output that is out of reach will say so when it is opened.
    const left = await plan
      .create(context)
      .then((output) => output.discard?.(position))
      .catch(() => undefined);
    // A killed run's last write is past its cursor, and `once` would fetch those pages again.
    if (left?.through !== undefined && left.through > cursor.seq)
      state.cursors.save(plan.label, { ...cursor, seq: left.through });
  }
}

/** A look-up that can't be read fails the run once it has begun, so that it is recorded and `notify` tells of it. */
async function withLookups(spider: LoadedSpider, plan: Plan, context: LookupContext): Promise<Plan> {
  const { readLookups } = await import('../lookups.ts');
  return readLookups(spider, plan, context).catch((error: unknown) => {
    if (!(error instanceof CrawlError)) throw error;
    return { ...plan, lookupFailure: error };
  });
}

/** Locks the spider's state, and begins a run or takes up the last one. Only look-ups are requested before `execute`. */
export async function openRun(written: LoadedSpider, options: RunOptions): Promise<Run> {
  const { events, cwd = process.cwd(), env = process.env, allowPrivateNetwork = false, offline } = options;
  const { outputs: outputsOf = (plan: Plan) => plan.outputs, createVisitor = createLocalVisitor } = options;
  let plan = await planSpider(written, { run: newIdentity(), cwd, env });
  let outputs = outputsOf(plan);
  if (offline && !plan.fetch.cache)
    throw new UsageError('--offline reads the cache, so the spider needs `cache: true` and one run with it.');

  const stateDir = options.stateDir ?? DEFAULT_STATE_DIR;
  const folder = new SpiderFolder(
    cwd === process.cwd() ? stateDir : path.resolve(cwd, stateDir),
    plan.context.spider.name,
  );
  folder.make();
  const unlock = lockSpider(folder);
  let state: StateStore | undefined;
  let visitor: Visitor | undefined;
  try {
    const opened = new StateStore(folder, new SecretMask(plan.context.secrets));
    state = opened;
    clearControl(folder);
    const last = state.runs.latest();
    const mayGoOn = last && (options.resume || options.continue || options.retryFailed);
    const asBegun = mayGoOn ? withoutAddedDenyRules(written, plan, (rules) => hasRules(last, rules)) : undefined;
    const compared = { ...plan.context, spider: asBegun?.spider.spider ?? plan.context.spider };
    const continued = runToContinue(state, compared, options, plan.settings.limits.timeMs);
    const { spider = written, pathNow = (keys: KeyPath) => keys, isDenied } = (continued && asBegun) || {};
    const earlier =
      last &&
      (continued || last.status !== 'finished') &&
      (await planSpider(spider, { run: identityOf(last), cwd, env }));
    if (continued && earlier) [plan, outputs] = [earlier, outputsOf(earlier)];

    const keepResponses = outputs.some(({ kinds }) => kinds.includes('response'));
    const context = { allowPrivateNetwork, env, stateDir: folder.dir, offline };
    const notes: string[] = [];
    if (plan.lookups.length > 0) {
      plan = await withLookups(spider, plan, { ...context, warn: (message) => notes.push(message) });
      state.codec.mask.add(plan.context.secrets);
      outputs = outputsOf(plan);
    }
    plan.isNewlyDenied = isDenied;
    visitor = await createVisitor(plan, { ...context, keepResponses });
    const expiredCookies = offline ? undefined : await expiredCookiesWarning(plan);
    if (!continued && earlier) {
      const signal = new AbortController().signal;
      await discardLeftovers(state, outputsOf(earlier), {
        allowPrivateNetwork,
        stdout: process.stdout,
        signal,
        warn: () => {},
      });
    }
    const record = continued
      ? reopenRun(continued, plan, options)
      : state.database.transaction(() => beginRun(opened, plan));
    const transaction = new RunTransaction(state, record);
    const replaced = !continued && (last?.resumable || last?.keepsQueue) ? last : undefined;
    const reporter = new RunReporter(transaction, events);
    if (expiredCookies && !continued) reporter.warn(expiredCookies);
    for (const message of notes) events.on('start', () => reporter.log('warning', message));
    const { strict, acceptChanges } = options;
    const locate = keyLocator(written);
    const judging = { file: spider.file, locate: (keys: KeyPath) => locate(pathNow(keys)), strict, acceptChanges };
    return new Run({
      plan,
      transaction,
      reporter,
      verdict: new RunVerdict(plan, transaction, reporter, judging),
      visitor,
      outputs,
      options: { ...options, isKnownIncomplete: options.served && continued?.reason === 'incomplete' },
      continued,
      replaced,
      unlock,
    });
  } catch (error) {
    await visitor?.close();
    state?.close();
    unlock();
    throw error;
  }
}
