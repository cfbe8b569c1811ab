// Finds the rows again, when `each` no longer does.

import { hasValue } from '../../core/json.ts';
import { count } from '../../core/units.ts';
import { isElement } from '../../documents/nodes.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { cheapestFirst, groupBy, shareOf, spaced, sum, uniqueBy } from '../infer/lists.ts';
import { ancestorsOf, isChrome } from '../infer/names.ts';
import { elementOf, type Page, type SearchRoot } from '../infer/page.ts';
import { eachFor, type RowSet, rowSetsAround } from '../infer/rows.ts';
import type { Spot } from '../infer/spots.ts';
import type { RepairStatus } from './findings.ts';
import { comparedRows, type Pair, type RowMatcher, weightOf } from './pairs.ts';
import { keyOf, withSource } from './subject.ts';

const MOST_SEEDS = 12;
const MOST_SETS = 24;

/** Places on the page that hold a value which only one earlier row had. */
async function seedsOn(page: Page, { subjects, rows }: RowMatcher): Promise<Spot[]> {
  const seeds: Spot[] = [];
  for (const subject of subjects) {
    const earlier = rows.map(({ values }) => values[subject.name]).filter(hasValue);
    const keys = new Set(earlier.map(keyOf));
    if (keys.size < earlier.length / 2) continue;
    const read = await subject.readSpots(page.whole);
    const found = read.filter(
      ({ value }) => weightOf(value) === 1 && subject.keysOf(value).some((key) => keys.has(key)),
    );
    seeds.push(...spaced(found, MOST_SEEDS / 2).map(({ spot }) => spot));
  }
  return seeds.slice(0, MOST_SEEDS);
}

const skeletonOf = ({ match }: SearchRoot) =>
  elementOf(match)
    ?.children.filter(isElement)
    .map(({ name }) => name)
    .slice(0, 2)
    .join();

/** It gives little but the set's rows, and the earlier rows are not strewn among as many other things. */
function isClean(rows: SearchRoot[], pairs: Pair[], set: RowSet): boolean {
  const paired = new Set(pairs.map(({ scope }) => scope));
  const peers = new Set(set.rows.map(({ match }) => match));
  const strays = set.each ? [] : rows.filter(({ page, match }) => page === set.row.page && !peers.has(match));
  const element = elementOf(set.row.match);
  const around = new Set<unknown>(element ? ancestorsOf(element) : []);
  if (strays.length > peers.size / 20 || strays.some(({ match }) => around.has(match))) return false;
  return [...groupBy(comparedRows(rows), ({ page }) => page).values()].every((own) => {
    const span = own.slice(
      own.findIndex((row) => paired.has(row)),
      own.findLastIndex((row) => paired.has(row)) + 1,
    );
    return span.length < 6 || shareOf(span, (row) => paired.has(row)) > 0.55;
  });
}

async function judge(set: RowSet, pages: Page[], field: Field, matcher: RowMatcher) {
  const paired = (await matcher.pair(set.rows)).map(({ scope }) => scope);
  // New rows are wanted too, but not a header or an advertisement.
  const skeletons = new Set(paired.map(skeletonOf));
  const wanted = set.rows.filter((row) => skeletons.has(skeletonOf(row)));
  const judged = [];
  for (const { source, cost } of paired.length > 0 ? eachFor(set, wanted).slice(0, 2) : []) {
    const each = withSource(field, source);
    const rows = (await Promise.all(pages.map((page) => page.rows(each)))).flat();
    const pairs = await matcher.pair(rows);
    if (!isClean(rows, pairs, set)) continue;
    const element = elementOf(set.row.match);
    const aside = element !== undefined && isChrome(element);
    // A title or a link repeats as its row does, but the row is what the fields are read in.
    const isPart = /^(?:a|span|h\d|b|strong|code|p)$/.test(element?.name ?? '') || set.row.beside.length > 0;
    judged.push({
      each,
      cost: cost + (isPart ? 2 : 0),
      rows,
      pairs,
      aside,
      support: sum(pairs.map(({ support }) => support)),
    });
  }
  return judged;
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

export async function mendEach(field: Field, pages: Page[], matcher: RowMatcher): Promise<RepairStatus> {
  const sets: RowSet[] = [];
  for (const page of pages) {
    if (sets.length === 0) sets.push(...(await rowSetsAround(await seedsOn(page, matcher), page)));
  }
  const judged = [];
  for (const set of differentOnes(sets).slice(0, MOST_SETS)) judged.push(...(await judge(set, pages, field, matcher)));
  const usable = judged.filter(({ aside, pairs }) => !aside && pairs.length > 1);
  // Only a sample of a long list is compared, so its counts are not exact.
  const most = Math.max(
    ...usable.map(({ support, rows }) => support * (comparedRows(rows).length < rows.length ? 0.9 : 1)),
  );
  const [best, ...rivals] = cheapestFirst(usable.filter(({ support }) => support >= most));
  if (!best) {
    if (judged.some(({ aside }) => aside)) return { verdict: 'The earlier rows are now only in a menu or a sidebar.' };
    return {
      verdict: `Fewer than 2 of the earlier rows are in a list on today's ${pages.length > 1 ? 'pages' : 'page'}.`,
    };
  }
  if (rivals.some(({ rows }) => !overlap(rows, best.rows)))
    return { verdict: 'The earlier rows are in two separate lists, and nothing says which is meant.' };
  const found = `${count(best.rows.length, 'row')} on ${count(pages.length, 'page')}`;
  const known = `${best.pairs.length} of the ${comparedRows(best.rows).length} compared are earlier rows`;
  return { mend: best.each, verdict: `It finds ${found}; ${known}.` };
}
