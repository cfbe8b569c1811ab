// Writes CSS selectors for an element, those that are likely to last first.
import type { Element } from 'domhandler';
import { elementAfter, elementBefore } from '../../documents/css-position.ts';
import { memoized } from '../../documents/memoized.ts';
import { isElement, nameSet } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';
import { cheapestFirst, uniqueBy } from './lists.ts';
import {
  ancestorsOf,
  isQuotable,
  likeness,
  meaningfulClasses,
  parentOf,
  type SelectorStep,
  stepsOf,
  tagOf,
} from './names.ts';
import { elementOf, type SearchRoot } from './page.ts';

/** What a selector saves by having a word of the field's name, since it is then likely to mean that field. */
export const NAME_BONUS = 0.7;

// Costs of a label before the element: one marked as a label, one in a tag that labels often have, and any other.
export const EXPLICIT_LABEL_COST = 1.1;
export const LIKELY_LABEL_COST = 1.9;
const UNLIKELY_LABEL_COST = 2.8;

// Costs of a label inside the element. A `div` costs more, since every `div` around it contains the label too.
const DIV_INNER_LABEL_COST = 2.4;
const INNER_LABEL_COST = 1.5;

// Anything larger is content, and not a label or one labelled value.
const LABEL_CHILD_LIMIT = 6;
const LONGEST_LABEL = 40;
const LABELLED_CHILD_LIMIT = 8;

// A child combinator breaks when a wrapper is added, and a descendant combinator does not.
const DESCENDANT_COST = 0.1;
const CHILD_COST = 0.2;

// Costs of positions, which shift when a sibling is added. A table's columns seldom do.
const POSITION_COST = 2.6;
const LAST_POSITION_EXTRA = 0.1;
const LONE_POSITION_EXTRA = 0.5;
const COLUMN_COST = 1.4;
const FULL_PATH_COST = 2;

// Costs of a bare tag: low as one step among others, and high alone, unless it is a heading or an image.
const TAG_STEP_COST = 0.6;
const LONE_HEADING_COST = 1.5;
const LONE_TAG_COST = 2.3;
const OUTER_HEADING_COST = 1;
const OUTER_TAG_COST = 1.8;

// A step costs less within a longer selector, since its neighbours narrow it.
const INNER_NAME_DISCOUNT = 0.3;
const CHAINED_STEP_DISCOUNT = 0.4;

// The further an ancestor is, the likelier a redesign moves the element out of it.
const MOST_LEVELS_CHARGED = 10;
const LEVEL_COST = 0.06;

// Costs of starting at the row, which tie a selector to the row's exact shape.
const ROW_CHILD_COST = 1.6;
const WHOLE_ROW_COST = 2;
const BESIDE_ROW_COST = 0.8;
const SIBLING_STEP_COST = 0.4;

// Bounds on how many selectors are written, since names and ancestors multiply.
const MOST_OWN_NAMES = 8;
const MOST_ANCESTOR_NAMES = 5;
const UNNAMED_ANCESTOR_LEVELS = 3;
const CHILD_CHAIN_LEVELS = 5;
const LONGEST_PATH = 30;
const LAST_RESORTS = 3;

/** More are kept for a list, because few of them will give exactly its entries. */
const LIST_KEPT_FACTOR = 3;

const NEAREST_ANCESTORS = 8;
const MOST_TRIED = 250;
const MOST_KEPT = 14;

const TAG_NAMES = /(?<=^|[>+] )\w+| \w+$|:[\w-]+/g;
const LABELS = nameSet('dt th label');
const LIKELY_LABELS = nameSet('h2 h3 h4 h5 h6 b strong td');

interface Selector extends SelectorStep {
  /** Everything that it finds in the root. */
  matches: Element[];
}

const joined = (outer: SelectorStep, combinator: string, inner: SelectorStep): SelectorStep => ({
  css: `${outer.css}${combinator}${inner.css}`,
  cost: outer.cost + inner.cost + (combinator === ' ' ? DESCENDANT_COST : CHILD_COST),
});

function positionsOf(element: Element): SelectorStep[] {
  const tag = tagOf(element);
  const siblings = element.parent?.children.filter(isElement) ?? [];
  const alike = siblings.filter(({ name }) => name === element.name);
  if (alike.length < 2) return [{ css: tag, cost: TAG_STEP_COST }];
  // A cell's column is its meaning.
  if (tag === 'td' || tag === 'th')
    return [{ css: `${tag}:nth-child(${siblings.indexOf(element) + 1})`, cost: COLUMN_COST }];
  const nth = { css: `${tag}:nth-of-type(${alike.indexOf(element) + 1})`, cost: POSITION_COST };
  return alike.at(-1) === element
    ? [nth, { css: `${tag}:last-of-type`, cost: POSITION_COST + LAST_POSITION_EXTRA }]
    : [nth];
}

