// Writes CSS selectors for an element, those that are likely to last first.
import type { Element } from 'domhandler';
import { elementAfter, elementBefore } from '../../documents/css-position.ts';
import { isElement, nameSet } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';
import { cheapestFirst, uniqueBy } from './lists.ts';
import { ancestorsOf, isQuotable, likeness, parentOf, type SelectorStep, stepsOf, tagOf } from './names.ts';
import { elementOf, type SearchRoot } from './page.ts';

const NEAREST_ANCESTORS = 8;
const MOST_TRIED = 250;
const MOST_KEPT = 14;
const POSITION = 2.6;
const LABELS = nameSet('dt th label');
const LIKELY_LABELS = nameSet('h2 h3 h4 h5 h6 b strong td');

interface Selector extends SelectorStep {
  /** Everything that it finds in the scope. */
  matches: Element[];
}

const joined = (outer: SelectorStep, combinator: string, inner: SelectorStep): SelectorStep => ({
  css: `${outer.css}${combinator}${inner.css}`,
  cost: outer.cost + inner.cost + (combinator === ' ' ? 0.1 : 0.2),
});

function positionsOf(element: Element): SelectorStep[] {
  const tag = tagOf(element);
  const siblings = element.parent?.children.filter(isElement) ?? [];
  const alike = siblings.filter(({ name }) => name === element.name);
  if (alike.length < 2) return [{ css: tag, cost: 0.6 }];
  // A cell's column is its meaning.
  if (tag === 'td' || tag === 'th') return [{ css: `${tag}:nth-child(${siblings.indexOf(element) + 1})`, cost: 1.4 }];
  const nth = { css: `${tag}:nth-of-type(${alike.indexOf(element) + 1})`, cost: POSITION };
  return alike.at(-1) === element ? [nth, { css: `${tag}:last-of-type`, cost: POSITION + 0.1 }] : [nth];
}

/** The short text before an element that may say what it holds. */
export function labelOf(element: Element): { element: Element; text: string; cost: number } | undefined {
  const before = elementBefore(element);
  const text = before && before.children.length < 6 ? textOf(before) : '';
  if (!before || !/\p{L}/u.test(text) || text.length > 40) return undefined;
  const isLabel = LABELS.has(before.name) || text.endsWith(':') || /label|key/i.test(before.attribs.class ?? '');
  return { element: before, text, cost: isLabel ? 1.1 : LIKELY_LABELS.has(before.name) ? 1.9 : 2.8 };
}

function labelSteps(element: Element): SelectorStep[] {
  const steps: SelectorStep[] = [];
  const label = labelOf(element);
  if (label && isQuotable(label.text))
    steps.push({ css: `${tagOf(label.element)}:contains("${label.text}") + ${tagOf(element)}`, cost: label.cost });
  const isSmall = element.children.length < 8 && /^(?:li|p|span|td|dd|div)$/.test(element.name);
  const inner = isSmall ? /^\p{L}[\p{L} ]{1,24}:/u.exec(textOf(element))?.[0] : undefined;
  if (inner) steps.push({ css: `${tagOf(element)}:contains("${inner}")`, cost: element.name === 'div' ? 2.4 : 1.5 });
  return steps;
}

/** Every step from `top` down, by position. */
function pathTo(element: Element, top: Element | undefined): SelectorStep {
  const line = [element, ...ancestorsOf(element, top)].slice(0, 30).reverse();
  const steps = line.map((each) => positionsOf(each)[0] as SelectorStep);
  return { css: steps.map(({ css }) => css).join(' > '), cost: 2 + steps.reduce((all, { cost }) => all + cost, 0) };
}

