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
import { StateStore } from '../../state/state-store.ts';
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

async function showDiff(given: string, flags: DiffFlags): Promise<void> {
  const { folder, spider } = await findStoredSpider(given, flags.stateDir);
  const state = new StateStore(folder);
  let diff: RunDiff | undefined;
  try {
    // One snapshot, so that a crawl which prunes old runs meanwhile takes nothing away.
    state.database.exec('BEGIN');
    const to = chooseRun(state, flags.to);
    const from = flags.from === undefined ? state.runs.lastGoodBefore(to) : chooseRun(state, flags.from);
    if (!from) throw new UsageError(`There is no finished run before ${to.id} to compare it with.`);
    const fields = fieldNamesOf(to.shapes);
    diff = new RunDiff(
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
    diff?.close();
    state.close();
  }
}

export function register(program: Command): void {
  program
    .command('diff')
    .description('list the items added, removed and changed between two runs')
    .argument(...STORED_SPIDER)
    .option('--from <run>', 'the older run (default: the finished run before --to)')
    .option('--to <run>', 'the newer run (default: the last finished run)')
    .option(
      '--key <fields>',
      "the fields that identify an item, with commas between (default: the spider's key, or url)",
    )
    .option('--json', 'print JSON')
    .addOption(stateDirOption())
    .action(showDiff);
}
