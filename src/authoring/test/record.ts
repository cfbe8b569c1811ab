// Writes tests: the saved response, the expected file, and the entry in the spider.
import fs from 'node:fs';
import path from 'node:path';
import { CrawlError, PageError, UsageError } from '../../core/errors.ts';
import { mapStrings, stringifyJson } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { SecretMask } from '../../core/secrets.ts';
import { formatSize } from '../../core/units.ts';
import type { SpiderTest } from '../../spec/spider.generated.ts';
import type { Plan } from '../../spider/compile.ts';
import type { LoadedSpider } from '../../spider/load.ts';
import { type LoadedPage, typedUrl } from '../page-loader.ts';
import { type Expected, formatExpected, hasOurHeading, parseExpected } from './expected.ts';
import {
  isInTestsFolder,
  LARGEST_TEST_FILE,
  readTestFile,
  realPathOf,
  replaceFile,
  shownPath,
  testsFolderOf,
  writeTestFile,
} from './files.ts';
import { prepareReplay, replayPage, rowsCarriedTo, testsOf } from './replay.ts';
import { saveTables, tablesToSave } from './saved-lookups.ts';
import { formatResponse, parseResponse } from './saved-response.ts';
import { Scrubber, standInFor } from './scrub.ts';
import { spiderWithTest } from './spider-edit.ts';

const LONGEST_NAME = 60;
const GIT_ATTRIBUTES = '# Saved responses are exact, so git must leave their line ends alone.\n*.http -text\n';

export interface Recorded {
  test: SpiderTest;
  expected: Expected;
  /** An earlier test of the same URL was replaced. */
  replaced: boolean;
  /** The page or its URL held a secret or a credential, which a stand-in has replaced. */
  scrubbed: boolean;
}

/** The test that a recording of this URL replaces. */
export function testAt(spider: LoadedSpider, url: string, rule?: string): SpiderTest | undefined {
  const tests = testsOf(spider).filter((test) => typedUrl(test.url) === url);
  return tests.find((test) => test.rule === rule) ?? tests[0];
}

/** Names that no file has yet, made of letters that every file system takes. */
function newFilesFor(spider: LoadedSpider, url: string): Pick<SpiderTest, 'response' | 'expected'> {
  const { pathname, search } = new URL(url);
  const words = `${pathname.replace(/\.[a-z]{3,4}$/, '')} ${search}`.toLowerCase().replace(/%[\da-f]{2}/g, ' ');
  const slug = (words.match(/[a-z\d]+/g) ?? []).join('-').slice(0, LONGEST_NAME).replace(/-$/, '') || 'index';
  const stem = /^(con|prn|aux|nul|com\d|lpt\d)$/.test(slug) ? `${slug}-page` : slug;
  const named = new Set(testsOf(spider).flatMap(({ response, expected }) => [response, expected]));
  for (let number = 1; ; number++) {
    const base = `${testsFolderOf(spider)}/${stem}${number > 1 ? `-${number}` : ''}`;
    const files = { response: `${base}.http`, expected: `${base}.expected.yaml` };
    if (!Object.values(files).some((file) => named.has(file) || fs.existsSync(realPathOf(spider, file)))) return files;
  }
}

/** Throws unless the file is an expected file, or is absent from the spider's folder of tests. */
async function checkMayWriteExpected(spider: LoadedSpider, file: string): Promise<void> {
  const [old, shown] = [readTestFile(spider, file), shownPath(spider, file)];
  const isYaml = /\.ya?ml$/i.test(realPathOf(spider, file));
  if (isYaml && old && hasOurHeading(old)) return;
  if (isYaml && old?.length) await parseExpected(old, `${shown} was left as it is, because it`);
  else if (!isYaml || !isInTestsFolder(spider, file))
    throw new UsageError(`${shown} was not written: a new expected file is a .yaml file in ${testsFolderOf(spider)}/`);
}

export async function writeExpected(spider: LoadedSpider, test: SpiderTest, expected: Expected): Promise<void> {
  await checkMayWriteExpected(spider, test.expected);
  const text = formatExpected(expected);
  const hadCrlf = readTestFile(spider, test.expected)?.includes('\r\n');
  writeTestFile(spider, test.expected, hadCrlf ? text.replaceAll('\n', '\r\n') : text);
}

