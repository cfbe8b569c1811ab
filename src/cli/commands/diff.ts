// `crawl diff` compares the items of two stored runs.
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { codeOf, UsageError } from '../../core/errors.ts';
import { fieldNamesOf } from '../../core/item.ts';
import { didYouMean } from '../../core/suggest.ts';
import { painter } from '../../core/terminal.ts';
import { keyOfSpider, RunDiff } from '../../history/diff.ts';
import { diffAsJson, diffAsText } from '../../history/diff-text.ts';
import { haveSameParams, type RunRecord } from '../../state/runs.ts';
import { StateStore } from '../../state/state-store.ts';
import { examples } from '../help.ts';
import { stateDirOption } from '../options.ts';
import { chooseRun, findStoredSpider, STORED_SPIDER } from '../stored-spider.ts';

interface DiffFlags {
  from?: string;
  to?: string;
  key?: string;
  json?: boolean;
  stateDir: string;
}

function checkedKey(written: string, fields: readonly string[]): string[] {
  const key = written.split(',').map((field) => field.trim());
  const unknown = key.find((name) => !fields.some((field) => name === field || name.startsWith(`${field}.`)));
  if (unknown === undefined) return key;
  throw new UsageError(
    `--key names the unknown field \`${unknown}\`${didYouMean(unknown, fields) || `; the fields are ${fields.join(', ')}`}`,
  );
}

/** A trial that a limit ended is passed over, unless this run is one too. */
function runBefore(state: StateStore, to: RunRecord): RunRecord | undefined {
  const finished = state.runs.goodBefore(to);
  return finished.find(({ reason }) => reason === 'done' || to.reason !== 'done') ?? finished[0];
}

function caveatsOf(from: RunRecord, to: RunRecord): string[] {
  const caveats: string[] = [];
  if (!haveSameParams(from, to)) caveats.push(`Runs ${from.id} and ${to.id} have different params.`);
  if (!from.complete) caveats.push(`Run ${from.id} is not complete, so what it missed is listed as added.`);
  if (!to.complete) caveats.push(`Run ${to.id} is not complete, so what it missed is listed as removed.`);
  return caveats;
}

async function showDiff(given: string, flags: DiffFlags): Promise<void> {
  const { folder, spider } = await findStoredSpider(given, flags.stateDir);
  const state = new StateStore(folder);
  try {
    // One snapshot, so that a crawl which prunes old runs meanwhile takes nothing away.
    state.database.exec('BEGIN');
    const to = chooseRun(state, flags.to);
    const from = flags.from === undefined ? runBefore(state, to) : chooseRun(state, flags.from);
    if (!from) throw new UsageError(`There is no finished run before ${to.id} to compare it with.`);
    for (const caveat of caveatsOf(from, to)) process.stderr.write(`${caveat}\n`);
    const fields = fieldNamesOf(to.shapes);
    const diff = new RunDiff(
      state,
      from,
      to,
      flags.key === undefined ? keyOfSpider(spider, fields) : checkedKey(flags.key, fields),
    );
    const text = flags.json ? diffAsJson(diff) : diffAsText(diff, painter(process.stdout));
    await pipeline(Readable.from(text), process.stdout, { end: false });
  } catch (error) {
    if (codeOf(error) !== 'EPIPE') throw error;
  } finally {
    state.close();
  }
}

export function register(program: Command): void {
  program
    .command('diff')
    .description('list the items that were added, removed or changed between two runs')
    .addHelpText('after', examples('crawl diff shop.yaml', 'crawl diff shop.yaml --key sku --json'))
    .argument(...STORED_SPIDER)
    .option('--from <run>', 'the id of the older run (default: the finished run before the newer one)')
    .option('--to <run>', 'the id of the newer run (default: the last finished run)')
    .option(
      '--key <fields>',
      'the fields by which to recognise an item in both runs, separated by commas (default: the key that the spider uses, or url)',
    )
    .option('--json', 'print the differences as JSON')
    .addOption(stateDirOption())
    .action(showDiff);
}
