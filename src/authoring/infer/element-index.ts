// Answers many similar selectors on one page quickly, by finding each of their parts only once.
import { parse, type Selector, stringify } from 'css-what';
import type { Element, ParentNode } from 'domhandler';
import { parentElement } from '../../documents/css-element.ts';
import { compileTest } from '../../documents/css-match.ts';
import { elementBefore } from '../../documents/css-position.ts';
import { classOf } from '../../documents/html/fast-nodes.ts';
import { filterBelow } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';
import { addTo, groupBy } from './lists.ts';

/** Lists, escapes, pseudo-elements and whatever depends on the scope are left to the extractor's own search. */
const NOT_INDEXED = /[\\,~]|::|:(?!contains\(|nth-of-type\(|nth-child\(|last-of-type)/;
const QUOTED = /"[^"\\()]*"/g;
/** Compound selectors, joined as candidates join them. */
const IS_STEPS = /^[^\s>+"']+(?: (?:[>+] )?[^\s>+"']+)*$/;
const STEP = /(?:([>+]) )?((?:"[^"]*"|[^ "])+)/g;
const LAST_OF_TYPE = parse(':nth-last-of-type(1)').flat();

/** The elements that pass one compound selector, and the combinator before it. */
interface Step {
  combinator?: string;
  elements: ReadonlySet<Element>;
}

function isReached(element: Element, steps: Step[], index: number): boolean {
  const [combinator, outer] = [steps[index]?.combinator, steps[index - 1]];
  if (!outer) return true;
  const move = combinator === '+' ? elementBefore : parentElement;
  for (let relative = move(element); relative; relative = combinator === ' ' ? move(relative) : null) {
    if (outer.elements.has(relative) && isReached(relative, steps, index - 1)) return true;
  }
  return false;
}

function byAttributeName(elements: Element[]): Map<string, Element[]> {
  const groups = new Map<string, Element[]>();
  for (const element of elements) {
    for (const name in element.attribs) addTo(groups, name.toLowerCase(), element);
  }
  return groups;
}

/** The candidates for one element are hundreds of combinations of a few dozen parts. */
export class ElementIndex {
  readonly #compounds = new Map<string, ReadonlySet<Element>>();
  readonly #texts = new Map<Element, string>();
  readonly #byClass = new Map<string, Element[]>();
  readonly #byTag: Map<string, Element[]>;
  readonly #elements: Element[];
  #withAttribute: Map<string, Element[]> | undefined;

  constructor(
    tree: ParentNode,
    private readonly isXml: boolean,
  ) {
    this.#elements = filterBelow(tree, () => true);
    this.#byTag = groupBy(this.#elements, ({ name }) => name.toLowerCase());
    for (const element of this.#elements) {
      for (const name of classOf(element)?.split(/[\t\n\f\r ]+/) ?? []) addTo(this.#byClass, name, element);
    }
  }

  /** The matches in document order, or undefined for a selector of another kind than candidates are. */
  select(css: string, most = Number.POSITIVE_INFINITY): Element[] | undefined {
    if (css === '*') return this.#elements.slice(0, most);
    const bare = css.replace(QUOTED, '');
    if (NOT_INDEXED.test(bare) || !IS_STEPS.test(bare)) return undefined;
    const steps: Step[] = [];
    try {
      for (const [, mark, compound = ''] of css.matchAll(STEP)) {
        steps.push({ combinator: steps.length > 0 ? mark || ' ' : undefined, elements: this.#written(compound) });
      }
    } catch {
      return undefined;
    }
    // Each further descendant step multiplies the ways back, which the extractor's search guards against.
    if (steps.filter((step) => step.combinator === ' ').length > 2) return undefined;
    if (steps.some(({ elements }) => elements.size === 0)) return [];
    const found: Element[] = [];
    for (const element of steps.at(-1)?.elements ?? []) {
      if (isReached(element, steps, steps.length - 1) && found.push(element) >= most) break;
    }
    return found;
  }

  /** Parsing takes longer than the search, so each compound is parsed once. */
  #written(compound: string): ReadonlySet<Element> {
    const elements = this.#compounds.get(compound) ?? this.#passing(parse(compound).flat());
    this.#compounds.set(compound, elements);
    return elements;
  }

  #passing(compound: Selector[]): ReadonlySet<Element> {
    const key = stringify([compound]);
    const elements = this.#compounds.get(key) ?? new Set(this.#find(compound));
    this.#compounds.set(key, elements);
    return elements;
  }

  /** Its last part is tried only on the elements that pass the others. */
  #find(compound: Selector[]): Element[] {
    const last = compound.at(-1) as Selector;
    const isClass = last.type === 'attribute' && last.name === 'class' && last.ignoreCase === 'quirks';
    if (compound.length === 1 && isClass) return this.#byClass.get(last.value) ?? [];
    const pool = compound.length > 1 ? [...this.#passing(compound.slice(0, -1))] : this.#mayPass(last);
    if (last.type === 'pseudo' && last.name === 'contains') {
      const wanted = String(last.data).replace(/\s+/g, ' ');
      return pool.filter((element) => this.#textOf(element).includes(wanted));
    }
    // css-select would be loaded for `:last-of-type` alone.
    const passes = compileTest(last.type === 'pseudo' && last.name === 'last-of-type' ? LAST_OF_TYPE : [last]);
    return pool.filter((element) => passes(element, this.isXml));
  }

  /** The elements that have a part's tag or attribute, whatever its case or value. */
  #mayPass(part: Selector): Element[] {
    if (this.isXml || (part.type !== 'tag' && part.type !== 'attribute') || part.namespace !== null)
      return this.#elements;
    this.#withAttribute ??= part.type === 'attribute' ? byAttributeName(this.#elements) : undefined;
    return (part.type === 'tag' ? this.#byTag : this.#withAttribute)?.get(part.name.toLowerCase()) ?? [];
  }

  #textOf(element: Element): string {
    const text = this.#texts.get(element) ?? textOf(element);
    this.#texts.set(element, text);
    return text;
  }
}
