// Runs CSS selectors that hold jQuery's positions, such as `tr:eq(2) td:last`. A position picks from all that the
// selector has found so far, so the selector is cut at each: our matcher finds the elements, and cheerio picks.
import type { Cheerio } from 'cheerio';
import { isTraversal, type PseudoSelector, type Selector } from 'css-what';
import type { Element, ParentNode } from 'domhandler';
import { elementAfter } from './css-position.ts';
import { lazyPackage } from './lazy.ts';
import { filterBelow, isElement } from './nodes.ts';

const cheerio = lazyPackage<typeof import('cheerio/slim')>('cheerio/slim');

/** All that a selector finds from a scope, in document order. */
export type SearchAll = (scope: ParentNode, xml: boolean) => Element[];

/** How the parts between the positions are compiled. */
interface PlainCss {
  search(parts: Selector[]): SearchAll;
  test(parts: Selector[]): (element: Element, xml: boolean) => boolean;
}

type Narrow = (found: Element[], xml: boolean) => Element[];
type Position = (found: Cheerio<Element>, index: number) => Cheerio<Element>;

// cheerio's own `:lt()` and `:eq()` differ from jQuery's for a negative index. Its methods do not.
const WITH_INDEX: Record<string, Position> = {
  eq: (found, index) => found.eq(index),
  lt: (found, index) => found.slice(0, index),
  gt: (found, index) => found.slice(index === -1 ? found.length : index + 1),
};
const WITHOUT_INDEX: Record<string, Position> = {
  first: (found) => found.first(),
  last: (found) => found.last(),
  even: (found) => found.filter(':even'),
  odd: (found) => found.filter(':odd'),
};
const POSITIONS = new Map(Object.entries({ ...WITH_INDEX, ...WITHOUT_INDEX }));

export const JQUERY_POSITIONS: readonly string[] = [...POSITIONS.keys()];

/** A position, or a `:not()` with one in it. */
function isPosition(part: Selector): part is PseudoSelector {
  if (part.type !== 'pseudo') return false;
  return POSITIONS.has(part.name) || (part.name === 'not' && Array.isArray(part.data) && hasPositions(part.data));
}

export const hasPositions = (list: Selector[][]): boolean => list.some((parts) => parts.some(isPosition));

let wrap: ((elements: Element[]) => Cheerio<Element>) | undefined;

function compilePosition({ name, data }: PseudoSelector, plain: PlainCss): Narrow {
  const pick = POSITIONS.get(name);
  if (!pick) return compileNot(data as Selector[][], plain);
  const takesIndex = Object.hasOwn(WITH_INDEX, name);
  if (takesIndex && !/^\s*[+-]?\d+\s*$/.test(String(data)))
    throw new Error(`\`:${name}()\` takes a whole number, counted from 0`);
  if (!takesIndex && data !== null) throw new Error(`\`:${name}\` takes no argument`);
  return (found) => {
    wrap ??= cheerio().load('');
    return pick(wrap(found), Number(data)).toArray();
  };
}

function compileNot(list: Selector[][], plain: PlainCss): Narrow {
  if (list.flat().some(isTraversal)) throw new Error('a `:not()` that holds a position can hold no combinator');
  const narrowings = list.map((parts) => compileRest(parts, plain));
  return (found, xml) => {
    const refused = new Set(narrowings.flatMap((narrow) => narrow(found, xml)));
    return found.filter((element) => !refused.has(element));
  };
}

function inDocumentOrder(found: ReadonlySet<Element>): Element[] {
  if (found.size < 2) return [...found];
  const above = commonAncestorOf(found);
  const below = filterBelow(above, (element) => found.has(element));
  return isElement(above) && found.has(above) ? [above, ...below] : below;
}

/** The elements of several searches, each once, in document order. */
function merged(results: Element[][]): Element[] {
  const filled = results.filter(({ length }) => length > 0);
  return filled.length < 2 ? (filled[0] ?? []) : inDocumentOrder(new Set(filled.flat()));
}

/** Adds what a combinator leads to from one element. They come in document order, so nothing is walked twice. */
type Reach = (from: Element, reached: Set<Element>) => void;

const COMBINATORS: Partial<Record<Selector['type'], Reach>> = {
  child(from, reached) {
    for (const child of from.children) if (isElement(child)) reached.add(child);
  },
  descendant(from, reached) {
    if (!reached.has(from)) for (const element of filterBelow(from, () => true)) reached.add(element);
  },
  adjacent(from, reached) {
    const next = elementAfter(from);
    if (next) reached.add(next);
  },
  sibling(from, reached) {
    for (let next = elementAfter(from); next && !reached.has(next); next = elementAfter(next)) reached.add(next);
  },
};

function compileCombinator({ type }: Selector): Narrow {
  const reach = COMBINATORS[type];
  if (!reach) throw new Error('the combinators are a space, `>`, `+` and `~`');
  return (found) => {
    const reached = new Set<Element>();
    for (const element of found) reach(element, reached);
    return inDocumentOrder(reached);
  };
}

function commonAncestorOf(elements: ReadonlySet<Element>): ParentNode {
  const [first] = elements;
  const line: ParentNode[] = [];
  for (let node: ParentNode | null | undefined = first; node; node = node.parent) line.push(node);
  const heights = new Map(line.map((node, height) => [node, height]));
  let highest = 0;
  for (const element of elements) {
    let node: ParentNode | null = element;
    while (node && !heights.has(node)) node = node.parent;
    highest = Math.max(highest, (node && heights.get(node)) ?? 0);
  }
  return line[highest] as ParentNode;
}

/** What follows a position: further positions, tests of the same element, and combinators. */
function compileRest(parts: Selector[], plain: PlainCss): Narrow {
  if (parts.slice(-1).some(isTraversal)) throw new Error('something must follow its last combinator');
  const stages = parts.map((part): Narrow => {
    if (isPosition(part)) return compilePosition(part, plain);
    if (isTraversal(part)) return compileCombinator(part);
    const test = plain.test([part]);
    return (found, xml) => found.filter((element) => test(element, xml));
  });
  return (found, xml) => stages.reduce((narrowed, stage) => stage(narrowed, xml), found);
}

function upToPosition(parts: Selector[]): Selector[] {
  const index = parts.findIndex(isPosition);
  return index < 0 ? parts : parts.slice(0, index);
}

/** `ul > :first` stands for `ul > *:first`. */
function withSubject(head: Selector[], whole: Selector[]): Selector[] {
  const last = head.at(-1);
  const lacksSubject = head.length < whole.length && (!last || isTraversal(last));
  return lacksSubject ? [...head, { type: 'universal', namespace: null } as Selector] : head;
}

/** Throws an error with a plain sentence for what it can't match. */
export function compileWithPositions(list: Selector[][], plain: PlainCss): SearchAll {
  const searches = list.map((parts): SearchAll => {
    const head = upToPosition(parts);
    const search = plain.search(withSubject(head, parts));
    const narrow = compileRest(parts.slice(head.length), plain);
    return (scope, xml) => narrow(search(scope, xml), xml);
  });
  return (scope, xml) => merged(searches.map((search) => search(scope, xml)));
}