/** The short text before an element that may say what it holds. */
export const labelOf = memoized((element: Element): { element: Element; text: string; cost: number } | undefined => {
  const before = elementBefore(element);
  const text = before && before.children.length < LABEL_CHILD_LIMIT ? textOf(before) : '';
  if (!before || !/\p{L}/u.test(text) || text.length > LONGEST_LABEL) return undefined;
  const isLabel = LABELS.has(before.name) || /[:：]$/.test(text) || /label|key/i.test(before.attribs.class ?? '');
  // A time, a price or the page's heading is a value of its own, which the next page does not share.
  if (before.name === 'h1' || (!isLabel && /\d/.test(text))) return undefined;
  return {
    element: before,
    text,
    cost: isLabel ? EXPLICIT_LABEL_COST : LIKELY_LABELS.has(before.name) ? LIKELY_LABEL_COST : UNLIKELY_LABEL_COST,
  };
});

/** Like `labelOf`, within a row. The cell before a cell holds another of the row's values. */
export function labelIn(element: Element, row: Element | undefined): ReturnType<typeof labelOf> {
  const label = labelOf(element);
  const isCell = row?.name === 'tr' && parentOf(element) === row;
  return isCell && !label?.text.endsWith(':') ? undefined : label;
}

/** The words with which an element opens, if a colon or bold type makes them a label. */
const innerLabelOf = memoized((element: Element): string | undefined => {
  const opening = element.children.find((child) => child.type !== 'text' || child.data.trim() !== '');
  if (!opening) return undefined;
  // A part of the layout opens with another block, and all its text would be read in vain.
  if (isElement(opening) && opening.name === 'div' && opening.children.some(isElement)) return undefined;
  const text = textOf(element);
  const bold = isElement(opening) && /^(?:b|strong|label)$/.test(opening.name) ? textOf(opening) : '';
  const isBoldLabel = /^\p{L}[\p{L} ]{1,24}$/u.test(bold) && bold !== text;
  return /^\p{L}[\p{L} ]{1,24}[:：]/u.exec(text)?.[0] ?? (isBoldLabel && isQuotable(bold) ? bold : undefined);
});

function labelSteps(element: Element, top: Element | undefined): SelectorStep[] {
  const steps: SelectorStep[] = [];
  const label = labelIn(element, top);
  if (label && isQuotable(label.text)) {
    // Its class tells the label from the elements around it, which contain its text too.
    const [name] = meaningfulClasses(label.element);
    const kind = name && label.element.name === 'div' ? `.${name}` : tagOf(label.element);
    steps.push({ css: `${kind}:contains("${label.text}") + ${tagOf(element)}`, cost: label.cost });
  }
  const isSmall = element.children.length < LABELLED_CHILD_LIMIT && /^(?:li|p|span|td|dd|div)$/.test(element.name);
  const inner = isSmall ? innerLabelOf(element) : undefined;
  if (inner)
    steps.push({
      css: `${tagOf(element)}:contains("${inner}")`,
      cost: element.name === 'div' ? DIV_INNER_LABEL_COST : INNER_LABEL_COST,
    });
  return steps;
}

/** Every step from `top` down, by position. */
function pathTo(element: Element, top: Element | undefined): SelectorStep {
  const line = [element, ...ancestorsOf(element, top)].slice(0, LONGEST_PATH).reverse();
  const steps = line.map((each) => positionsOf(each)[0] as SelectorStep);
  return {
    css: steps.map(({ css }) => css).join(' > '),
    cost: FULL_PATH_COST + steps.reduce((all, { cost }) => all + cost, 0),
  };
}

