// Reads the examples as one row of a list.
import type { Element } from 'domhandler';
import { hasValue, stringifyJson } from '../../core/json.ts';
import { nameSet } from '../../documents/nodes.ts';
import { cheapestFirst, sampleEvenly, shareOf, sum } from '../infer/lists.ts';
import { isBoilerplate, meaningfulClasses, tagOf, templatePathOf } from '../infer/names.ts';
import { elementOf, type ParsedPage, type SearchRoot, valuesOf } from '../infer/page.ts';
import { eachFor, type RowSet, rowSetsAround } from '../infer/rows.ts';
import type { SourceOptions } from '../infer/sources.ts';
import { candidatesFor, type FieldCandidate } from './candidates.ts';
import { type Example, matchersOf, matchesOf } from './examples.ts';
import { type ChosenField, choose } from './fields.ts';

/** One row, or one row repeated, is no list. */
const FEWEST_ROWS = 2;

// Bounds on the work: each match is tried as a heading, or as a start in the search for rows.
const MOST_HEADINGS = 6;
const EXAMPLES_SEARCHED = 2;

/** A match that costs this much more than the best is likely chance. */
const MATCH_COST_MARGIN = 1.5;

// A value outside its row is a last resort, both for the field and for the choice of rows.
const HEADING_COST = 3;
const OUTSIDE_ROW_COST = 4;

// A row counts if it has half of the fields, and a list if enough rows count. The rest may be headers or spacers.
const LEAST_FIELD_SHARE = 0.5;
const LEAST_FILLED_SHARE = 0.3;

// The fields say more about a list than its `each` does.
const EACH_WEIGHT = 0.4;
const FIELDS_WEIGHT = 0.6;

/** For rows in a menu, and for elements that may be only parts of a row. */
const DOUBTFUL_ROW_COST = 3;

const MOST_ANCHORS = 12;
const MOST_SETS = 16;
const ROWS_COMPARED = 40;
const ROW_TAGS = nameSet('li tr dt article option item entry');
const PHRASE_TAGS = nameSet('span code em i b strong tt var');

export interface ListDraft {
  set: RowSet;
  each: SourceOptions;
  /** How many rows have values. */
  size: number;
  choices: ChosenField[];
  cost: number;
}

/** For a value that stands above its rows, as the heading of a group does. */
async function headingCandidates(example: Example, row: SearchRoot): Promise<FieldCandidate[]> {
  const [matcher] = matchersOf(example, row.page);
  const candidates: FieldCandidate[] = [];
  for (const { location, conversions } of matcher.matchesIn(row.page.whole).slice(0, MOST_HEADINGS)) {
    const { element, attr, json, own } = location;
    if (!element || attr || json || own || !/^\w+$/.test(tagOf(element))) continue;
    const [name] = meaningfulClasses(element);
    const tests = [
      ...(/^(?:h\d|caption|title)$/.test(element.name) ? [''] : []),
      ...(name ? [`[contains(@class, "${name}")]`] : []),
    ];
    for (const test of tests) {
      const field = { xpath: `./preceding::${element.name}${test}[1]`, ...conversions[0]?.stages };
      if (matcher.is((await valuesOf(field, [row]))[0]))
        candidates.push({ field, cost: HEADING_COST + (conversions[0]?.cost ?? 0), location });
    }
  }
  return cheapestFirst(candidates);
}

/** Cells, paragraphs and links repeat inside a row too, and marked words do whatever their class. */
function isDoubtfulRow(element: Element, choices: ChosenField[]): boolean {
  if (PHRASE_TAGS.has(element.name)) return true;
  if (ROW_TAGS.has(element.name) || meaningfulClasses(element).length > 0) return false;
  return choices.length === 1 || choices.some(({ location }) => location?.element === element);
}

/** Marked words all over a text are many, but only those in one place of the template make a list. */
function lengthOfList(row: Element | undefined, rows: SearchRoot[]): number {
  if (!row || !PHRASE_TAGS.has(row.name)) return rows.length;
  const elements = rows.flatMap(({ match }) => elementOf(match) ?? []);
  return Math.max(1, elements.filter((other) => templatePathOf(other) === templatePathOf(row)).length);
}

/** The listing whose rows are this set, if the examples are in its `row` and other rows have such values too. */
export async function listingOf(set: RowSet, examples: Example[]): Promise<ListDraft | undefined> {
  const { row, rows } = set;
  const inside = examples.filter((example) => matchesOf(example, row).length > 0);
  const outside = examples.length - inside.length;
  if (outside > 0 && outside >= inside.length) return undefined;
  const others = sampleEvenly(
    rows.filter((other) => other !== row),
    ROWS_COMPARED,
  );
  const choices: ChosenField[] = [];
  for (const example of examples) {
    const candidates = await (inside.includes(example)
      ? candidatesFor(example, row, examples)
      : headingCandidates(example, row));
    const choice = await choose(example, candidates, row, others);
    if (!choice) return undefined;
    choices.push(choice);
  }
  const own = choices.filter(({ example }) => inside.includes(example));
  const columns = await Promise.all(own.map(({ field }) => valuesOf(field, rows)));
  const filled = rows.filter((_, index) => shareOf(columns, (column) => hasValue(column[index])) >= LEAST_FIELD_SHARE);
  const different = new Set(rows.map((_, index) => stringifyJson(columns.map((column) => column[index]))));
  if (filled.length < FEWEST_ROWS || different.size < FEWEST_ROWS || filled.length < rows.length * LEAST_FILLED_SHARE)
    return undefined;
  const [each] = eachFor(set, filled);
  if (!each) return undefined;
  const element = elementOf(row.match);
  const doubts = element ? [isBoilerplate(element), isDoubtfulRow(element, choices)].filter(Boolean).length : 0;
  const fields =
    sum(choices.map(({ cost }) => cost)) / choices.length + OUTSIDE_ROW_COST * (choices.length - own.length);
  const size = lengthOfList(element, filled);
  const cost = EACH_WEIGHT * each.cost + FIELDS_WEIGHT * fields + DOUBTFUL_ROW_COST * doubts - Math.log2(size);
  return { set, each: each.source, size: filled.length, choices, cost };
}

export async function findListing(page: ParsedPage, examples: Example[]): Promise<ListDraft | undefined> {
  // Rows are sought around the examples that the page has least often.
  const anchors = examples
    .map((example) => matchesOf(example, page.whole))
    .map((matches) => matches.filter(({ cost }) => cost <= (matches[0]?.cost ?? 0) + MATCH_COST_MARGIN))
    .sort((one, other) => one.length - other.length)
    .slice(0, EXAMPLES_SEARCHED)
    .flatMap((matches) => matches.slice(0, MOST_ANCHORS).map(({ location }) => location));
  const listings: ListDraft[] = [];
  for (const set of await rowSetsAround(anchors, page)) {
    const listing = await listingOf(set, examples);
    if (listing && listings.push(listing) >= MOST_SETS) break;
  }
  return cheapestFirst(listings)[0];
}
