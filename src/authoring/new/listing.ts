// Reads the examples as one row of a list.
import type { Element } from 'domhandler';
import { hasValue, stringifyJson } from '../../core/json.ts';
import { nameSet } from '../../documents/nodes.ts';
import { cheapestFirst, shareOf, spaced, sum } from '../infer/lists.ts';
import { isChrome, meaningfulClasses, tagOf } from '../infer/names.ts';
import { elementOf, type Page, type SearchRoot, valuesOf } from '../infer/page.ts';
import { eachFor, type RowSet, rowSetsAround } from '../infer/rows.ts';
import type { Source } from '../infer/sources.ts';
import { type Example, Wanted } from './examples.ts';
import { type Choice, choose, type Option, optionsFor } from './fields.ts';

const MOST_ANCHORS = 12;
const MOST_SETS = 16;
const ROWS_COMPARED = 40;
const ROW_TAGS = nameSet('li tr dt article option item entry');

export interface Listing {
  each: Source;
  choices: Choice[];
  cost: number;
}

/** For a value that stands above its rows, as the heading of a group does. */
async function headingOptions({ values: [value] }: Example, row: SearchRoot): Promise<Option[]> {
  const wanted = new Wanted(value, row.page);
  const options: Option[] = [];
  for (const { spot, cleanUps } of wanted.hitsIn(row.page.whole).slice(0, 6)) {
    const { element, attr, json, own } = spot;
    if (!element || attr || json || own || !/^\w+$/.test(tagOf(element))) continue;
    const [name] = meaningfulClasses(element);
    const tests = [
      ...(/^(?:h\d|caption|title)$/.test(element.name) ? [''] : []),
      ...(name ? [`[contains(@class, "${name}")]`] : []),
    ];
    for (const test of tests) {
      const field = { xpath: `./preceding::${element.name}${test}[1]`, ...cleanUps[0]?.stages };
      if (wanted.is((await valuesOf(field, [row]))[0]))
        options.push({ field, cost: 3 + (cleanUps[0]?.cost ?? 0), spot });
    }
  }
  return cheapestFirst(options);
}

/** Cells, paragraphs and links repeat inside a row too. */
function isDoubtfulRow(element: Element, choices: Choice[]): boolean {
  if (ROW_TAGS.has(element.name) || meaningfulClasses(element).length > 0) return false;
  return choices.length === 1 || choices.some(({ spot }) => spot?.element === element);
}

/** The listing whose rows are this set, if the examples are in its `row` and other rows have such values too. */
export async function listingOf(set: RowSet, examples: Example[]): Promise<Listing | undefined> {
  const { row, rows } = set;
  const inside = examples.filter(({ values }) => new Wanted(values[0], row.page).hitsIn(row).length > 0);
  if (inside.length < examples.length && inside.length * 2 <= examples.length) return undefined;
  const others = spaced(
    rows.filter((other) => other !== row),
    ROWS_COMPARED,
  );
  const choices: Choice[] = [];
  for (const example of examples) {
    const options = await (inside.includes(example) ? optionsFor(example, row) : headingOptions(example, row));
    const choice = await choose(example, options, row, others);
    if (!choice) return undefined;
    choices.push(choice);
  }
  const own = choices.filter(({ example }) => inside.includes(example));
  const columns = await Promise.all(own.map(({ field }) => valuesOf(field, rows)));
  const filled = rows.filter((_, index) => shareOf(columns, (column) => hasValue(column[index])) >= 0.5);
  const different = new Set(rows.map((_, index) => stringifyJson(columns.map((column) => column[index]))));
  if (filled.length < 2 || different.size < 2 || filled.length < rows.length * 0.3) return undefined;
  const [each] = eachFor(set, filled);
  if (!each) return undefined;
  const element = elementOf(row.match);
  const doubts = element ? [isChrome(element), isDoubtfulRow(element, choices)].filter(Boolean).length : 0;
  const fields = sum(choices.map(({ cost }) => cost)) / choices.length + 4 * (choices.length - own.length);
  return { each: each.source, choices, cost: 0.4 * each.cost + 0.6 * fields + 3 * doubts - Math.log2(filled.length) };
}

export async function findListing(page: Page, examples: Example[]): Promise<Listing | undefined> {
  // Rows are sought around the examples that the page has least often.
  const anchors = examples
    .map(({ values }) => new Wanted(values[0], page).hitsIn(page.whole))
    .map((hits) => hits.filter(({ cost }) => cost <= (hits[0]?.cost ?? 0) + 1.5))
    .sort((one, other) => one.length - other.length)
    .slice(0, 2)
    .flatMap((hits) => hits.slice(0, MOST_ANCHORS).map(({ spot }) => spot));
  const listings: Listing[] = [];
  for (const set of await rowSetsAround(anchors, page)) {
    const listing = await listingOf(set, examples);
    if (listing && listings.push(listing) >= MOST_SETS) break;
  }
  return cheapestFirst(listings)[0];
}
