// `crawl forget` lets `once` rules fetch finished pages again, or drops all that is remembered.
import type { Command } from 'commander';
import { UsageError } from '../../core/errors.ts';
import { count } from '../../core/units.ts';
import { onceScopesOf } from '../../history/once.ts';
import { compileRegex } from '../../spec/regex.ts';
import { EVERY_SCOPE, plainKeyOf } from '../../state/finished-pages.ts';
import { lockSpider } from '../../state/lock.ts';
import { paramsKey, type RunRecord } from '../../state/runs.ts';
import { StateStore } from '../../state/state-store.ts';
import { examples } from '../help.ts';
import { paramOption, stateDirOption } from '../options.ts';
import { findStoredSpider, STORED_SPIDER } from '../stored-spider.ts';

interface ForgetFlags {
  arg?: Record<string, string>;
  all?: boolean;
  stateDir: string;
}

/** The kept runs that have these params. Each set of params has at least one. */
function runsWith(state: StateStore, given: Record<string, string>): RunRecord[] {
  const wanted = Object.entries(given);
  const runs = state.runs.all().filter(({ params }) => wanted.every(([name, value]) => String(params[name]) === value));
  if (runs.length > 0 || wanted.length === 0) return runs;
  const written = wanted.map((pair) => pair.join('=')).join(' and ');
  throw new UsageError(`\`${state.folder.spider}\` has no run with ${written}.`);
}

function forgetPages(state: StateStore, runs: RunRecord[], matches: (text: string) => boolean): string {
  const scopes = new Set([EVERY_SCOPE, ...runs.flatMap(onceScopesOf)]);
  const forgotten = state.finishedPages.forget(
    ({ key, url, scope }) => scopes.has(scope) && (matches(url) || matches(plainKeyOf(key))),
    state.runs.latest()?.memory?.onceScope ?? EVERY_SCOPE,
  );
  return count(forgotten, 'finished page');
}

/** The newest run stays, since the next goes on from its place in the journal, but nothing is compared with it. */
function forgetRuns(state: StateStore, runs: RunRecord[]): string {
  const newest = state.runs.latest()?.number ?? 0;
  for (const params of new Set(runs.map(paramsKey))) state.rememberedItems.forget(params, newest);
  for (const run of runs) {
    if (run.number === newest) state.runs.save({ ...run, isForgotten: true });
    else state.remove(run);
  }
  return `and the items of ${count(runs.length, 'run')}`;
}

async function forget(given: string, pattern: string | undefined, flags: ForgetFlags): Promise<void> {
  const { arg = {}, all, stateDir } = flags;
  if (all && pattern !== undefined) throw new UsageError('--all forgets everything, so it takes no pattern.');
  const regex = compileRegex(pattern ?? '', {
    error(_code, message) {
      throw new UsageError(message);
    },
  });
  const { folder } = await findStoredSpider(given, stateDir);
  const unlock = lockSpider(folder);
  try {
    const state = new StateStore(folder);
    const forgotten = state.database.transaction(() => {
      const runs = runsWith(state, arg);
      const pages = forgetPages(state, runs, regex.test);
      return all ? `${pages} ${forgetRuns(state, runs)}` : pages;
    });
    state.compact();
    state.close();
    process.stderr.write(`Forgot ${forgotten} of \`${folder.spider}\`.\n`);
  } finally {
    unlock();
  }
}

export function register(program: Command): void {
  program
    .command('forget')
    .description('forget which pages were already scraped, so that rules with `once` fetch them again')
    .addHelpText('after', examples('crawl forget news.yaml', 'crawl forget news.yaml /2026/03/'))
    .argument(...STORED_SPIDER)
    .argument('[pattern]', 'forget only the pages whose URL or `once` key matches this regex (default: all pages)')
    .addOption(
      Object.assign(paramOption(), {
        description: 'forget only for the runs that had this param value (default: all runs)',
      }),
    )
    .option('--all', 'also delete the stored runs, and the items that `guard` and `changed` compare with')
    .addOption(stateDirOption())
    .action(forget);
}
