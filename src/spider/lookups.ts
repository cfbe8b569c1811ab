// Compiles `lookups`: reads the tables in files, and plans how to read those on pages.
import { type Json, toText } from '../core/json.ts';
import type { FoundRequest } from '../core/request.ts';
import { lookupSecret } from '../core/secrets.ts';
import { count } from '../core/units.ts';
import { compileExtraction } from '../extract/compile.ts';
import type { ExtractionPlan } from '../extract/types.ts';
import { lookupKey, lookupTable } from '../extract/values/lookup.ts';
import { compileRequestKeys } from '../spec/request-keys.ts';
import type { FileLookup, Rule, UrlLookup } from '../spec/spider.generated.ts';
import { type SpiderContext, SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate, isSecretName, namesIn } from '../spec/template.ts';
import { originsOf, type StartPlan } from '../starts/compile.ts';
import { toStartUrl } from '../starts/start-url.ts';

/** A look-up whose page has not been read yet. */
export interface LookupPlan {
  name: string;
  /** Without `key` it gives one value. */
  isTable: boolean;
  request: FoundRequest;
  /** Of a spider whose only rule scrapes `key` and `value`. */
  context: SpiderContext;
  extraction: ExtractionPlan;
}

/** Keys with their values. The first value of a key counts, and `conflicts` has the later entries that differ from it. */
export function toLookupTable<Entry extends { cells: Json[] }>(
  entries: Entry[],
): { rows: Json[][]; conflicts: Entry[] } {
  const values = new Map<string, Json>();
  const conflicts: Entry[] = [];
  for (const entry of entries) {
    const [written = null, value = null] = entry.cells;
    const key = lookupKey(written);
    const earlier = toText(values.get(key));
    if (key === '') continue;
    if (earlier === '') values.set(key, value === '' ? null : value);
    else if (![earlier, ''].includes(toText(value))) conflicts.push(entry);
  }
  return { rows: [...values], conflicts };
}

async function readFile({ file, key, value }: FileLookup, spiderPath: SpiderPath): Promise<Json[][] | undefined> {
  const table = await (await import('../starts/table-file.ts')).readTableFile(file, [key, value], spiderPath);
  if (!table) return undefined;
  const { rows, conflicts } = toLookupTable(table.rows);
  const [first] = conflicts;
  if (first) {
    const others = conflicts.length > 1 ? `, as in ${count(conflicts.length - 1, 'other row')}` : '';
    const cause = `\`${first.cells[0]?.slice(0, 80)}\` is listed again with another value${others}`;
    spiderPath.warn('file', `${table.name}:${first.line}: ${cause}; the first value is used`);
  }
  return rows;
}

/** Adds the tables in files to the context, unless it came with them. */
export async function readLookupFiles(root: SpiderPath): Promise<void> {
  const { spider, tables = {} } = root.context;
  for (const [name, lookup] of Object.entries(spider.lookups ?? {})) {
    if (!('file' in lookup) || tables[lookupTable(name)]) continue;
    const rows = await readFile(lookup, root.at('lookups', name, 'file'));
    if (rows) tables[lookupTable(name)] = rows;
  }
}

function compileRequest(lookup: UrlLookup, starts: StartPlan, spiderPath: SpiderPath): FoundRequest {
  const allowed = { secrets: true, lookups: true };
  const url = compileTemplate(lookup.url, allowed, spiderPath.at('url'));
  const [origin] = originsOf(lookup.url, url, [], spiderPath.at('url'));
  const secretHeader = Object.entries(lookup.headers ?? {}).find(([, value]) => namesIn(value).some(isSecretName))?.[0];
  if (secretHeader !== undefined && origin !== undefined && starts.origins.size > 0 && !starts.origins.has(origin)) {
    const cause = 'a header with a secret goes only to the origins of the start URLs, and this URL has another';
    spiderPath.at('headers', secretHeader).error('conflict', cause);
  }
  return { url: toStartUrl(url.url()) ?? '', ...compileRequestKeys(lookup, allowed, spiderPath).build(), rule: 0 };
}

/** A look-up is compiled as the only rule of a spider that knows the look-ups above it. */
async function compileRule({ each, key, value }: UrlLookup, { context, report, path }: SpiderPath) {
  const rule: Rule = { ...(each !== undefined && { each }), scrape: { ...(key !== undefined && { key }), value } };
  const own = new SpiderPath({ ...context, spider: { ...context.spider, rules: [rule] }, keyOrders: undefined });
  const extraction = await compileExtraction(own);
  for (const problem of own.report.problems) {
    const [top, _index, ...inRule] = problem.path;
    if (top === 'rules')
      report.problems.push({ ...problem, path: [...path, ...inRule.slice(inRule[0] === 'scrape' ? 1 : 0)] });
  }
  return { context: own.context, extraction };
}

function checkOrder(lookup: UrlLookup, unread: string[], spiderPath: SpiderPath): void {
  const inTransforms = Array.from(
    JSON.stringify(lookup).matchAll(/"lookup":"(\w+)"/g),
    ([, name]) => `lookups.${name}`,
  );
  const early = unread.find((name) => [...namesIn(lookup), ...inTransforms].includes(`lookups.${name}`));
  if (early !== undefined)
    spiderPath.error('template', `\`${early}\` has not been read yet; a look-up can use only those above it`);
}

/** The look-ups with a `url` whose values the context lacks, in order. */
export async function compileLookups(starts: StartPlan, root: SpiderPath): Promise<LookupPlan[]> {
  const { spider, secrets, tables = {} } = root.context;
  const written = Object.entries(spider.lookups ?? {}).filter(
    (entry): entry is [string, UrlLookup] => 'url' in entry[1],
  );
  const plans: LookupPlan[] = [];
  for (const [index, [name, lookup]] of written.entries()) {
    if (tables[lookupTable(name)] || lookupSecret(name) in secrets) continue;
    const spiderPath = root.at('lookups', name);
    checkOrder(
      lookup,
      written.slice(index).map(([later]) => later),
      spiderPath,
    );
    const isTable = lookup.key !== undefined;
    if (!isTable && lookup.each !== undefined)
      spiderPath.atKey('each').error('conflict', '`each` gives the rows of a table, which needs a `key` too');
    plans.push({
      name,
      isTable,
      request: compileRequest(lookup, starts, spiderPath),
      ...(await compileRule(lookup, spiderPath)),
    });
  }
  return plans;
}
