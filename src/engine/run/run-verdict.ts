// Judges the data of a run whose crawl has ended.
import { shellWord } from '../../core/shell.ts';
import type { EndReason } from '../../core/summary.ts';
import { count, formatNumber, formatShare } from '../../core/units.ts';
import { countLost, type RaisedWarning, type RunWarning } from '../../core/warnings.ts';
import type { KeyPath } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import { DEFAULT_STATE_DIR } from '../../state/folder.ts';
import type { RunReporter } from '../records/run-reporter.ts';
import type { RunTransaction } from '../records/run-transaction.ts';
import type { Evidence } from '../warnings/evidence.ts';
import { findWarnings } from '../warnings/find-warnings.ts';
import { loginRedirectWarning } from '../warnings/login-warnings.ts';
import { describeLosses, lacksMostItems, lostWarning, lowCountsOf } from '../warnings/loss-warnings.ts';
import { isFinished, isResumable, type RunEnd } from './run-end.ts';

/** Fewer lost pages or items than this never fail a run by their share. */
const LEAST_LOST = 10;

export interface VerdictOptions {
  /** The spider's file, as it was given. */
  file: string;
  /** Where a key was written, such as `shop.yaml:12`. */
  locate(path: KeyPath): string;
  strict?: boolean;
  acceptChanges?: boolean;
}

/** Gives a run its warnings, and fails it if it lost too much, missed its `expect`, or has a warning under `--strict`. */
export class RunVerdict {
  readonly #past: Pick<Evidence, 'earlier' | 'baseline'>;

  constructor(
    private readonly plan: Plan,
    private readonly transaction: RunTransaction,
    private readonly reporter: RunReporter,
    private readonly options: VerdictOptions,
  ) {
    const earlier = transaction.state.runs.sameParamsBefore(transaction.run);
    this.#past = { earlier, baseline: options.acceptChanges ? undefined : earlier.find(({ complete }) => complete) };
  }

  /** Why the run fails as `incomplete` if its crawl ends for this reason, with so many items still to be written. */
  whyIncomplete(reason: EndReason, moreItems = 0): string | undefined {
    const { run, counters } = this.transaction;
    const accepted = this.plan.settings.limits.lost;
    if (accepted >= 1) return undefined;
    if (reason === 'time_limit' && counters.pages === 0) return 'No page was read before `limits.time`.';
    if (countLost(run.losses) === 0) return undefined;

    const { page = 0, list = 0, item = 0 } = run.losses ?? {};
    const items = counters.items + moreItems;
    const asked = counters.pages + (run.observed?.others ?? 0) + Math.max(counters.failed, page + list);
    const shares = [
      { lost: page + list, of: asked, noun: 'page' },
      { lost: item, of: items, noun: 'item' },
    ];
    const over = shares.find(({ lost, of }) => lost >= LEAST_LOST && lost / of > accepted);
    if (over)
      return `The run lost ${formatNumber(over.lost)} of ${count(over.of, over.noun)}, and \`limits.lost\` is ${formatShare(accepted)}.`;
    const evidence = this.#evidence(reason);
    if (!evidence.baseline || !lacksMostItems(evidence, items - item)) return undefined;
    const before = formatNumber(evidence.baseline.counters.items);
    return `The run lost ${describeLosses(evidence)}, and has ${count(items - item, 'item')} where the last complete run had ${before}.`;
  }

  /** Stores the run's warnings, and gives how it ends. It may be asked again if more is lost while the outputs close. */
  judge(crawlEnd: RunEnd): RunEnd {
    const { run, counters } = this.transaction;
    const evidence = this.#evidence(crawlEnd.reason);
    const hasFinished = isFinished(crawlEnd);
    const incomplete = hasFinished ? this.whyIncomplete(crawlEnd.reason) : undefined;
    // What an unfinished crawl has not found may yet come.
    const found = hasFinished && incomplete === undefined ? findWarnings(evidence) : [];
    const login = crawlEnd.reason === 'no_start_url' ? loginRedirectWarning(evidence) : undefined;
    const isKept = !hasFinished || incomplete !== undefined;
    const canResume = isResumable(run, crawlEnd) && !this.options.strict;
    const lost = lostWarning(evidence, { isKept, canResume });
    const warnings = [lost, login, ...(run.raised ?? []), ...found].filter((warning) => warning !== undefined);
    run.warnings = warnings.map((warning) => this.#located(warning));
    run.lowCounts = lowCountsOf(evidence);
    if (!hasFinished) return crawlEnd;
    if (incomplete !== undefined) return { reason: 'incomplete', error: incomplete };

    const missed = this.plan.expect.missedBy(counters, evidence.baseline?.counters.items);
    if (missed.length > 0) return { reason: 'expect', error: `The run ${missed.join(';\n  and it ')}.` };
    if (!this.options.strict || run.warnings.length === 0) return crawlEnd;
    return {
      reason: 'strict',
      error: `The run has ${count(run.warnings.length, 'warning')}, and --strict allows none.`,
    };
  }

  #evidence(reason: EndReason): Evidence {
    const { run, state } = this.transaction;
    const command = (name: string, argument = this.options.file) => this.#command(name, argument);
    return { plan: this.plan, run, reason, incidents: state.incidents, command, ...this.#past };
  }

  /** A command line that applies to this run: with its params if it compiles the spider, and its state if it reads that. */
  #command(name: string, argument: string): string {
    const { run, state } = this.transaction;
    const { stateDir } = state.folder;
    const defaults = this.plan.context.spider.params ?? {};
    const given = Object.entries(run.params).filter(([param, value]) => value !== defaults[param]);
    const params = ['repair', 'try'].includes(name)
      ? given.flatMap(([param, value]) => ['-a', `${param}=${value}`])
      : [];
    const folder = name === 'try' || stateDir === DEFAULT_STATE_DIR ? [] : ['--state-dir', stateDir];
    return ['crawl', name, argument, ...params, ...folder].map(shellWord).join(' ');
  }

  #located({ code, message, at, times }: RaisedWarning): RunWarning {
    // A key that the spider leaves at its default has no line.
    const place = at && Object.hasOwn(this.plan.context.spider, at[0] ?? '') ? `${this.options.locate(at)}: ` : '';
    const repeats = times ? ` This happened ${formatNumber(times)} times.` : '';
    return { code, message: this.reporter.conceal(`${place}${message}${repeats}`) };
  }
}