/** Selectors that the element passes, which name nothing outside `top`. They may find other elements too. */
export function selectorsBelow(element: Element, top: Element | undefined, byPosition: boolean): SelectorStep[] {
  const tag = tagOf(element);
  const namesOf = (each: Element) => [...stepsOf(each), ...(byPosition ? labelSteps(each) : [])];
  const positions = byPosition ? positionsOf(element).filter(({ css }) => css !== tag) : [];
  const named = cheapestFirst(namesOf(element)).slice(0, 8);
  const own = [...named.map((step) => ({ ...step, cost: step.cost - 0.3 })), { css: tag, cost: 0.6 }, ...positions];
  const found = [
    ...named,
    { css: tag, cost: /^h\d$|^img$/.test(tag) ? 1.5 : 2.3 },
    ...positions.map((step) => ({ ...step, cost: step.cost + 0.5 })),
  ];
  const ancestors = ancestorsOf(element, top).filter(({ name }) => name !== 'html');
  let between: SelectorStep | undefined;
  for (const [distance, ancestor] of ancestors.entries()) {
    const isNear = distance < NEAREST_ANCESTORS;
    if (!isNear && !ancestor.attribs.id && ancestor.name !== 'main') continue;
    const outers = ancestor.name === 'body' ? [] : cheapestFirst(namesOf(ancestor)).slice(0, 5);
    if (distance < 3) {
      outers.push({ css: tagOf(ancestor), cost: /^h\d$/.test(ancestor.name) ? 1 : 1.8 });
      if (byPosition) outers.push(...positionsOf(ancestor).filter(({ cost }) => cost > 1));
    }
    for (const step of outers) {
      const outer = { ...step, cost: step.cost + Math.min(distance, 10) * 0.06 };
      for (const inner of own) {
        found.push(joined(outer, ' ', inner));
        if (distance === 0) found.push(joined(outer, ' > ', inner));
      }
      if (between && distance < 5) found.push(joined(outer, ' > ', between));
    }
    const step = (byPosition && positionsOf(ancestor)[0]) || { css: tagOf(ancestor), cost: 0.6 };
    const last = (byPosition && positionsOf(element)[0]) || { css: tag, cost: 0.6 };
    between = joined({ ...step, cost: step.cost - 0.4 }, ' > ', between ?? last);
  }
  if (top && parentOf(element) === top)
    found.push(...own.map((step) => joined({ css: ':scope', cost: 1.6 }, ' > ', step)));
  return found;
}

/** For an element in the siblings that follow a row, as a `dd` follows its `dt`. */
function selectorsBeside(element: Element, row: Element, sibling: Element): SelectorStep[] {
  let css = ':scope';
  for (let at = elementAfter(row); at; at = at === sibling ? null : elementAfter(at)) css += ` + ${tagOf(at)}`;
  const outer = { css, cost: 0.8 + 0.4 * css.split('+').length };
  if (element === sibling) return [outer];
  const below = selectorsBelow(element, sibling, true).filter((step) => !step.css.startsWith(':scope'));
  return [...below.map((step) => joined(outer, ' ', step)), joined(outer, ' > ', pathTo(element, sibling))];
}

/** What a source is sought for. */
export interface Aim {
  /** Words that a good selector might have. */
  name: string;
  /** Every match counts, so the element need not be the first. */
  all?: boolean;
}

/** Selectors whose first match in the scope is the element. */
export function selectorsFor(element: Element, { page, match, beside }: SearchRoot, { name, all }: Aim): Selector[] {
  const row = elementOf(match);
  if (element === row) return [{ css: ':scope', cost: 2, matches: [element] }];
  const line = [element, ...ancestorsOf(element)];
  const sibling = beside.find((each) => line.includes(each));
  const path = pathTo(element, row);
  const written =
    row && sibling
      ? selectorsBeside(element, row, sibling)
      : [...selectorsBelow(element, row, true), row ? { ...path, css: `:scope > ${path.css}` } : path];
  const hinted = written.map(({ css, cost }) => ({
    css,
    cost: cost - 0.7 * likeness(name, css.replace(/:[\w-]+|href/g, ' ')),
  }));
  const steps = uniqueBy(cheapestFirst(hinted), ({ css }) => css);
  const kept: Selector[] = [];
  // The path by positions is the last resort, and so is always tried.
  for (const { css, cost } of [...steps.slice(0, MOST_TRIED), ...steps.slice(MOST_TRIED).slice(-3)]) {
    const matches = page.select(css, row);
    if (all ? matches.includes(element) : matches[0] === element) kept.push({ css, cost, matches });
    if (kept.length >= MOST_KEPT * (all ? 3 : 1)) break;
  }
  return kept;
}
