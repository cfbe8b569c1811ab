// Tells whether the fields of a rule without `each` match the rows of a list.
import type { AnyNode, Element } from 'domhandler';
import type { PageClues } from '../../core/observations.ts';
import { isElement } from '../../documents/nodes.ts';
import { isNode, type Match } from '../fields/page-context.ts';

/** One field that repeats is often meant to take its first match, so it takes more rows to call that a list. */
const LEAST_ROWS = { ofSeveralFields: 3, ofOneField: 5 };
/** What a list's rows are made of when they have no class. */
const ROW_ELEMENTS = ['li', 'tr', 'article'];
/** How far above its field a row is looked for. */
const MOST_LEVELS = 8;

/** The element's name, and its first class that needs no escaping and fits the pattern. */
export function simpleSelector({ name, attribs }: Element, pattern = /./): string {
  const found = attribs.class?.split(/\s+/).find((word) => /^[a-z][\w-]{0,40}$/i.test(word) && pattern.test(word));
  return found === undefined ? name : `${name}.${found}`;
}

/** The element and those around it, innermost first. */
function lineageOf(start: Element): Element[] {
  const lineage: Element[] = [];
  for (let node: AnyNode | null = start; node && isElement(node) && lineage.length < MOST_LEVELS; node = node.parent)
    lineage.push(node);
  return lineage;
}

const kindOf = (element: Element) =>
  `${element.parent && isElement(element.parent) ? simpleSelector(element.parent) : ''} ${simpleSelector(element)}`;

/** Headings and paragraphs also repeat in plain prose, in sections and bare `div`s. */
const mayBeRow = ({ name, attribs }: Element) =>
  name !== 'section' && (ROW_ELEMENTS.includes(name) || 'class' in attribs);

/** `hasOwnSubject` says that some field matches only once, as the title of an article does. */
function rowsOfElements(fields: Element[][], leastRows: number, hasOwnSubject: boolean): PageClues['list'] {
  const firsts = fields.flatMap(([first]) => (first ? [lineageOf(first)] : []));
  const shared = firsts[0]?.filter((element) => firsts.every((lineage) => lineage.includes(element))) ?? [];
  const candidates = shared.filter((row) =>
    fields.length === 1 ? ROW_ELEMENTS.includes(row.name) : !hasOwnSubject || mayBeRow(row),
  );
  const holders = fields.map((matches) => new Set(matches.flatMap(lineageOf)));
  for (const row of candidates) {
    const kind = kindOf(row);
    const isRow = (other: Element) => kindOf(other) === kind && holders.every((elements) => elements.has(other));
    const rows = [...(holders[0] ?? [])].filter(isRow).length;
    if (rows >= leastRows) return { rows, each: simpleSelector(row) };
  }
  return undefined;
}

/** `fields` has all the matches of each field that takes only its first. */
export function repeatedRows(fields: (readonly Match[])[]): PageClues['list'] {
  const found = fields.filter((matches) => matches.length > 0);
  const leastRows = found.length > 1 ? LEAST_ROWS.ofSeveralFields : LEAST_ROWS.ofOneField;
  const repeated = found.filter((matches) => matches.length >= leastRows);
  if (repeated.length * 2 <= found.length) return undefined;
  const elements = repeated.map((matches) => matches.filter((match) => isNode(match) && isElement(match)) as Element[]);
  const hasOwnSubject = found.some((matches) => matches.length === 1);
  if (elements.every((matches) => matches.length > 0)) return rowsOfElements(elements, leastRows, hasOwnSubject);
  // JSON values have no parents to compare, so only equal counts show that they belong together.
  const rows = repeated[0]?.length ?? 0;
  return repeated.length > 1 && repeated.every(({ length }) => length === rows) ? { rows } : undefined;
}
