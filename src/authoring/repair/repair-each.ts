// Finds the rows again, when `each` no longer does.

import type { Element } from 'domhandler';
import { hasValue } from '../../core/json.ts';
import { count } from '../../core/units.ts';
import { isElement } from '../../documents/nodes.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { cheapestFirst, groupBy, sampleEvenly, shareOf, sum, uniqueBy } from '../infer/lists.ts';
import type { ValueLocation } from '../infer/locations.ts';
import { ancestorsOf, isBoilerplate } from '../infer/names.ts';
import { elementOf, type ParsedPage, type SearchRoot } from '../infer/page.ts';
import { eachFor, type RowSet, rowSetsAround } from '../infer/rows.ts';
import { sourcesOf } from '../infer/sources.ts';
import { comparedRows, FULL_WEIGHT, type RowMatcher, type RowPair, weightOf } from './pairs.ts';
import { looseKeyOf } from './resemblance.ts';
import type { RepairStatus } from './result.ts';
import { rowsOf } from './rows.ts';
import { withSource } from './scraped-field.ts';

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
const SELECTORS_PER_TABLE = 6;
const STRAY_TABLE_COST = 20;
/** Makes a row win over a title or a link inside it. */
const PART_OF_ROW_COST = 2;
/** Support that is counted on a sample may be this much off. */
const SAMPLING_ALLOWANCE = 0.9;

// Bounds on the work: each set of rows is compared with the earlier rows.
const MOST_LOCATIONS = 12;
const MOST_SETS = 24;

/** A selector for the rows, and what it gives. */
export interface FoundRows {
  each: Field;
  cost: number;
  rows: SearchRoot[];
  pairs: RowPair[];
  /** The first of the earlier rows, or its table. Rows of JSON have none. */
  element: Element | undefined;
  inBoilerplate: boolean;
  /** How many earlier values the rows hold. */
  support: number;
}

const supportOf = (pairs: { support: number }[]) => sum(pairs.map(({ support }) => support));

/** The locations on the page that hold a value which only one earlier row had. */
async function uniqueValuesOn(page: ParsedPage, { scrapedFields, rows }: RowMatcher): Promise<ValueLocation[]> {
  const locations: ValueLocation[] = [];
  for (const scrapedField of scrapedFields) {
    const earlier = rows.map(({ values }) => values[scrapedField.name]).filter(hasValue);
    const keys = new Set(earlier.map(looseKeyOf));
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
  const candidates: FoundRows[] = [];
  for (const { source, cost } of paired.length > 0 ? eachFor(set, targetRows).slice(0, SELECTORS_PER_SET) : []) {
    const each = withSource(field, source);
    const rows = await rowsOf(each, pages);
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
      element: elementOf(pairs[0]?.root.match ?? null),
      support: supportOf(pairs),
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

/** For `as: table`, the selectors of the tables that hold the locations. */
async function tableCandidates(
  locations: ValueLocation[],
  pages: ParsedPage[],
  field: Field,
  matcher: RowMatcher,
  page: ParsedPage,
) {
  const tables = locations.flatMap(
    ({ element }) => (element && ancestorsOf(element).find(({ name }) => name === 'table')) ?? [],
  );
  const candidates: FoundRows[] = [];
  for (const element of new Set(tables)) {
    const sources = cheapestFirst(sourcesOf({ value: null, element }, page.whole, { name: '', all: true }));
    for (const { source, cost } of sources.slice(0, SELECTORS_PER_TABLE)) {
      const each = withSource(field, source);
      const rows = await rowsOf(each, pages);
      const pairs = await matcher.pair(rows);
      // A selector that takes other tables too gives more rows for the same support.
      const strayCost = STRAY_TABLE_COST * (1 - pairs.length / Math.max(1, comparedRows(rows).length));
      const inBoilerplate = isBoilerplate(element);
      candidates.push({ each, cost: cost + strayCost, rows, pairs, element, inBoilerplate, support: supportOf(pairs) });
    }
  }
  return candidates;
}

async function candidatesFor(field: Field, pages: ParsedPage[], matcher: RowMatcher): Promise<FoundRows[]> {
  const candidates: FoundRows[] = [];
  for (const page of pages) {
    const locations = await uniqueValuesOn(page, matcher);
    if (optionsOf(field).as === 'table')
      candidates.push(...(await tableCandidates(locations, pages, field, matcher, page)));
    else {
      for (const set of differentOnes(await rowSetsAround(locations, page)).slice(0, MOST_SETS))
        candidates.push(...(await evaluateRowSet(set, pages, field, matcher)));
    }
    if (candidates.length > 0) break;
  }
  return candidates;
}

/** The list that holds the earlier rows, or else why none does. */
export async function findRowsAgain(
  field: Field,
  pages: ParsedPage[],
  matcher: RowMatcher,
): Promise<FoundRows | string> {
  const candidates = await candidatesFor(field, pages, matcher);
  const usable = candidates.filter(({ inBoilerplate, pairs }) => !inBoilerplate && pairs.length > 1);
  // Only a sample of a long list is compared, so its counts are not exact.
  const most = Math.max(
    ...usable.map(({ support, rows }) => support * (comparedRows(rows).length < rows.length ? SAMPLING_ALLOWANCE : 1)),
  );
  const [best, ...alternatives] = cheapestFirst(usable.filter(({ support }) => support >= most));
  if (!best) {
    if (candidates.some(({ inBoilerplate }) => inBoilerplate))
      return 'The earlier rows are now only in a menu or a sidebar.';
    const list = optionsOf(field).as === 'table' ? 'table' : 'list';
    return `Fewer than 2 of the earlier rows are in a ${list} on today's ${pages.length > 1 ? 'pages' : 'page'}.`;
  }
  const isAmbiguous = alternatives.some(({ rows }) => !overlap(rows, best.rows));
  return isAmbiguous ? 'The earlier rows are in two separate lists, and nothing says which is meant.' : best;
}

export function describeRows({ rows, pairs }: FoundRows, pages: ParsedPage[]): string {
  const known = `${pairs.length} of the ${comparedRows(rows).length} compared are earlier rows`;
  return `It finds ${count(rows.length, 'row')} on ${count(pages.length, 'page')}; ${known}.`;
}

export async function repairEach(field: Field, pages: ParsedPage[], matcher: RowMatcher): Promise<RepairStatus> {
  const found = await findRowsAgain(field, pages, matcher);
  return typeof found === 'string'
    ? { explanation: found }
    : { fix: found.each, explanation: describeRows(found, pages) };
}
