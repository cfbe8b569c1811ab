// `crawl test` records pages as tests, and replays them.
import fs from 'node:fs';
import path from 'node:path';
import { type Command, Option } from 'commander';
import { typedUrl } from '../../authoring/page-loader.ts';
import { shownPath } from '../../authoring/test/files.ts';
import { LiveSite } from '../../authoring/test/live.ts';
import { type Recorded, recordTest, testAt } from '../../authoring/test/record.ts';
import { exitCodeOf, suiteText, summaryText } from '../../authoring/test/report.ts';
import { runSuite, type SuiteResult } from '../../authoring/test/suite.ts';
import { styleOf } from '../../authoring/try/lines.ts';
import { CrawlError, messageOf, UsageError } from '../../core/errors.ts';
import { printableLines } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import { findSpiders } from '../../spider/find.ts';
import { type LoadedSpider, loadSpider } from '../../spider/load.ts';
import { examples } from '../help.ts';
import { collect, paramOption, privateNetworkOption, setOption } from '../options.ts';
import { showOnChange } from '../watching.ts';

interface TestFlags {
  record?: string[];
  rule?: string;
  arg?: Record<string, string>;
  set?: string[];
  update?: boolean;
  live?: boolean;
  watch?: boolean;
  junit?: string;
  all?: boolean;
  allowPrivateNetwork?: boolean;
}

function recordedText(spider: LoadedSpider, { test, expected, replaced, scrubbed }: Recorded): string {
  const { items, carried, dropped, joined, links, next } = expected;
  const contents = [
    count(items.length, 'item'),
    ...(carried.length > 0 ? [count(carried.length, 'carried row')] : []),
    ...(dropped.length > 0 ? [count(dropped.length, 'dropped row')] : []),
    ...(joined.length > 0 ? [count(joined.length, 'joined row')] : []),
    count(links.length, 'link'),
    ...(next === null ? [] : ['a next page']),
  ];
  const isEmpty = items.length + carried.length + links.length === 0 && next === null;
  return [
    `Recorded ${test.url}${replaced ? ' again' : ''}: ${contents.join(', ')}.`,
    `  ${shownPath(spider, test.response)}`,
    `  ${shownPath(spider, test.expected)}`,
    ...(scrubbed ? ['Secrets or credentials were taken out. Read both files before you share them.'] : []),
    ...(isEmpty ? ['The spider gets nothing from this page; `crawl try` shows why.'] : []),
  ].join('\n');
}

async function record([file = '', ...others]: string[], urls: string[], flags: TestFlags): Promise<void> {
  if (others.length > 0) throw new UsageError('--record takes one spider; for several pages, repeat --record URL');
  const typed = urls.map(typedUrl);
  const given = await loadSpider(file, { params: flags.arg });
  const params = Object.fromEntries(
    Object.entries(given.params).filter(([name]) => Object.hasOwn(flags.arg ?? {}, name)),
  );
  const site = new LiveSite(given, { ...flags, params: flags.arg, typed });
  try {
    for (const url of typed) {
      const spider = await loadSpider(file);
      const old = testAt(spider, url, flags.rule);
      const plan = await site.planFor(old);
      const page = await site.load(plan, url, flags.rule ?? old?.rule);
      const recorded = await recordTest(spider, plan, page, { rule: flags.rule, params });
      process.stdout.write(`${printableLines(recordedText(spider, recorded))}\n`);
    }
  } finally {
    await site.close();
  }
}

async function writeJunit(file: string, suites: readonly SuiteResult[]): Promise<void> {
  const { junitReport } = await import('../../authoring/test/junit.ts');
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, junitReport(suites));
  } catch (error) {
    throw new CrawlError(`The JUnit report could not be written: ${messageOf(error)}`);
  }
}

async function replay(files: readonly string[], flags: TestFlags): Promise<SuiteResult[]> {
  const style = styleOf(process.stdout, flags.all);
  const suites: SuiteResult[] = [];
  for (const file of files) {
    const suite = await runSuite(file, { ...flags, params: flags.arg });
    process.stdout.write(`${suiteText(suite, style)}\n`);
    suites.push(suite);
  }
  process.stdout.write(`\n${summaryText(suites, flags.live ?? false)}\n`);
  if (flags.junit !== undefined) await writeJunit(flags.junit, suites);
  return suites;
}

async function testCommand(paths: string[], flags: TestFlags): Promise<void> {
  if (flags.record) return record(paths, flags.record, flags);
  const url = paths.find((given) => /^https?:\/\//i.test(given));
  if (url !== undefined) throw new UsageError('To save a page as a test, write: crawl test SPIDER --record URL');
  if (flags.rule !== undefined) throw new UsageError('--rule goes with --record');
  if ((flags.arg || flags.set) && !flags.live)
    throw new UsageError('-a and --set go with --record or --live; a replay uses the params that it was recorded with');
  let watched = await findSpiders(paths);
  if (!flags.watch) {
    process.exitCode = exitCodeOf(await replay(watched, flags));
    return;
  }
  await showOnChange(
    () => [...paths, ...watched],
    async () => {
      const suites = await replay(await findSpiders(paths), flags);
      watched = suites.flatMap(({ file, files }) => [file, ...files]);
    },
  );
}

export function register(program: Command): void {
  program
    .command('test')
    .description('check that spiders still get the expected items and links from saved pages')
    .addHelpText('after', examples('crawl test shop.yaml --record https://shop.example/lamps', 'crawl test spiders/'))
    .argument('<paths...>', 'spider files, or folders to search for them')
    .addOption(
      new Option('--record <url>', 'fetch this page and save it, with its results, as a new test; may be repeated')
        .argParser(collect)
        .conflicts(['update', 'live', 'watch', 'junit']),
    )
    .option('--rule <name>', 'with --record, read the page with this rule instead of the one that its URL matches')
    .option('--update', 'accept the new results, and save them as the expected ones')
    .option('--live', 'fetch the pages again, to see whether the site has changed')
    .addOption(
      new Option('--watch', 'run the tests again whenever a spider or a test changes').conflicts(['update', 'live']),
    )
    .option('--junit <file>', 'also write the results to this file, as JUnit XML')
    .option('--all', 'show every difference, and do not shorten long values')
    .addOption(paramOption())
    .addOption(setOption())
    .addOption(privateNetworkOption())
    .action(testCommand);
}
