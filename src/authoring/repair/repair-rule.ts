// Repairs one rule: its rows first, since all else is read within them.

import { hasValue, isObject, stringifyJson } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { count } from '../../core/units.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import { namedSources } from '../../extract/fields/source-table.ts';
import { longFormOf } from '../../extract/rules/paginate.ts';
import type { Field, Fields, Rule } from '../../spec/spider.generated.ts';
import type { KeyPath } from '../../spec/spider-path.ts';
import { sampleEvenly, shareOf } from '../infer/lists.ts';
import { type ParsedPage, type SearchRoot, valuesOf } from '../infer/page.ts';
import { SOURCE_PARTS } from '../infer/sources.ts';
import { type EarlierPage, isFound } from './earlier-results.ts';
import type { LivePages } from './live-pages.ts';
import { RowMatcher, type RowPair } from './pairs.ts';
import { repairEach } from './repair-each.ts';
import { repairField } from './repair-field.ts';
import { repairFollow } from './repair-follow.ts';
import { type RevisitedPage, repairNext } from './repair-links.ts';
import type { RepairResult, RepairStatus } from './result.ts';
import { keyOf, ScrapedField, withoutDefault } from './scraped-field.ts';

/** A field that no more rows had is optional, so its absence shows nothing. */
const USUAL_SHARE = 0.5;
/** One matching row may be chance. */
const FEWEST_MATCHED_ROWS = 2;

// Bounds on the rows or pages that each candidate is run on.
const MOST_SAMPLES = 80;
const MOST_OTHERS = 20;
/** With fewer earlier pages than this, other pages are loaded to check a fix on. */
const ENOUGH_PAGES = 4;

/** It looks for something in its own row, and earlier items hold its values. */
function isRepairable(field: Field): boolean {
  const options = optionsOf(field);
  const isInRow = (options.from ?? options.column) === undefined;
  return isInRow && options.internal === undefined && namedSources(options).every(({ isSelector }) => isSelector);
}

function scrapedFieldsOf(fields: Fields, live: LivePages): ScrapedField[] {
  return Object.entries(fields)
    .filter(([, field]) => isRepairable(field))
    .map(([name, field]) => new ScrapedField(name, field, live.plan.context));
}

const sourceOf = (field: Field) =>
  typeof field === 'string' ? field : stringifyJson(SOURCE_PARTS.map((part) => optionsOf(field)[part] ?? null));

/** The name of a field with another source that always had the same values. */
function fieldWithSameValues(
  scrapedField: ScrapedField,
  scrapedFields: ScrapedField[],
  pairs: RowPair[],
): string | undefined {
  return scrapedFields.find(
    ({ name, field }) =>
      sourceOf(field) !== sourceOf(scrapedField.field) &&
      pairs.every(({ earlier: { values } }) => keyOf(values[name]) === keyOf(values[scrapedField.name])),
  )?.name;
}

/** The matches of a field with `fields`, each with the object that it gave. */
async function innerPairs({ name, field }: ScrapedField, pairs: RowPair[]): Promise<RowPair[]> {
  const { all } = optionsOf(field);
  const inner: RowPair[] = [];
  for (const { root, earlier } of pairs) {
    const matches = await root.page.matchesOf(field, root);
    const objects = toList(earlier.values[name]).filter(isObject);
    if (all && matches.length !== objects.length) continue;
    for (const [index, values] of objects.entries())
      if (matches[index]) inner.push({ root: matches[index], earlier: { values } });
  }
  return inner;
}

async function repairFields(
  fields: Fields,
  path: KeyPath,
  pairs: RowPair[],
  others: () => Promise<SearchRoot[]>,
  live: LivePages,
) {
  const results: RepairResult[] = [];
  const scrapedFields = scrapedFieldsOf(fields, live);
  for (const scrapedField of scrapedFields) {
    const { name, field } = scrapedField;
    const nested = optionsOf(field).fields;
    const inner = nested && optionsOf(field).as === undefined ? await innerPairs(scrapedField, pairs) : [];
    if (nested && inner.length > 0) {
      const found = await repairFields(nested, [...path, name, 'fields'], inner, async () => [], live);
      results.push(...found.map((result) => ({ ...result, name: `${name}.${result.name}` })));
      continue;
    }
    const samples = sampleEvenly(
      pairs.filter(({ earlier }) => Object.hasOwn(earlier.values, name)),
      MOST_SAMPLES,
    ).map(({ root, earlier }) => {
      const value = earlier.values[name];
      return { root, earlier: isFound(value, field) ? value : null };
    });
    const result = await repairField(
      scrapedField,
      { samples, sameValuesAs: fieldWithSameValues(scrapedField, scrapedFields, pairs) },
      others,
    );
    if (result) results.push({ name, path: [...path, name], ...result });
  }
  return results;
}

