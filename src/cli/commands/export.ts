// `crawl export` writes a stored run's items again.
import type { Command } from 'commander';
import { UsageError } from '../../core/errors.ts';
import { printable } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import { identityOf } from '../../engine/run/run-choice.ts';
import { summarize } from '../../engine/run/run-end.ts';
import { commandLineOutputs } from '../../outputs/compile.ts';
import { type OutputPlan, ReaderGoneError } from '../../outputs/types.ts';
import type { SpiderContext } from '../../spec/spider-path.ts';
import type { RunRecord } from '../../state/runs.ts';
import { StateStore } from '../../state/state-store.ts';
import { type OutputFlags, outputFiles, outputOptions, stateDirOption } from '../options.ts';
import { chooseRun, findStoredSpider, STORED_SPIDER } from '../stored-spider.ts';

interface ExportFlags extends OutputFlags {
  run?: string;
  stateDir: string;
}

const say = (message: string) => void process.stderr.write(`${printable(message)}\n`);

async function writeRun(state: StateStore, run: RunRecord, plan: OutputPlan): Promise<void> {
  const output = await plan.create({
    allowPrivateNetwork: false,
    stdout: process.stdout,
    signal: new AbortController().signal,
    warn: say,
  });
  const summary = summarize(state.folder.spider, run, { reason: run.reason ?? 'stopped' });
  let { position } = await output.open(undefined);
  let written = 0;
  try {
    for (const batch of state.journal.batches(run.firstSeq, run.releasedSeq)) {
      const items = batch.filter(({ kind }) => kind === 'item');
      if (items.length > 0) position = await output.write(items);
      written += items.length;
    }
  } catch (error) {
    // Nothing will resume an export, so it leaves no temporary file.
    await output
      .close('failed', summary)
      .then(() => output.discard?.(position))
      .catch(() => {});
    if (error instanceof ReaderGoneError) return;
    throw error;
  }
  await output.close('finished', summary);
  say(
    `Wrote ${count(written, 'item')} of run ${run.id}${run.status === 'finished' ? '' : ', which did not finish,'} to ${plan.label}`,
  );
}

async function exportRun(given: string, flags: ExportFlags): Promise<void> {
  const { folder, spider } = await findStoredSpider(given, flags.stateDir);
  const state = new StateStore(folder);
  try {
    // One snapshot, so that a crawl which prunes old runs meanwhile takes nothing away.
    state.database.exec('BEGIN');
    const run = chooseRun(state, flags.run);
    const files = outputFiles(flags);
    const context: SpiderContext = {
      spider: spider ?? { name: folder.spider, start_urls: [], rules: [] },
      dir: process.cwd(),
      cwd: process.cwd(),
      params: run.params,
      secrets: {},
      run: identityOf(run),
    };
    const plans = commandLineOutputs(files.length > 0 ? files : [{ file: '-', mode: 'append' }], run.shapes, context);
    const archive = plans.find(({ kinds }) => !kinds.includes('item'));
    if (archive)
      throw new UsageError(`${archive.label} can't be exported: a stored run has its items, not its responses.`);
    for (const plan of plans) await writeRun(state, run, plan);
  } finally {
    state.close();
  }
}

export function register(program: Command): void {
  const command = program
    .command('export')
    .description("write a stored run's items again, with no request")
    .argument(...STORED_SPIDER)
    .option('--run <id>', 'the run (default: the last finished one)');
  for (const option of [...outputOptions(), stateDirOption()]) command.addOption(option);
  command.action(exportRun);
}