/** Selectors that the element passes, which name nothing outside `top`. They may find other elements too. */
export function selectorsBelow(element: Element, top: Element | undefined, byPosition: boolean): SelectorStep[] {
  const tag = tagOf(element);
  const namesOf = (each: Element) => [...stepsOf(each), ...(byPosition ? labelSteps(each, top) : [])];
  const positions = byPosition ? positionsOf(element).filter(({ css }) => css !== tag) : [];
  const named = cheapestFirst(namesOf(element)).slice(0, MOST_OWN_NAMES);
  const own = [
    ...named.map((step) => ({ ...step, cost: step.cost - INNER_NAME_DISCOUNT })),
    { css: tag, cost: TAG_STEP_COST },
    ...positions,
  ];
  const found = [
    ...named,
    { css: tag, cost: /^h\d$|^img$/.test(tag) ? LONE_HEADING_COST : LONE_TAG_COST },
    ...positions.map((step) => ({ ...step, cost: step.cost + LONE_POSITION_EXTRA })),
  ];
  const ancestors = ancestorsOf(element, top).filter(({ name }) => name !== 'html');
  let between: SelectorStep | undefined;
  for (const [distance, ancestor] of ancestors.entries()) {
    const isNear = distance < NEAREST_ANCESTORS;
    if (!isNear && !ancestor.attribs.id && ancestor.name !== 'main') continue;
    const outers = ancestor.name === 'body' ? [] : cheapestFirst(namesOf(ancestor)).slice(0, MOST_ANCESTOR_NAMES);
    if (distance < UNNAMED_ANCESTOR_LEVELS) {
      outers.push({ css: tagOf(ancestor), cost: /^h\d$/.test(ancestor.name) ? OUTER_HEADING_COST : OUTER_TAG_COST });
      if (byPosition) outers.push(...positionsOf(ancestor).filter(({ cost }) => cost > TAG_STEP_COST));
    }
    for (const step of outers) {
      const outer = { ...step, cost: step.cost + Math.min(distance, MOST_LEVELS_CHARGED) * LEVEL_COST };
      for (const inner of own) {
        found.push(joined(outer, ' ', inner));
        if (distance === 0) found.push(joined(outer, ' > ', inner));
      }
      if (between && distance < CHILD_CHAIN_LEVELS) found.push(joined(outer, ' > ', between));
    }
    const step = (byPosition && positionsOf(ancestor)[0]) || { css: tagOf(ancestor), cost: TAG_STEP_COST };
    const last = (byPosition && positionsOf(element)[0]) || { css: tag, cost: TAG_STEP_COST };
    between = joined({ ...step, cost: step.cost - CHAINED_STEP_DISCOUNT }, ' > ', between ?? last);
  }
  if (top && parentOf(element) === top)
    found.push(...own.map((step) => joined({ css: ':scope', cost: ROW_CHILD_COST }, ' > ', step)));
  return found;
}

/** For an element in the siblings that follow a row, as a `dd` follows its `dt`. */
function selectorsBeside(element: Element, row: Element, sibling: Element): SelectorStep[] {
  let css = ':scope';
  for (let at = elementAfter(row); at; at = at === sibling ? null : elementAfter(at)) css += ` + ${tagOf(at)}`;
  const outer = { css, cost: BESIDE_ROW_COST + SIBLING_STEP_COST * css.split('+').length };
  if (element === sibling) return [outer];
  const below = selectorsBelow(element, sibling, true).filter((step) => !step.css.startsWith(':scope'));
  return [...below.map((step) => joined(outer, ' ', step)), joined(outer, ' > ', pathTo(element, sibling))];
}

/** What is known of the field that a source is written for. */
export interface FieldHints {
  /** Words that a good selector might have. */
  name: string;
  /** Every match counts, so the element need not be the first. */
  all?: boolean;
  /** Values of the item. A selector that quotes one finds nothing in other items. */
  values?: readonly string[];
}

const asWords = (text: string) =>
  ` ${
    text
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.join(' ') ?? ''
  } `;

/** Tests whether a selector spells out one of the values: in quotes, or as a part of a name, as `.brand-ember` does. */
export function quotesValue({ name, values = [] }: FieldHints): (selector: string) => boolean {
  const wanted = values.map(asWords).filter((words) => /\p{L}{3}|\d{3}/u.test(words) && !asWords(name).includes(words));
  const tests = wanted.map((words) => ({ words, first: words.split(' ', 2)[1] ?? '' }));
  return (selector) =>
    tests.some(({ words, first }) => selector.toLowerCase().includes(first) && asWords(selector).includes(words));
}

/** Selectors whose first match in the root is the element. */
export function selectorsFor(element: Element, { page, match, beside }: SearchRoot, hints: FieldHints): Selector[] {
  const { name, all } = hints;
  const row = elementOf(match);
  if (element === row) return [{ css: ':scope', cost: WHOLE_ROW_COST, matches: [element] }];
  const line = [element, ...ancestorsOf(element)];
  const sibling = beside.find((each) => line.includes(each));
  const path = pathTo(element, row);
  const written =
    row && sibling
      ? selectorsBeside(element, row, sibling)
      : [...selectorsBelow(element, row, true), row ? { ...path, css: `:scope > ${path.css}` } : path];
  const hinted = written.map(({ css, cost }) => ({
    css,
    cost: cost - NAME_BONUS * (likeness(name, css) && likeness(name, css.replace(/:[\w-]+|href/g, ' '))),
  }));
  const steps = uniqueBy(cheapestFirst(hinted), ({ css }) => css);
  const kept: Selector[] = [];
  const quotes = quotesValue(hints);
  // The path by positions is the last resort, and so is always tried.
  for (const { css, cost } of [...steps.slice(0, MOST_TRIED), ...steps.slice(MOST_TRIED).slice(-LAST_RESORTS)]) {
    if (quotes(css.replace(TAG_NAMES, ' '))) continue;
    if (!all && !row && page.first(css) !== element) continue;
    const matches = page.select(css, row);
    if (all ? matches.includes(element) : matches[0] === element) kept.push({ css, cost, matches });
    if (kept.length >= MOST_KEPT * (all ? LIST_KEPT_FACTOR : 1)) break;
  }
  return kept;
}
