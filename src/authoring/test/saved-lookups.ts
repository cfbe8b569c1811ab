// Keeps the tables that look-ups read from pages beside a test's response, so that a replay needs no network.
import { messageOf, UsageError } from '../../core/errors.ts';
import { isObject, type Json, mapStrings, parseJson, stringifyJson } from '../../core/json.ts';
import { lookupTable } from '../../extract/values/lookup.ts';
import type { SpiderTest } from '../../spec/spider.generated.ts';
import type { Tables } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import type { LoadedSpider } from '../../spider/load.ts';
import { readTestFile, shownPath, writeTestFile } from './files.ts';

type TestFiles = Pick<SpiderTest, 'response'>;

const fileOf = ({ response }: TestFiles) => `${response.replace(/\.http$/, '')}.lookups.json`;

/** A table in a file is read from that file, as in a run. */
const namesOnPages = ({ lookups = {} }: LoadedSpider['spider']) =>
  Object.entries(lookups).flatMap(([name, lookup]) => ('url' in lookup && lookup.key !== undefined ? name : []));

/** The tables that a plan has read from pages. `scrub` takes the secrets out. */
export function tablesToSave({ context: { spider, tables = {} } }: Plan, scrub: (text: string) => string): Tables {
  const names = namesOnPages(spider).map(lookupTable);
  return Object.fromEntries(names.map((name) => [name, mapStrings(tables[name] ?? [], scrub)]));
}

export function saveTables(spider: LoadedSpider, test: TestFiles, tables: Tables): void {
  const named = namesOnPages(spider.spider).map((name) => [name, Object.fromEntries(tables[lookupTable(name)] ?? [])]);
  if (named.length > 0) writeTestFile(spider, fileOf(test), `${stringifyJson(Object.fromEntries(named), 2)}\n`);
}

/** A table that was not saved is left out, which fails a page only if it is needed. */
export function readSavedTables(spider: LoadedSpider, test: TestFiles): Tables {
  const names = namesOnPages(spider.spider);
  const bytes = names.length > 0 ? readTestFile(spider, fileOf(test)) : undefined;
  let saved: Json;
  try {
    saved = bytes ? parseJson(bytes.toString().replace(/^\ufeff/, '')) : {};
  } catch (error) {
    throw new UsageError(`${shownPath(spider, fileOf(test))} is not JSON (${messageOf(error)}); record the page again`);
  }
  const tables = Object.entries(isObject(saved) ? saved : {}).filter(([name]) => names.includes(name));
  return Object.fromEntries(tables.map(([name, table]) => [lookupTable(name), Object.entries(table ?? {})]));
}
