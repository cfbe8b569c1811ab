// Finds the rows again, when `each` no longer does.

import { hasValue } from '../../core/json.ts';
import { count } from '../../core/units.ts';
import { isElement } from '../../documents/nodes.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { cheapestFirst, groupBy, sampleEvenly, shareOf, sum, uniqueBy } from '../infer/lists.ts';
import type { ValueLocation } from '../infer/locations.ts';
import { ancestorsOf, isBoilerplate } from '../infer/names.ts';
import { elementOf, type ParsedPage, type SearchRoot } from '../infer/page.ts';
import { eachFor, type RowSet, rowSetsAround } from '../infer/rows.ts';
import { comparedRows, FULL_WEIGHT, type RowMatcher, type RowPair, weightOf } from './pairs.ts';
import type { RepairStatus } from './result.ts';
import { keyOf, withSource } from './scraped-field.ts';

/** Half of `MOST_LOCATIONS`, so that a second field has its turn. */
const LOCATIONS_PER_FIELD = 6;
/** A field whose values mostly repeat, such as a category, does not identify rows. */
const LEAST_DISTINCT_SHARE = 0.5;

/** Rows begin alike, though their later parts may be optional. */
const LEADING_CHILDREN = 2;
/** A selector may take one stray element, such as an advertisement, for this many rows. */
const ROWS_PER_STRAY = 20;

// Clearly over half must be earlier rows, which rules out alternating ones. A shorter span shows nothing.
const SHORTEST_JUDGED_SPAN = 6;
const LEAST_EARLIER_SHARE = 0.55;

/** Each selector is run on every page, so only the best are. */
const SELECTORS_PER_SET = 2;
/** Makes a row win over a title or a link inside it. */
const PART_OF_ROW_COST = 2;
/** Support that is counted on a sample may be this much off. */
const SAMPLING_ALLOWANCE = 0.9;

// Bounds on the work: each set of rows is compared with the earlier rows.
const MOST_LOCATIONS = 12;
const MOST_SETS = 24;

/** The locations on the page that hold a value which only one earlier row had. */
async function uniqueValuesOn(page: ParsedPage, { scrapedFields, rows }: RowMatcher): Promise<ValueLocation[]> {
  const locations: ValueLocation[] = [];
  for (const scrapedField of scrapedFields) {
    const earlier = rows.map(({ values }) => values[scrapedField.name]).filter(hasValue);
    const keys = new Set(earlier.map(keyOf));
    if (keys.size < earlier.length * LEAST_DISTINCT_SHARE) continue;
    const read = await scrapedField.readLocations(page.whole);
    const found = read.filter(
      ({ value }) => weightOf(value) === FULL_WEIGHT && scrapedField.keysOf(value).some((key) => keys.has(key)),
    );
    locations.push(...sampleEvenly(found, LOCATIONS_PER_FIELD).map(({ location }) => location));
  }
  return locations.slice(0, MOST_LOCATIONS);
}

const leadingTagsOf = ({ match }: SearchRoot) =>
  elementOf(match)
    ?.children.filter(isElement)
    .map(({ name }) => name)
    .slice(0, LEADING_CHILDREN)
    .join();

/** Whether a selector's matches are mostly the set's rows, with few other things between the earlier ones. */
function isClean(rows: SearchRoot[], pairs: RowPair[], set: RowSet): boolean {
  const paired = new Set(pairs.map(({ root }) => root));
  const peers = new Set(set.rows.map(({ match }) => match));
  const strays = set.each ? [] : rows.filter(({ page, match }) => page === set.row.page && !peers.has(match));
  const element = elementOf(set.row.match);
  const around = new Set<unknown>(element ? ancestorsOf(element) : []);
  if (strays.length > peers.size / ROWS_PER_STRAY || strays.some(({ match }) => around.has(match))) return false;
  return [...groupBy(comparedRows(rows), ({ page }) => page).values()].every((own) => {
    const span = own.slice(
      own.findIndex((row) => paired.has(row)),
      own.findLastIndex((row) => paired.has(row)) + 1,
    );
    return span.length < SHORTEST_JUDGED_SPAN || shareOf(span, (row) => paired.has(row)) > LEAST_EARLIER_SHARE;
  });
}

