// Runs the tests of one spider.
import { CrawlError, PageError, UsageError } from '../../core/errors.ts';
import { hidePasswords } from '../../core/secrets.ts';
import type { SpiderTest } from '../../spec/spider.generated.ts';
import { filesNamedIn, type LoadedSpider, loadSpider } from '../../spider/load.ts';
import { type Difference, differencesOf } from './differences.ts';
import type { Expected } from './expected.ts';
import { shownPath } from './files.ts';
import type { FetchContext, LiveSite } from './live.ts';
import { recordTest, writeExpected } from './record.ts';
import {
  prepareReplay,
  readExpected,
  readSavedResponse,
  readTest,
  replayPage,
  rowsCarriedTo,
  testsOf,
} from './replay.ts';
import { readSavedTables, tablesToSave } from './saved-lookups.ts';
import { Scrubber } from './scrub.ts';

export interface SuiteOptions extends FetchContext {
  update?: boolean;
  live?: boolean;
}

export interface TestResult {
  url: string;
  /** `invalid` is a mistake in the test's own files, and `unreachable` a live page that did not load. */
  status: 'passed' | 'updated' | 'failed' | 'invalid' | 'unreachable';
  differences: Difference[];
  /** Why there was nothing to compare. */
  error?: string;
  seconds: number;
}

export interface SuiteResult {
  file: string;
  /** The report of a spider that is not valid. */
  error?: string;
  tests: TestResult[];
  /** The files of its tests. */
  files: string[];
}

type Comparison = Pick<TestResult, 'status' | 'differences'>;

/** With `--update`, an expected file that is absent or spoilt is only something to write. */
function oldExpected(spider: LoadedSpider, test: SpiderTest, update: boolean): Promise<Expected | undefined> {
  return readExpected(spider, test).catch((error: unknown) => {
    if (update && error instanceof UsageError) return undefined;
    throw error;
  });
}

/** Whether a test would pass with no network. */
async function passesOffline(spider: LoadedSpider, test: SpiderTest): Promise<boolean> {
  try {
    const { expected, ...replay } = await readTest(spider, test);
    return differencesOf(expected, replayPage(replay, expected.joined)).length === 0;
  } catch (error) {
    if (error instanceof CrawlError) return false;
    throw error;
  }
}

async function runTest(spider: LoadedSpider, test: SpiderTest, update: boolean, site?: LiveSite): Promise<Comparison> {
  let saved = readSavedResponse(spider, test);
  let tables = readSavedTables(spider, test);
  const expected = await oldExpected(spider, test, update);
  const live = await site?.loadAgain(test);
  // The live page is read as if it had come at the time of the recording, so that only the site can differ.
  if (live) {
    const scrubber = new Scrubber(live.plan, live.page);
    saved = { ...saved, response: scrubber.response(live.page.response) };
    tables = tablesToSave(live.plan, scrubber.text);
  }
  // A test keeps the rows that it was given, so that recording another page cannot make it fail.
  const received = update ? await rowsCarriedTo(spider, test) : expected?.joined;
  const actual = replayPage(await prepareReplay(spider, test, saved, tables), received);
  const differences = expected ? differencesOf(expected, actual) : [];
  // A spider that was repaired for a new design gives the old values from the live page, and not from the saved one.
  const isOutdated = live && update && !(await passesOffline(spider, test));
  if (expected && differences.length === 0 && !isOutdated) return { status: 'passed', differences };
  if (!update) return { status: 'failed', differences };
  if (live) await recordTest(spider, live.plan, live.page, test);
  else await writeExpected(spider, test, actual);
  return { status: 'updated', differences };
}

function statusOf(error: CrawlError, isLive: boolean): TestResult['status'] {
  if (!(error instanceof PageError)) return isLive && !(error instanceof UsageError) ? 'unreachable' : 'invalid';
  // A page that is gone, or is no longer what its rule reads, is a change in the site.
  return !isLive || /^(http_404|http_410|not_json)$/.test(error.reason) ? 'failed' : 'unreachable';
}

export async function runSuite(file: string, options: SuiteOptions): Promise<SuiteResult> {
  let spider: LoadedSpider;
  try {
    spider = await loadSpider(file);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return { file, error: error.message, tests: [], files: filesNamedIn(error) };
  }
  const site = options.live ? new (await import('./live.ts')).LiveSite(spider, options) : undefined;
  const tests: TestResult[] = [];
  try {
    for (const test of testsOf(spider)) {
      const startedAt = performance.now();
      const comparison = await runTest(spider, test, options.update ?? false, site).catch((error: unknown) => {
        if (!(error instanceof CrawlError)) throw error;
        return { status: statusOf(error, site !== undefined), differences: [], error: error.message };
      });
      tests.push({ url: hidePasswords(test.url), ...comparison, seconds: (performance.now() - startedAt) / 1000 });
    }
  } finally {
    await site?.close();
  }
  const files = testsOf(spider).flatMap(({ response, expected }) => [response, expected]);
  const parents = spider.parents?.map((parent) => parent.file) ?? [];
  return { file, tests, files: [...parents, ...files.map((name) => shownPath(spider, name))] };
}