/** An entry keeps its files, unless one of them is something that a recording must not replace. */
async function filesFor(spider: LoadedSpider, url: string, old: SpiderTest | undefined) {
  const fresh = newFilesFor(spider, url);
  if (!old) return fresh;
  const isOwn = isInTestsFolder(spider, old.response) && realPathOf(spider, old.response).endsWith('.http');
  const isShared = testsOf(spider).some((other) => other !== old && other.response === old.response);
  const expected = await checkMayWriteExpected(spider, old.expected).then(
    () => old.expected,
    () => fresh.expected,
  );
  return { response: isOwn && !isShared ? old.response : fresh.response, expected };
}

function keepLineEnds(spider: LoadedSpider): void {
  const file = path.join(realPathOf(spider, testsFolderOf(spider)), '.gitattributes');
  if (!fs.lstatSync(file, { throwIfNoEntry: false })) replaceFile(file, GIT_ATTRIBUTES, file);
}

/** A page can spell a secret in ways that only reading it undoes, such as with tags between its letters. */
function checkNoSecret({ context: { secrets } }: Plan, expected: Expected): void {
  let text = stringifyJson(expected);
  for (const name of Object.keys(secrets)) text = text.replaceAll(standInFor(name), '');
  const name = Object.keys(secrets).find((key) => new SecretMask({ [key]: secrets[key] ?? '' }).conceal(text) !== text);
  if (name !== undefined)
    throw new CrawlError(
      `Nothing was recorded: the page gives the secret \`${name}\` in a form that cannot be taken out.`,
    );
}

/**
 * Saves a page as a test, in the place of any test of the same URL. `plan` is the one that loaded the page. The
 * expected values are what `spider` makes of the saved file, so load the spider again before recording another.
 */
export async function recordTest(
  spider: LoadedSpider,
  plan: Plan,
  page: LoadedPage,
  given: Pick<SpiderTest, 'rule' | 'params'> = {},
): Promise<Recorded> {
  const scrubber = new Scrubber(plan, page);
  const url = typedUrl(scrubber.url(page.askedUrl));
  const tests = testsOf(spider);
  const old = testAt(spider, url, given.rule);
  const rule = given.rule ?? old?.rule;
  if (rule !== undefined && !toList(spider.spider.rules).some(({ name }) => name === rule))
    throw new UsageError(`A test refers to its rule by name, and no rule has \`name: ${rule}\`.`);
  const values = Object.entries({ ...old?.params, ...given.params });
  const params = Object.fromEntries(values.map(([name, value]) => [name, mapStrings(value, scrubber.url)]));
  const files = await filesFor(spider, url, old);
  const test: SpiderTest = { url, ...files, ...(rule !== undefined && { rule }), ...(values.length > 0 && { params }) };

  const response = scrubber.response(page.response);
  const scrubbed = url !== page.askedUrl || Buffer.compare(response.body, page.response.body) !== 0;
  const saved = formatResponse({ response, fetchedAt: page.fetchedAt });
  if (saved.length > LARGEST_TEST_FILE)
    throw new PageError(
      'response_size',
      `${url} is too large for a test, which holds ${formatSize(LARGEST_TEST_FILE)}`,
    );
  const tables = tablesToSave(plan, scrubber.text);
  const replay = await prepareReplay(spider, test, parseResponse(saved, test.response, url), tables);
  const expected = replayPage(replay, await rowsCarriedTo(spider, test));
  checkNoSecret(plan, expected);
  const real = fs.realpathSync(path.join(spider.dir, path.basename(spider.file)));
  const edited = await spiderWithTest(real, spider.file, test, old ? tests.indexOf(old) : tests.length);

  // The spider comes last, so that it never names a file that is not there.
  await writeExpected(spider, test, expected);
  writeTestFile(spider, test.response, saved);
  saveTables(spider, test, tables);
  keepLineEnds(spider);
  if (!edited.equals(fs.readFileSync(real))) replaceFile(real, edited, spider.file);
  return { test, expected, replaced: old !== undefined, scrubbed };
}
