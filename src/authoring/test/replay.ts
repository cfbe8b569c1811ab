// Reads a spider's tests and replays them. Nothing here depends on the clock, the environment or the network.
import path from 'node:path';
import { UsageError } from '../../core/errors.ts';
import type { Item } from '../../core/item.ts';
import { isObject, type Json, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { lookupSecret } from '../../core/secrets.ts';
import type { SpiderTest } from '../../spec/spider.generated.ts';
import { SpiderPath, type Tables } from '../../spec/spider-path.ts';
import { compilePlan, type Plan } from '../../spider/compile.ts';
import type { LoadedSpider } from '../../spider/load.ts';
import { type LoadedPage, routePage, typedUrl } from '../page-loader.ts';
import { type LinkOutcome, linkOutcomesOf } from '../try/links.ts';
import { joinedRowOutcomesOf, type RowOutcome, rowOutcomesOf } from '../try/rows.ts';
import { type Expected, parseExpected } from './expected.ts';
import { readTestFile, shownPath } from './files.ts';
import { readSavedTables } from './saved-lookups.ts';
import { parseResponse, type SavedResponse } from './saved-response.ts';
import { siteStandInFor, standInFor } from './scrub.ts';

export interface Replay {
  /** With the test's params, stand-ins for secrets, and the time of the recording. It is not for fetching. */
  plan: Plan;
  page: LoadedPage;
}

export const testsOf = ({ spider }: LoadedSpider): SpiderTest[] => toList(spider.tests);

export async function prepareReplay(
  { spider, params, dir, file }: LoadedSpider,
  test: Pick<SpiderTest, 'url' | 'rule' | 'params'>,
  saved: SavedResponse,
  tables: Tables,
): Promise<Replay> {
  const date = new Date(saved.fetchedAt).toISOString().slice(0, 10);
  const standInOf = (name: string) => (test.url.startsWith(siteStandInFor(name)) ? siteStandInFor : standInFor)(name);
  const lookedUp = Object.entries(spider.lookups ?? {}).flatMap(([name, { key }]) =>
    key === undefined ? lookupSecret(name) : [],
  );
  // The spider is valid. What a stand-in cannot be, such as a database's URL, plays no part in reading a page.
  const spiderPath = new SpiderPath({
    spider: { ...spider, tests: undefined },
    file: path.join(dir, path.basename(file)),
    dir,
    cwd: process.cwd(),
    params: { ...params, ...test.params },
    secrets: Object.fromEntries([...toList(spider.secrets), ...lookedUp].map((name) => [name, standInOf(name)])),
    tables,
    run: { id: `${date.replaceAll('-', '')}-000000-0000`, date, startedAt: saved.fetchedAt },
  });
  const plan = await compilePlan(spiderPath);
  return { plan, page: await routePage(plan, { ...saved, askedUrl: typedUrl(test.url) }, test.rule) };
}

export function readSavedResponse(spider: LoadedSpider, test: SpiderTest): SavedResponse {
  const bytes = readTestFile(spider, test.response);
  if (bytes) return parseResponse(bytes, test.response, typedUrl(test.url));
  throw new UsageError(`${shownPath(spider, test.response)} does not exist; record the page again with --record`);
}

export async function readExpected(spider: LoadedSpider, test: SpiderTest): Promise<Expected> {
  const [bytes, shown] = [readTestFile(spider, test.expected), shownPath(spider, test.expected)];
  if (bytes) return parseExpected(bytes, shown);
  throw new UsageError(`${shown} does not exist; --update writes it`);
}

/** A test's saved page, ready for its plan, and what is expected of it. A missing or broken file is a UsageError. */
export async function readTest(spider: LoadedSpider, test: SpiderTest): Promise<Replay & { expected: Expected }> {
  const replay = await prepareReplay(spider, test, readSavedResponse(spider, test), readSavedTables(spider, test));
  return { ...replay, expected: await readExpected(spider, test) };
}

function requestOf({ url, method, body, rule, named, via }: LinkOutcome): Json {
  const keys = {
    ...(method && { method }),
    ...(body !== undefined && { body }),
    ...(named && via !== 'next' && { rule }),
  };
  return Object.keys(keys).length > 0 ? ({ url, ...keys } as Json) : url;
}

/** The rows that the other tests carry to this one's page and to no other, each as `{ from, row }`. */
export async function rowsCarriedTo(spider: LoadedSpider, { url }: SpiderTest): Promise<Item[]> {
  const received: Item[] = [];
  for (const other of testsOf(spider).filter((test) => test.url !== url)) {
    // A test whose file is missing or broken reports that itself.
    const { carried = [], joined = [] } = await readExpected(spider, other).catch((): Partial<Expected> => ({}));
    for (const { from = other.url, carried: rows } of [{ carried } as Item, ...joined]) {
      for (const { to, row = {} } of toList(rows).filter(isObject))
        if (to === typedUrl(url)) received.push({ from, row });
    }
  }
  return received;
}

function sectionsOf(outcomes: RowOutcome[]): Pick<Expected, 'items' | 'carried' | 'dropped'> {
  return {
    items: outcomes.flatMap(({ items }) => items),
    carried: outcomes.flatMap(({ carriedTo: to, fields }) =>
      to ? [{ ...(to.length > 0 && { to: to.length === 1 ? to.join() : to }), row: fields }] : [],
    ),
    dropped: outcomes.flatMap(({ droppedBy, fields }) =>
      droppedBy.length > 0 ? [{ by: [...new Set(droppedBy)].join('; '), row: fields }] : [],
    ),
  };
}

/**
 * What the spider makes of the page now, and of the rows that are carried to it. A page that its rule cannot read is a
 * PageError.
 */
export function replayPage({ plan, page }: Replay, received: readonly Item[] = []): Expected {
  const result = plan.extraction.extract(page);
  const followed = linkOutcomesOf(plan, page, result).filter(({ skipped }) => skipped === undefined);
  const next = followed.find(({ via }) => via === 'next');
  return {
    ...sectionsOf(rowOutcomesOf(plan, page, result.rows)),
    joined: received.map(({ from = '', row = {} }) => {
      const sections = sectionsOf(joinedRowOutcomesOf(plan, page, result.rows, isObject(row) ? row : {}, toText(from)));
      return { from, row, ...Object.fromEntries(Object.entries(sections).filter(([, list]) => list.length > 0)) };
    }),
    stats: result.stats ?? {},
    next: next ? requestOf(next) : null,
    links: followed.filter((link) => link !== next).map(requestOf),
  };
}
