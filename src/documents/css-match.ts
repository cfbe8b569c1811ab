// Turns parsed selectors into searches. The common parts, and those that css-select matches in more than linear time,
// are here. css-select gets the rest, one part at a time, and is loaded only then.
import { isTraversal, type PseudoSelector, parse, type Selector } from 'css-what';
import type { Element, ParentNode } from 'domhandler';
import { didYouMean } from '../core/suggest.ts';
import {
  byLibrary,
  compileAttribute,
  compileLang,
  compileTag,
  type ElementTest,
  parentElement,
  qualified,
} from './css-element.ts';
import { compileWithPositions, hasPositions, JQUERY_POSITIONS } from './css-jquery.ts';
import { compileNth, elementAfter, elementBefore } from './css-position.ts';
import { findBelow, isElement, nameSet } from './nodes.ts';
import { textOf } from './text.ts';

export interface CssSearch {
  first(scope: ParentNode, xml: boolean): Element | null;
  all(scope: ParentNode, xml: boolean): Element[];
}

interface MatchState {
  xml: boolean;
  /** What `:scope` stands for in the search under way. */
  scope: ParentNode | null;
}

const LIBRARY_PSEUDOS = nameSet(`root empty first-child last-child only-child first-of-type last-of-type only-of-type
  any-link link disabled enabled checked required optional selected header`);
const OWN_PSEUDOS = nameSet(`scope is where not has contains icontains lang nth-child nth-last-child nth-of-type
  nth-last-of-type`);

const always: ElementTest = () => true;

function compileHas(list: Selector[][], { xml }: MatchState): ElementTest {
  const anchor: MatchState = { xml, scope: null };
  const relative = list.map((parts) => (startsWithCombinator(parts) ? parts : [DESCENDANT, ...parts]));
  if (hasPositions(relative)) {
    const { first } = compileSearch(relative);
    return (element) => first(element, xml) !== null;
  }
  const test = compileList(relative, anchor);
  const sideways = relative.some(reachesSiblings);
  return (element) => {
    anchor.scope = element;
    let found = findBelow(element, test) !== null;
    for (let next = sideways ? elementAfter(element) : null; next && !found; next = elementAfter(next)) {
      found = test(next) || findBelow(next, test) !== null;
    }
    anchor.scope = null;
    return found;
  };
}

function compilePseudo(part: PseudoSelector, state: MatchState, previous: Selector | undefined): ElementTest {
  const { name, data } = part;
  if (name === 'scope')
    return (element) => element === state.scope || (element.parent === state.scope && !parentElement(element));
  if (LIBRARY_PSEUDOS.has(name)) {
    if (data !== null) throw new Error(`\`:${name}\` takes no argument`);
    return byLibrary(part, state.xml);
  }
  if (Array.isArray(data)) {
    if (name === 'has') return compileHas(data, state);
    if (name === 'not' || name === 'is' || name === 'where' || name === 'matches') {
      const test = compileList(data, state);
      return name === 'not' ? (element) => !test(element) : test;
    }
  }
  if (!OWN_PSEUDOS.has(name)) throw new Error(unknownPseudo(name, previous));
  if (typeof data !== 'string') throw new Error(`\`:${name}\` needs an argument in brackets`);
  if (name === 'lang') return compileLang(data);
  if (name.startsWith('nth-')) {
    const [, formula = data, filter] = /^(.*?)\sof\s(.*)$/s.exec(data) ?? [];
    return compileNth(name, formula, filter ? compileList(parse(filter), state) : always);
  }
  const wanted = data.replace(/\s+/g, ' ');
  if (name === 'contains') return (element) => textOf(element).includes(wanted);
  return (element) => textOf(element).toLowerCase().includes(wanted.toLowerCase());
}

function unknownPseudo(name: string, previous: Selector | undefined): string {
  if (JQUERY_POSITIONS.includes(name)) return `\`:${name}\` can stand inside \`:not()\` and \`:has()\`, but not here`;
  const unknown = `unknown pseudo-class \`:${name}\``;
  if (name === 'text' || name === 'attr') return `${unknown}; did you mean \`::${name}\`?`;
  if (name === 'visible' || name === 'hidden')
    return `${unknown}; style sheets are not applied, so test an attribute or a class, as in \`:not([hidden])\``;
  const near = didYouMean(name, [...LIBRARY_PSEUDOS, ...OWN_PSEUDOS, ...JQUERY_POSITIONS]);
  if (previous?.type === 'attribute' && previous.ignoreCase === 'quirks') {
    const escaped = `${previous.name === 'id' ? '#' : '.'}${previous.value.replaceAll(':', '\\:')}\\:${name}`;
    return `${unknown}; if the colon is part of the name, write \`${escaped}\`${near}`;
  }
  if (near || previous?.type !== 'tag') return unknown + near;
  return `${unknown}; a name with a prefix is written \`${previous.name}|${name}\``;
}

function compileSimple(part: Selector, state: MatchState, previous: Selector | undefined): ElementTest {
  switch (part.type) {
    case 'tag':
      return compileTag(part.namespace, part.name, state.xml);
    case 'universal': {
      const prefix = qualified(part.namespace, '');
      return prefix ? ({ name }) => name.startsWith(prefix) : always;
    }
    case 'attribute':
      return compileAttribute(part, state.xml);
    case 'pseudo':
      return compilePseudo(part, state, previous);
    default:
      throw new Error('only `::text` and `::attr(name)` can follow `::`, and only at the end');
  }
}

