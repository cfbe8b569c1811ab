// Finds the repeating rows that a location lies in, and the `each` that gives them.
import type { Element } from 'domhandler';
import { isObject, type Json, stringifyJson } from '../../core/json.ts';
import { elementBefore } from '../../documents/css-position.ts';
import { jsonPathTo } from './json-paths.ts';
import { cheapestFirst, groupBy, sampleEvenly, shareOf, uniqueBy } from './lists.ts';
import type { JsonNode, ValueLocation } from './locations.ts';
import { ancestorsOf, isBoilerplate, meaningfulClasses, parentOf, tagOf, templatePathOf } from './names.ts';
import { elementOf, type ParsedPage, type SearchRoot } from './page.ts';
import { selectorsBelow } from './selectors.ts';
import { holdersOf, type SourceOptions } from './sources.ts';

/** The share of an object's entries that must look like records, which leaves room for a count or the like. */
const RECORD_SHARE = 0.8;

// Costs of rows in JSON. A script's variable is renamed more easily than an API changes.
const VARIABLE_ROWS_COST = 2.5;
const JSON_ROWS_COST = 1.5;

/** Breaks the tie with the shorter selector, where a table has no header row. */
const HAS_CELL_EXTRA = 0.2;

// Any wrong or missed row costs more than a better name saves, and the cost grows with their share.
const INEXACT_COST = 1.5;
const ERROR_SHARE_COST = 8;

/** Callers try only the best few. */
const MOST_KEPT = 6;

const MOST_LEVELS = 8;
const MOST_TRIED = 120;

/** Rows that are alike, of which `row` holds the location. */
export interface RowSet {
  row: SearchRoot;
  rows: SearchRoot[];
  /** Known from the start for rows of JSON. */
  each?: SourceOptions;
}

export interface EachCandidate {
  source: SourceOptions;
  cost: number;
}

const parentTemplatePath = (element: Element) => {
  const parent = parentOf(element);
  return parent ? templatePathOf(parent) : '';
};

/** Elements of one kind: at one position in the template, or with the same meaningful classes wherever they are. */
function peersOf(element: Element, page: ParsedPage): Element[] {
  const classes = meaningfulClasses(element);
  const [templatePath, inBoilerplate] = [parentTemplatePath(element), isBoilerplate(element)];
  const templatePaths = new Map<unknown, string>();
  return page.select(tagOf(element)).filter((other) => {
    const own = meaningfulClasses(other);
    if (!templatePaths.has(other.parent)) templatePaths.set(other.parent, parentTemplatePath(other));
    if (templatePaths.get(other.parent) === templatePath)
      return classes.length === 0 || own.length === 0
        ? /^(?:li|tr|dt|article)$/.test(other.name) || own.length === classes.length
        : own.some((name) => classes.includes(name));
    return classes.length > 0 && own.join() === classes.join() && isBoilerplate(other) === inBoilerplate;
  });
}

function elementRows(start: Element, page: ParsedPage): RowSet[] {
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
        const rows = page.rootsOf(some);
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
  return entries.length > 1 && shareOf(entries, ([key, entry]) => isObject(entry) && /\d/.test(key)) > RECORD_SHARE;
}

async function jsonRows(location: ValueLocation, page: ParsedPage): Promise<RowSet[]> {
  const holder = cheapestFirst(holdersOf(location, page.whole, { name: '' }))[0]?.source;
  const sets: RowSet[] = [];
  for (let at: JsonNode | undefined = location.json; at && holder; at = at.parent) {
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

/** The sets of rows that hold one of the locations, innermost first. */
export async function rowSetsAround(locations: readonly ValueLocation[], page: ParsedPage): Promise<RowSet[]> {
  const sets: RowSet[] = [];
  for (const location of locations) {
    if (location.element && !location.source) sets.push(...elementRows(location.element, page));
    if (location.json) sets.push(...(await jsonRows(location, page)));
  }
  const byRow = groupBy(sets, ({ row }) => row.match);
  return [...byRow.values()].flatMap((same) => uniqueBy(same, ({ rows }) => rows.length));
}

/** The ways to write `each` for a set, by how well they give the `targetRows` rows and no others. */
export function eachFor({ row, each }: RowSet, targetRows: readonly SearchRoot[]): EachCandidate[] {
  const element = elementOf(row.match);
  if (!element) return each ? [{ source: each, cost: each.variable ? VARIABLE_ROWS_COST : JSON_ROWS_COST }] : [];
  const elements = new Set(targetRows.map(({ match }) => match));
  const written = uniqueBy(cheapestFirst(selectorsBelow(element, undefined, false)), ({ css }) => css);
  // The costly ones are for markup with no meaningful names, where nothing else is exact.
  const steps = [...written.slice(0, MOST_TRIED / 2), ...sampleEvenly(written.slice(MOST_TRIED / 2), MOST_TRIED / 2)];
  // A header row has no `td`.
  const narrowed =
    element.name === 'tr' ? steps.map(({ css, cost }) => ({ css: `${css}:has(td)`, cost: cost + HAS_CELL_EXTRA })) : [];
  const scored = [...steps, ...narrowed].map(({ css, cost }) => {
    const matches = row.page.select(css);
    const right = matches.filter((match) => elements.has(match)).length;
    const errors = [1 - right / Math.max(1, matches.length), 1 - right / elements.size];
    return {
      source: { css },
      cost: errors.reduce((all, error) => all + (error > 0 ? INEXACT_COST + ERROR_SHARE_COST * error : 0), cost),
    };
  });
  return cheapestFirst(scored).slice(0, MOST_KEPT);
}