/** The fields that most earlier rows had, and that no live row has. */
async function lostFields({ scrapedFields, rows: earlier }: RowMatcher, rows: SearchRoot[]): Promise<string[]> {
  const lost: string[] = [];
  for (const { name, field } of scrapedFields) {
    const wasUsual = shareOf(earlier, ({ values }) => isFound(values[name], field)) > USUAL_SHARE;
    if (wasUsual && !(await valuesOf(withoutDefault(field), rows)).some(hasValue)) lost.push(name);
  }
  return lost;
}

async function findRows(rule: Rule & { each: Field }, path: KeyPath, pages: ParsedPage[], matcher: RowMatcher) {
  const rowsOf = async (each: Field) => (await Promise.all(pages.map((page) => page.rows(each)))).flat();
  const rows = await rowsOf(rule.each);
  const pairs = await matcher.pair(rows);
  const lost = await lostFields(matcher, rows);
  const isIntact =
    rows.length > 0 && (lost.length === 0 || pairs.length >= Math.min(FEWEST_MATCHED_ROWS, matcher.rows.length));
  if (isIntact || matcher.rows.length === 0) return { rows, pairs, results: [] };
  const status: RepairStatus =
    optionsOf(rule.each).each === undefined
      ? await repairEach(rule.each, pages, matcher)
      : { explanation: 'Rows inside rows are not searched for.' };
  if (status.fix === undefined && rows.length > 0) {
    const symptom = `finds nothing in ${count(rows.length, 'row')}`;
    const why = "Too few of today's rows are earlier ones, so there is no value to look for.";
    return {
      rows,
      pairs: [],
      results: lost.map((name) => ({ name, path: [...path, 'scrape', name], symptom, explanation: why })),
    };
  }
  const symptom = `finds ${rows.length > 0 ? 'other things than the rows' : 'no rows'} on ${count(pages.length, 'page')}`;
  const results = [{ name: 'each', path: [...path, 'each'], symptom, ...status }];
  const fixed = status.fix === undefined ? [] : await rowsOf(status.fix as Field);
  return { rows: fixed, pairs: await matcher.pair(fixed), results };
}

/** `carried` are the pages that the rule's rows were joined with, for the rules that read them. */
export async function repairRule(
  index: number,
  earlier: EarlierPage[],
  live: LivePages,
): Promise<{ results: RepairResult[]; carried: EarlierPage[] }> {
  const rule = toList(live.plan.context.spider.rules)[index] as Rule;
  const { each, scrape = {}, paginate } = rule;
  const path = ['rules', index];
  const own = earlier.filter((page) => page.rule === index);
  const revisited: RevisitedPage[] = await live.revisit(own, index, each !== undefined);
  const pages = revisited.map(({ page }) => page);
  const results: RepairResult[] = [];
  let pairs = revisited.flatMap(({ page, earlier: { rows } }): RowPair[] =>
    rows[0] ? [{ root: page.whole, earlier: rows[0] }] : [],
  );
  let others = async () =>
    revisited.length < ENOUGH_PAGES ? (await live.loadUnseen(revisited, index)).map(({ whole }) => whole) : [];
  if (each !== undefined && pages.length > 0) {
    const matcher = new RowMatcher(
      scrapedFieldsOf(scrape, live),
      own.flatMap(({ rows }) => rows),
    );
    const found = await findRows({ ...rule, each }, path, pages, matcher);
    results.push(...found.results);
    pairs = found.pairs;
    const paired = new Set(pairs.map(({ root }) => root));
    others = async () =>
      sampleEvenly(
        found.rows.filter((row) => !paired.has(row)),
        MOST_OTHERS,
      );
  }
  results.push(...(await repairFields(scrape, [...path, 'scrape'], pairs, others, live)));

  const knownUrls = own.map(({ url }) => url);
  const link = longFormOf(paginate ?? {}).next;
  const next = link !== undefined && pages.length > 0 && (await repairNext(link, revisited, knownUrls));
  if (next)
    results.push({
      name: 'next',
      path: [...path, 'paginate', ...(typeof paginate === 'string' ? [] : ['next'])],
      symptom: `finds no link on ${count(pages.length, 'page')}`,
      ...next,
    });
  const followed = await repairFollow({ rule, index, revisited, pairs, earlier }, live);
  return { results: [...results, ...followed.results], carried: followed.carried };
}