/** Tests whether an element has a relative, by the combinator, that passes `left`. */
function compileCombinator(type: Selector['type'], left: ElementTest, usesCache: boolean): ElementTest {
  const step = type === 'child' || type === 'descendant' ? parentElement : elementBefore;
  if (type === 'child' || type === 'adjacent') {
    return (element) => {
      const relative = step(element);
      return relative !== null && left(relative);
    };
  }
  if (type !== 'descendant' && type !== 'sibling') throw new Error('the combinators are a space, `>`, `+` and `~`');
  // Without a cache, `div div div a` would try every choice of three ancestors, and `h2 ~ p` be quadratic.
  const cache = usesCache ? new WeakMap<Element, boolean>() : undefined;
  return (element) => {
    let answer: boolean | undefined;
    for (let relative = step(element); relative && answer === undefined; relative = step(relative)) {
      answer = left(relative) ? true : cache?.get(relative);
    }
    cache?.set(element, answer ?? false);
    return answer ?? false;
  };
}

const DESCENDANT = parse('a a').flat()[1] as Selector;
const SCOPE = parse(':scope').flat()[0] as Selector;

const startsWithCombinator = ([first]: Selector[]) => first !== undefined && isTraversal(first);

function mentionsScope(parts: Selector[]): boolean {
  const inPart = (part: Selector) =>
    part.type === 'pseudo' &&
    (part.name === 'scope' || (Array.isArray(part.data) && part.data.some(mentionsScope) && part.name !== 'has'));
  return startsWithCombinator(parts) || parts.some(inPart);
}

/** Whether a selector leads from the scope to its later siblings, as `+ dd` does. */
function reachesSiblings(parts: Selector[]): boolean {
  const first = parts.findIndex(isTraversal);
  const type = parts[first]?.type;
  return (type === 'adjacent' || type === 'sibling') && mentionsScope(parts.slice(0, first + 1));
}

function compileComplex(written: Selector[], state: MatchState): ElementTest {
  const parts = startsWithCombinator(written) ? [SCOPE, ...written] : written;
  if (startsWithCombinator(parts.slice(-1))) throw new Error('something must follow its last combinator');
  let compound = always;
  let context = always;
  let searches = 0;
  const both = (first: ElementTest, second: ElementTest): ElementTest =>
    first === always ? second : second === always ? first : (element) => first(element) && second(element);
  for (const [index, part] of parts.entries()) {
    if (isTraversal(part)) {
      const costly = part.type === 'sibling' || (part.type === 'descendant' && ++searches > 1);
      context = compileCombinator(part.type, both(compound, context), costly && !mentionsScope(parts.slice(0, index)));
      compound = always;
    } else compound = both(compound, compileSimple(part, state, parts[index - 1]));
  }
  return both(compound, context);
}

function compileList(list: Selector[][], state: MatchState): ElementTest {
  const tests = list.map((parts) => compileComplex(parts, state));
  return tests.length === 1 && tests[0] ? tests[0] : (element) => tests.some((test) => test(element));
}

function compilePlainSearch(list: Selector[][]): CssSearch {
  const matchers = [false, true].map((xml) => {
    const state: MatchState = { xml, scope: null };
    const ofScope = list.filter(mentionsScope);
    return { state, test: compileList(list, state), isScope: compileList(ofScope, state) };
  });
  const sideways = list.some(reachesSiblings);
  const onlyScope = list.every(
    (parts) => parts.length === 1 && parts[0]?.type === 'pseudo' && parts[0].name === 'scope',
  );

  /** Offers each match in document order to `stopsAt`, and gives the one at which it stops. */
  function search(scope: ParentNode, xml: boolean, stopsAt?: ElementTest): Element | null {
    const { state, test, isScope } = matchers[Number(xml)] as (typeof matchers)[number];
    const passes: ElementTest = stopsAt ? (element) => test(element) && stopsAt(element) : test;
    state.scope = scope;
    let found = isElement(scope) && isScope(scope) && passes(scope) ? scope : null;
    if (!(onlyScope && isElement(scope))) found ??= findBelow(scope, passes);
    const beside: ElementTest = (element) => isScope(element) && passes(element);
    for (let next = sideways ? elementAfter(scope) : null; next && !found; next = elementAfter(next)) {
      found = beside(next) ? next : findBelow(next, beside);
    }
    state.scope = null;
    return found;
  }

  return {
    first: (scope, xml) => search(scope, xml),
    all(scope, xml) {
      const found: Element[] = [];
      search(scope, xml, (element) => {
        found.push(element);
        return false;
      });
      return found;
    },
  };
}

/** Tests one element against a selector that does not mention the scope. */
export function compileTest(parts: Selector[]): (element: Element, xml: boolean) => boolean {
  const inHtml = compileList([parts], { xml: false, scope: null });
  const inXml = compileList([parts], { xml: true, scope: null });
  return (element, xml) => (xml ? inXml : inHtml)(element);
}

/** Throws an error with a plain sentence for what it can't match. */
export function compileSearch(list: Selector[][]): CssSearch {
  if (!hasPositions(list)) return compilePlainSearch(list);
  const all = compileWithPositions(list, { search: (parts) => compilePlainSearch([parts]).all, test: compileTest });
  return { first: (scope, xml) => all(scope, xml)[0] ?? null, all };
}
