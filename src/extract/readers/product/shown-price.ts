// Lists the prices that a page shows for its own product, the likeliest to be today's first.
import { numberTextOf } from '../../../documents/number-text.ts';
import { type Box, closest, contains } from '../outline.ts';
import { boxesIn, isShort } from '../short-boxes.ts';
import { leadsToPage } from './cards.ts';
import { type Amount, amountsIn } from './money.ts';
import type { ProductArea } from './product-area.ts';
import {
  CURRENT_LABEL,
  CURRENT_NAME,
  FORMER_LABEL,
  FORMER_NAME,
  INSTALMENTS,
  NET_LABEL,
  NET_NAME,
  OTHER_AMOUNT_LABEL,
  OTHER_AMOUNT_NAME,
  PER_MEASURE,
  PRICE_NAME,
  RATE,
  REGULAR_LABEL,
  REGULAR_NAME,
  VARIANT_NAME,
} from './words.ts';

export interface ShownPrice extends Pick<Amount, 'value' | 'currency'> {
  box: Box;
  /** It is struck out, or labelled as an earlier or a list price. */
  isFormer: boolean;
  /** It is called the regular price, or the price in a sale. */
  calledAs: 'regular' | 'current' | undefined;
  score: number;
}

/** In letters: a price with a word or two; that with its label. */
const LONGEST_PRICE = 36;
const LONGEST_LINE = 70;
const MOST_PRICES = 300;
/** In letters. Fewer beside a price are its currency or a mark, and no label. */
const SHORTEST_LABEL = 3;
/** What each sign adds to a score. A step of distance from the heading takes 1. */
const WEIGHT = {
  named: 3,
  currency: 2,
  current: 1,
  hidden: -4,
  linked: -3,
  variant: -3,
  secondary: -2.5,
  aboveHeading: -1,
};
/** How many of the elements around a price may say by their names what it is. */
const NAMING_LEVELS = 3;

const isStruck = ({ element: { name, attribs } }: Box) =>
  name === 'del' ||
  name === 's' ||
  name === 'strike' ||
  'data-a-strike' in attribs ||
  /line-through/.test(attribs.style ?? '');

const amountsOf = ({ element }: Box) => amountsIn(numberTextOf(element));
const isNamed = (boxes: Box[], name: RegExp) => boxes.some(({ words }) => name.test(words));

/** The box and the few around it, short of any that holds the heading. */
function ancestry(box: Box, { heading }: ProductArea): Box[] {
  const boxes = [box];
  for (let outer = box.parent; outer && !contains(outer, heading); outer = outer.parent) {
    if (boxes.push(outer) > NAMING_LEVELS) break;
  }
  return boxes;
}

/** The words on each side of a price in its line, which may be in other elements. */
function labelsOf(box: Box, amount: Amount): Pick<Amount, 'before' | 'after'> {
  if (/\p{L}{3}/u.test(amount.before)) return amount;
  let line = box;
  while (line.parent && isShort(line.parent, LONGEST_LINE) && line.letters - box.letters < SHORTEST_LABEL)
    line = line.parent;
  return amountsOf(line).find(({ value }) => value === amount.value) ?? amount;
}

function priceAt(box: Box, amount: Amount, area: ProductArea): ShownPrice | undefined {
  const around = ancestry(box, area);
  // A wrapper of both the old and the new price is named for neither.
  const hasNoOther = (outer: Box) =>
    isShort(outer, LONGEST_LINE) && amountsOf(outer).every(({ value }) => value === amount.value);
  const own = around.filter((outer) => outer === box || hasNoOther(outer));
  const standsAlone = !/\p{L}/u.test(amount.before + amount.after);
  if (!amount.hasCurrency && !(standsAlone && isNamed(own, PRICE_NAME))) return undefined;

  const { before, after } = labelsOf(box, amount);
  // The words before an earlier amount are that one's label.
  const label = before.replace(/.*\d/, '');
  const isSurcharge = /[+−-] ?$/.test(amount.before);
  const isInstalment = INSTALMENTS.test(before) || RATE.test(after);
  if (isSurcharge || isInstalment || isNamed(own, OTHER_AMOUNT_NAME) || OTHER_AMOUNT_LABEL.test(label))
    return undefined;

  const isFormer = around.some(isStruck) || isNamed(own, FORMER_NAME) || FORMER_LABEL.test(label);
  const isNet = isNamed(own, NET_NAME) || NET_LABEL.test(after) || NET_LABEL.test(before);
  const signs: Record<keyof typeof WEIGHT, boolean> = {
    named: isNamed(around, PRICE_NAME),
    currency: amount.hasCurrency,
    current: isNamed(own, CURRENT_NAME),
    hidden: area.hidden.has(box),
    linked: box.inLink && closest(box, leadsToPage) !== undefined,
    variant: isNamed(around, VARIANT_NAME),
    secondary: isNet || PER_MEASURE.test(after),
    aboveHeading: box.index < area.heading.index,
  };
  let calledAs: ShownPrice['calledAs'];
  if (isNamed(own, REGULAR_NAME) || REGULAR_LABEL.test(label)) calledAs = 'regular';
  else if (signs.current || CURRENT_LABEL.test(label)) calledAs = 'current';
  let score = -area.distanceOf(box);
  for (const sign of Object.keys(WEIGHT) as (keyof typeof WEIGHT)[]) if (signs[sign]) score += WEIGHT[sign];
  return { value: amount.value, currency: amount.currency, box, isFormer, calledAs, score };
}

/** The amounts of which no inner element has the whole. The innermost element's names and style tell most. */
function ownAmounts(box: Box, inner: Box[]): Amount[] {
  const amounts = amountsOf(box);
  const inInner = amounts.length > 0 ? inner.flatMap(amountsOf) : [];
  const isInInner = (amount: Amount) =>
    inInner.some(({ value, hasCurrency }) => value === amount.value && hasCurrency === amount.hasCurrency);
  return amounts.filter((amount) => (amount.hasCurrency || amounts.length === 1) && !isInInner(amount));
}

/** A regular price is no longer asked if a lower one beside it is called the current one. */
function isUndercut({ calledAs, value, box }: ShownPrice, prices: ShownPrice[]): boolean {
  const isBeside = (other: ShownPrice) => Math.abs(other.box.lettersBefore - box.lettersBefore) <= LONGEST_LINE;
  const undercuts = (other: ShownPrice) => other.calledAs === 'current' && !other.isFormer && other.value < value;
  return calledAs === 'regular' && prices.some((other) => undercuts(other) && isBeside(other));
}

export function shownPrices(area: ProductArea): ShownPrice[] {
  const prices: ShownPrice[] = [];
  /** The last element that had a price. Bare numbers inside it are that price's units and cents. */
  let priced: Box | undefined;
  for (const box of area.boxes) {
    if (!isShort(box, LONGEST_PRICE) || contains(box, area.heading)) continue;
    const amounts = ownAmounts(box, boxesIn(box, area.outline));
    const isPart = (amount: Amount) =>
      priced !== undefined &&
      contains(priced, box) &&
      (!amount.hasCurrency || prices.some((price) => price.box === priced && Math.trunc(price.value) === amount.value));
    for (const amount of amounts.filter((candidate) => !isPart(candidate))) {
      const price = priceAt(box, amount, area);
      if (price) prices.push(price);
      if (!priced || !contains(priced, box)) priced = box;
    }
    if (prices.length >= MOST_PRICES) break;
  }
  for (const price of prices) price.isFormer ||= isUndercut(price, prices);
  return prices.sort((one, other) => other.score - one.score);
}