async function evaluateRowSet(set: RowSet, pages: ParsedPage[], field: Field, matcher: RowMatcher) {
  const paired = (await matcher.pair(set.rows)).map(({ root }) => root);
  // New rows count too, but not a header or an advertisement.
  const leadingTags = new Set(paired.map(leadingTagsOf));
  const targetRows = set.rows.filter((row) => leadingTags.has(leadingTagsOf(row)));
  const candidates = [];
  for (const { source, cost } of paired.length > 0 ? eachFor(set, targetRows).slice(0, SELECTORS_PER_SET) : []) {
    const each = withSource(field, source);
    const rows = (await Promise.all(pages.map((page) => page.rows(each)))).flat();
    const pairs = await matcher.pair(rows);
    if (!isClean(rows, pairs, set)) continue;
    const element = elementOf(set.row.match);
    const inBoilerplate = element !== undefined && isBoilerplate(element);
    // A title or a link repeats as its row does, but the row is what the fields are read in.
    const isPart = /^(?:a|span|h\d|b|strong|code|p)$/.test(element?.name ?? '') || set.row.beside.length > 0;
    candidates.push({
      each,
      cost: cost + (isPart ? PART_OF_ROW_COST : 0),
      rows,
      pairs,
      inBoilerplate,
      support: sum(pairs.map(({ support }) => support)),
    });
  }
  return candidates;
}

function overlap(one: SearchRoot[], other: SearchRoot[]): boolean {
  const reach = (rows: SearchRoot[]) => rows.flatMap(({ match, beside }) => [elementOf(match) ?? [], beside].flat());
  const within = (inner: SearchRoot[], outer: SearchRoot[]) => {
    const outers = new Set(reach(outer));
    return reach(inner).some((element) => [element, ...ancestorsOf(element)].some((each) => outers.has(each)));
  };
  // Rows of JSON that hold the same values as rows of markup are the same rows.
  return reach(one).length === 0 || reach(other).length === 0 || within(one, other) || within(other, one);
}

const differentOnes = (sets: RowSet[]) =>
  [...groupBy(sets, ({ rows }) => rows[0]?.match).values()].flatMap((same) =>
    uniqueBy(same, ({ rows }) => rows.length),
  );

export async function repairEach(field: Field, pages: ParsedPage[], matcher: RowMatcher): Promise<RepairStatus> {
  const sets: RowSet[] = [];
  for (const page of pages) {
    if (sets.length === 0) sets.push(...(await rowSetsAround(await uniqueValuesOn(page, matcher), page)));
  }
  const candidates = [];
  for (const set of differentOnes(sets).slice(0, MOST_SETS))
    candidates.push(...(await evaluateRowSet(set, pages, field, matcher)));
  const usable = candidates.filter(({ inBoilerplate, pairs }) => !inBoilerplate && pairs.length > 1);
  // Only a sample of a long list is compared, so its counts are not exact.
  const most = Math.max(
    ...usable.map(({ support, rows }) => support * (comparedRows(rows).length < rows.length ? SAMPLING_ALLOWANCE : 1)),
  );
  const [best, ...alternatives] = cheapestFirst(usable.filter(({ support }) => support >= most));
  if (!best) {
    if (candidates.some(({ inBoilerplate }) => inBoilerplate))
      return { explanation: 'The earlier rows are now only in a menu or a sidebar.' };
    return {
      explanation: `Fewer than 2 of the earlier rows are in a list on today's ${pages.length > 1 ? 'pages' : 'page'}.`,
    };
  }
  if (alternatives.some(({ rows }) => !overlap(rows, best.rows)))
    return { explanation: 'The earlier rows are in two separate lists, and nothing says which is meant.' };
  const found = `${count(best.rows.length, 'row')} on ${count(pages.length, 'page')}`;
  const known = `${best.pairs.length} of the ${comparedRows(best.rows).length} compared are earlier rows`;
  return { fix: best.each, explanation: `It finds ${found}; ${known}.` };
}
