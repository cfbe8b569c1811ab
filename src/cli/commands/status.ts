// `crawl status` lists stored runs, or shows one.
import fs from 'node:fs';
import type { Command } from 'commander';
import { UsageError } from '../../core/errors.ts';
import { stringifyJson } from '../../core/json.ts';
import { painter, printable, printableLines } from '../../core/terminal.ts';
import { detailsOf } from '../../monitor/run-details.ts';
import { listRuns, type RunList, readStore } from '../../monitor/run-list.ts';
import { latestWarningLines, runDetailLines, runTable } from '../../monitor/status-text.ts';
import { SpiderFolder, spiderFolders } from '../../state/folder.ts';
import { examples } from '../help.ts';
import { stateDirOption } from '../options.ts';
import { chooseRun, findStoredSpider } from '../stored-spider.ts';

interface StatusFlags {
  json?: boolean;
  stateDir: string;
}

const RUN_ID = /^\d{8}-\d{6}-[\da-f]+$/;

const print = (lines: string[]) => void process.stdout.write(`${lines.join('\n')}\n`);
const printJson = (value: unknown) => print([printableLines(stringifyJson(value, 2))]);

function warnOfDamage({ damaged }: RunList): void {
  for (const { spider, message } of damaged)
    process.stderr.write(`${printable(`The runs of \`${spider}\` could not be read. ${message}`)}\n`);
}

function showList(folders: SpiderFolder[], { json, stateDir }: StatusFlags): void {
  const list = listRuns(folders);
  const paint = painter(process.stdout);
  if (json) printJson(list.runs);
  else if (list.runs.length > 0) print([...runTable(list.runs, paint), ...latestWarningLines(list.runs, paint)]);
  else if (list.damaged.length === 0) process.stderr.write(`There are no runs in ${stateDir}.\n`);
  warnOfDamage(list);
  if (list.damaged.length > 0) process.exitCode = 1;
}

function showRun(id: string, { json, stateDir }: StatusFlags): void {
  const list = listRuns(spiderFolders(stateDir));
  const listed = list.runs.find(({ run }) => run === id);
  if (!listed) {
    warnOfDamage(list);
    throw new UsageError(`There is no run \`${id}\` in ${stateDir}; \`crawl status\` lists those that are kept.`);
  }
  const details = readStore(new SpiderFolder(stateDir, listed.spider), (store) =>
    detailsOf(store, chooseRun(store, id)),
  );
  if (json) printJson(details);
  else print(runDetailLines(details, painter(process.stdout)));
}

async function status(given: string | undefined, flags: StatusFlags): Promise<void> {
  if (given === undefined) return showList(spiderFolders(flags.stateDir), flags);
  const isSpider = !RUN_ID.test(given) || fs.existsSync(given) || new SpiderFolder(flags.stateDir, given).exists;
  if (isSpider) showList([(await findStoredSpider(given, flags.stateDir)).folder], flags);
  else showRun(given, flags);
}

export function register(program: Command): void {
  program
    .command('status')
    .description('list the stored runs, or show one run with its failed and skipped URLs')
    .addHelpText('after', examples('crawl status shop.yaml', 'crawl status 20260303-060000-4be1'))
    .argument('[spider-or-run]', "a spider's file or name, or a run's id (default: every spider)")
    .option('--json', 'print the list of runs, or the one run, as JSON')
    .addOption(stateDirOption())
    .action(status);
}
