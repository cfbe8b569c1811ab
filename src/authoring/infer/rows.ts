// Finds the repeating rows that a spot lies in, and the `each` that gives them.
import type { Element } from 'domhandler';
import { isObject, type Json, stringifyJson } from '../../core/json.ts';
import { elementBefore } from '../../documents/css-position.ts';
import { cheapestFirst, groupBy, shareOf, spaced, uniqueBy } from './lists.ts';
import { ancestorsOf, isChrome, meaningfulClasses, parentOf, placeInTemplate, tagOf } from './names.ts';
import { elementOf, type Page, type SearchRoot } from './page.ts';
import { selectorsBelow } from './selectors.ts';
import { holdersOf, jsonPathTo, type Source } from './sources.ts';
import type { JsonPlace, Spot } from './spots.ts';

const MOST_LEVELS = 8;
const MOST_TRIED = 120;

/** Rows that are alike, of which `row` holds the spot. */
export interface RowSet {
  row: SearchRoot;
  rows: SearchRoot[];
  /** Known from the start for rows of JSON. */
  each?: Source;
}

export interface Each {
  source: Source;
  cost: number;
}

const outerPlace = (element: Element) => {
  const parent = parentOf(element);
  return parent ? placeInTemplate(parent) : '';
};

/** Elements of one kind: at one place in the template, or with the same telling classes wherever they are. */
function peersOf(element: Element, page: Page): Element[] {
  const classes = meaningfulClasses(element);
  const [place, inChrome] = [outerPlace(element), isChrome(element)];
  const places = new Map<unknown, string>();
  return page.select(tagOf(element)).filter((other) => {
    const own = meaningfulClasses(other);
    if (!places.has(other.parent)) places.set(other.parent, outerPlace(other));
    if (places.get(other.parent) === place)
      return classes.length === 0 || own.length === 0
        ? /^(?:li|tr|dt|article)$/.test(other.name) || own.length === classes.length
        : own.some((name) => classes.includes(name));
    return classes.length > 0 && own.join() === classes.join() && isChrome(other) === inChrome;
  });
}

function elementRows(start: Element, page: Page): RowSet[] {
  const line = [start, ...ancestorsOf(start)].filter(({ name }) => name !== 'body' && name !== 'html');
  const sets: RowSet[] = [];
  for (const element of line.slice(0, MOST_LEVELS)) {
    // A `dd` belongs to the `dt` before it, and a paragraph may belong to a heading.
    const before = elementBefore(element);
    const opener = before && before.name !== element.name && /^(?:dt|h\d)$/.test(before.name) ? [before] : [];
    for (const head of [element, ...opener]) {
      const peers = peersOf(head, page);
      // A class may mark the rows among their siblings, or only some of the rows.
      const classed = peers.filter((peer) => meaningfulClasses(peer).length > 0);
      const same = peers.filter(({ attribs }) => attribs.class === head.attribs.class);
      // Generated classes tell kinds of element apart, though they say nothing.
      const narrower = [classed, ...(head.name === 'div' && classed.length === 0 ? [same] : [])];
      for (const some of [peers, ...narrower.filter(({ length }) => length < peers.length)]) {
        const rows = page.scopesOf(some);
        const row = rows.find(({ match }) => match === head);
        if (row && rows.length > 1) sets.push({ row, rows });
      }
    }
  }
  return sets;
}

/** A list of objects, or an object that holds objects of one kind under their ids. */
function holdsRecords(value: Json): boolean {
  if (Array.isArray(value)) return value.length > 1;
  const entries = isObject(value) ? Object.entries(value) : [];
  return entries.length > 1 && shareOf(entries, ([key, entry]) => isObject(entry) && /\d/.test(key)) > 0.8;
}

async function jsonRows(spot: Spot, page: Page): Promise<RowSet[]> {
  const holder = cheapestFirst(holdersOf(spot, page.whole, { name: '' }))[0]?.source;
  const sets: RowSet[] = [];
  for (let at: JsonPlace | undefined = spot.json; at && holder; at = at.parent) {
    const { parent, value } = at;
    if (parent ? !holdsRecords(parent.value) : !holder.structured) continue;
    const each = parent ? { ...holder, json: `${jsonPathTo(parent, true).path}[*]` } : holder;
    const rows = await page.rows(each);
    const written = stringifyJson(value);
    const row = rows.find(({ match }) => match === value) ?? rows.find(({ match }) => stringifyJson(match) === written);
    if (row && rows.length > 1) sets.push({ row, rows, each });
  }
  return sets;
}

/** Innermost first. */
export async function rowSetsAround(spots: readonly Spot[], page: Page): Promise<RowSet[]> {
  const sets: RowSet[] = [];
  for (const spot of spots) {
    if (spot.element && !spot.source) sets.push(...elementRows(spot.element, page));
    if (spot.json) sets.push(...(await jsonRows(spot, page)));
  }
  const byRow = groupBy(sets, ({ row }) => row.match);
  return [...byRow.values()].flatMap((same) => uniqueBy(same, ({ rows }) => rows.length));
}

/** The ways to write `each` for a set, by how well they give the `wanted` rows and no others. */
export function eachFor({ row, each }: RowSet, wanted: readonly SearchRoot[]): Each[] {
  const element = elementOf(row.match);
  if (!element) return each ? [{ source: each, cost: each.variable ? 2.5 : 1.5 }] : [];
  const elements = new Set(wanted.map(({ match }) => match));
  const written = uniqueBy(cheapestFirst(selectorsBelow(element, undefined, false)), ({ css }) => css);
  // The dear ones are for markup with no telling names, where nothing else is exact.
  const steps = [...written.slice(0, MOST_TRIED / 2), ...spaced(written.slice(MOST_TRIED / 2), MOST_TRIED / 2)];
  // A header row has no `td`.
  const narrowed =
    element.name === 'tr' ? steps.map(({ css, cost }) => ({ css: `${css}:has(td)`, cost: cost + 0.2 })) : [];
  const scored = [...steps, ...narrowed].map(({ css, cost }) => {
    const matches = row.page.select(css);
    const right = matches.filter((match) => elements.has(match)).length;
    const errors = [1 - right / Math.max(1, matches.length), 1 - right / elements.size];
    return { source: { css }, cost: errors.reduce((all, error) => all + (error > 0 ? 1.5 + 8 * error : 0), cost) };
  });
  return cheapestFirst(scored).slice(0, 6);
}
