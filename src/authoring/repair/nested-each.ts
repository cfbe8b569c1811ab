// Repairs an `each` inside `each`: it finds the innermost rows as one list, and then the levels that lead to them.
import { hasValue, type Json, stringifyJson } from '../../core/json.ts';
import { textOf } from '../../documents/text.ts';
import { isShortForm } from '../../extract/fields/selectors.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { cheapestFirst, uniqueBy } from '../infer/lists.ts';
import { locationsIn, type ValueLocation } from '../infer/locations.ts';
import { ancestorsOf } from '../infer/names.ts';
import { elementOf, ParsedPage, type SearchRoot } from '../infer/page.ts';
import { sourcesOf } from '../infer/sources.ts';
import type { RowMatcher } from './pairs.ts';
import { describeRows, type FoundRows, findRowsAgain } from './repair-each.ts';
import type { RepairStatus } from './result.ts';
import { rowsOf } from './rows.ts';
import { type ScrapedField, withSource } from './scraped-field.ts';

// Bounds on the work: each pair of an outer and an inner selector is run on every page.
const MOST_OUTER_LEVELS = 6;
const SOURCES_PER_ELEMENT = 8;
const MOST_MARKUP_VALUES = 4;

/** Outermost first, each without the `each` inside it. */
function levelsOf(field: Field): Field[] {
  const { each, ...level } = optionsOf(field);
  return each === undefined ? [field] : [level, ...levelsOf(each)];
}

const joinLevels = (levels: Field[]): Field => levels.reduceRight((each, level) => ({ ...optionsOf(level), each }));

function sourcesFor(level: Field, location: ValueLocation, root: SearchRoot): Field[] {
  const sources = cheapestFirst(sourcesOf(location, root, { name: '', all: true }));
  return sources.slice(0, SOURCES_PER_ELEMENT).map(({ source }) => withSource(level, source));
}

/** The values of a JSON page that are HTML. */
const markupValuesOf = (page: ParsedPage) =>
  page.isMarkup
    ? []
    : locationsIn(page.whole).filter(({ value }) => typeof value === 'string' && /<\w+[\s>]/.test(value));

/** The HTML in a JSON page as a page of its own, in which rows can be looked for. */
function markupPageOf(page: ParsedPage): ParsedPage {
  const markup = markupValuesOf(page).map(({ value }) => value);
  if (markup.length === 0) return page;
  const headers = { 'content-type': 'text/html; charset=utf-8' };
  const response = { ...page.input.response, headers, body: Buffer.from(markup.join('\n')) };
  return new ParsedPage({ ...page.input, response }, page.context);
}

const contentOf = (rows: SearchRoot[]) =>
  stringifyJson(
    rows.map(({ match }) => {
      const element = elementOf(match);
      return element ? textOf(element) : (match as Json);
    }),
  );

/** The elements around a row, innermost first, from the first that holds the values of its `from: parent` fields. */
async function elementsAround({ pairs: [pair], element }: FoundRows, parentFields: ScrapedField[]) {
  const around = element ? ancestorsOf(element).slice(0, MOST_OUTER_LEVELS) : [];
  if (!pair) return around;
  let innermost = 0;
  for (const field of parentFields) {
    const earlier = pair.earlier.values[field.name] ?? null;
    for (const [level, match] of hasValue(earlier) ? around.entries() : []) {
      const locations = await field.locationsOf(earlier, { page: pair.root.page, match, beside: [] });
      if (locations.length === 0) continue;
      innermost = Math.max(innermost, level);
      break;
    }
  }
  return around.slice(innermost);
}

/** `$.groups[*].items[*]` is `$.items[*]` within `$.groups[*]`. */
function splitsOf({ each }: FoundRows): { outer: Record<string, string>; inner: string }[] {
  const { json: path, ...holder } = isShortForm(each) ? { json: each } : each;
  if (typeof path !== 'string' || !path.startsWith('$')) return [];
  const ends = Array.from(path.matchAll(/\[\*\](?!$)/g), ({ index }) => index + '[*]'.length);
  return ends.toReversed().map((end) => ({
    outer: { ...(holder as Record<string, string>), json: path.slice(0, end) },
    inner: `$${path.slice(end)}`,
  }));
}

/** `parentFields` are the fields with `from: parent`, which say how far out the outer match must reach. */
export async function repairNestedEach(
  field: Field,
  pages: ParsedPage[],
  matcher: RowMatcher,
  parentFields: ScrapedField[],
): Promise<RepairStatus> {
  const levels = levelsOf(field);
  const innermost = levels.pop() as Field;
  let found = await findRowsAgain(innermost, pages, matcher);
  const markupPages = pages.map(markupPageOf);
  if (typeof found === 'string' && markupPages.some((page) => !pages.includes(page)))
    found = await findRowsAgain(innermost, markupPages, matcher);
  if (typeof found === 'string') return { explanation: found };

  const { element, pairs, rows } = found;
  const page = pairs[0]?.root.page as ParsedPage;
  const splits = splitsOf(found);
  const around = pages.includes(page) ? await elementsAround(found, parentFields) : [];
  const holders = pages.flatMap((each) => markupValuesOf(each).map((location) => ({ location, root: each.whole })));
  const replacementsOf = (level: Field) => [
    ...splits.map(({ outer }) => withSource(level, outer)),
    ...holders.slice(0, MOST_MARKUP_VALUES).flatMap(({ location, root }) => sourcesFor(level, location, root)),
    ...around.flatMap((outer) => sourcesFor(level, { value: null, element: outer }, page.whole)),
  ];
  // The outer levels as they are come first, and then with one of them changed.
  const outers = [
    levels,
    ...levels.flatMap((level, at) => replacementsOf(level).map((other) => levels.with(at, other))),
  ];
  const content = contentOf(rows);
  const line = new Set<unknown>(element && ancestorsOf(element));
  for (const outer of uniqueBy(outers, stringifyJson)) {
    const matches = await rowsOf(joinLevels(outer), pages);
    const holder = matches.find(({ match }) => line.has(match));
    const inners = [
      innermost,
      ...splits.map(({ inner }) => withSource(innermost, { json: inner })),
      found.each,
      ...(holder && element ? sourcesFor(innermost, { value: null, element }, holder) : []),
    ];
    for (const inner of matches.length > 0 ? inners : []) {
      const fix = joinLevels([...outer, inner]);
      if (contentOf(await rowsOf(fix, pages)) === content) return { fix, explanation: describeRows(found, pages) };
    }
  }
  return {
    explanation: 'The earlier rows are still listed, but no selectors for the levels around them give just those.',
  };
}
