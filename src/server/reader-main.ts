// The entry point of the process that reads a whole run for the server: to export, sort or compare it.
import v8 from 'node:v8';
import { CrawlError, messageOf } from '../core/errors.ts';
import { columnsOf } from '../core/item.ts';
import { type ChangeRules, indexChanges } from '../dashboard/data/changes.ts';
import { sortItems } from '../dashboard/data/lists.ts';
import type { FormatName, FormatOptions } from '../outputs/file-formats.ts';
import type { OutputPlan } from '../outputs/types.ts';
import { SpiderFolder } from '../state/folder.ts';
import type { JournalEntry } from '../state/journal-entries.ts';
import type { RunRecord } from '../state/runs.ts';
import { StateStore } from '../state/state-store.ts';

export interface ExportTask {
  kind: 'export';
  format: FormatName;
  options: FormatOptions;
  /** For a CSV, since a spreadsheet that expects 4,5 takes 4.5 for a date. */
  hasDecimalCommas: boolean;
  /** Without one, it goes to standard output. */
  file?: string;
}

export type ReaderTask = ExportTask | { kind: 'sort'; field: string } | { kind: 'changes'; rules: ChangeRules };

/** The process's one argument, as JSON. */
export interface ReaderJob {
  stateDir: string;
  spider: string;
  run: string;
  task: ReaderTask;
}

const warn = (message: string) => void process.stderr.write(`${message}\n`);

async function outputOf({ format, options, file }: ExportTask, name: string, run: RunRecord): Promise<OutputPlan> {
  const { identityOf } = await import('../engine/run/run-choice.ts');
  const spider = { name, start_urls: [], rules: [] };
  const cwd = process.cwd();
  const context = { spider, dir: cwd, cwd, params: run.params, secrets: {}, run: identityOf(run) };
  const columns = columnsOf(run.shapes);
  if (format === 'sqlite') {
    if (file === undefined) throw new CrawlError('A SQLite database needs a file.');
    return (await import('../outputs/services/compile.ts')).sqliteFileOutput(file, columns, context, true);
  }
  const { fileOutputPlan } = await import('../outputs/file-plan.ts');
  const target = { file, label: 'the download', mode: 'overwrite', isCompressed: false, isDevice: false } as const;
  return fileOutputPlan({ ...target, format, options, columns, context });
}

function withDecimalCommas(entry: JournalEntry): JournalEntry {
  if (entry.kind !== 'item') return entry;
  const cells = Object.entries(entry.item).map(([name, value]) => [
    name,
    typeof value === 'number' ? String(value).replace('.', ',') : value,
  ]);
  return { ...entry, item: Object.fromEntries(cells) };
}

/** A failed output would write its closing text, and what was downloaded so far would open like a whole file. */
function forDownload(plan: OutputPlan, task: ExportTask): OutputPlan {
  const create: OutputPlan['create'] = async (context) => {
    const output = await plan.create(context);
    return {
      open: (saved) => output.open(saved),
      write: (entries) => output.write(task.hasDecimalCommas ? entries.map(withDecimalCommas) : entries),
      close: async (ending, summary) => (ending === 'finished' ? output.close(ending, summary) : null),
    };
  };
  return { ...plan, create };
}

async function exportItems(state: StateStore, run: RunRecord, task: ExportTask): Promise<void> {
  const { exportRun } = await import('../engine/export-run.ts');
  const output = forDownload(await outputOf(task, state.folder.spider, run), task);
  const context = { allowPrivateNetwork: false, stdout: process.stdout, signal: new AbortController().signal, warn };
  const exported = await exportRun(state, run, output, context);
  if (exported?.refused.length) throw new CrawlError(`The ${task.format} format cannot hold some of the items.`);
}

async function perform({ stateDir, spider, run: id, task }: ReaderJob): Promise<void> {
  const state = new StateStore(new SpiderFolder(stateDir, spider));
  try {
    // One snapshot, so that a crawl which prunes old runs meanwhile takes nothing away.
    state.database.exec('BEGIN');
    const run = state.runs.find(id);
    if (!run) throw new CrawlError(`\`${spider}\` no longer has the run \`${id}\`.`);
    if (task.kind === 'export') return await exportItems(state, run, task);
    const index = task.kind === 'sort' ? sortItems(state, run, task.field) : indexChanges(state, run, task.rules);
    process.stdout.write(v8.serialize(index));
  } finally {
    state.close();
  }
}

await perform(JSON.parse(process.argv[2] ?? '')).catch((error: unknown) => {
  warn(messageOf(error));
  process.exitCode = 1;
});
