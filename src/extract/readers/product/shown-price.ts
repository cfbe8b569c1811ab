// Lists the prices that a page shows for its own product, the likeliest to be today's first.
import { isElement, visitBelow } from '../../../documents/nodes.ts';
import { type Box, closest, contains } from '../outline.ts';
import { type Amount, amountsIn } from './money.ts';
import type { ProductArea } from './product-area.ts';
import {
  CURRENT_NAME,
  FORMER_LABEL,
  FORMER_NAME,
  INSTALMENTS,
  OTHER_AMOUNT_LABEL,
  OTHER_AMOUNT_NAME,
  PRICE_NAME,
  RATE,
  VARIANT_NAME,
} from './words.ts';

export interface ShownPrice extends Pick<Amount, 'value' | 'currency'> {
  box: Box;
  /** It is struck out, or labelled as an earlier or a list price. */
  isFormer: boolean;
  score: number;
}

/** In letters: a price with a word or two; that with its label. */
const LONGEST_PRICE = 36;
const LONGEST_LINE = 70;
const MOST_PRICES = 300;
/** No price is written in more elements than this. */
const MOST_PARTS = 20;
/** What each sign adds to a score. A step of distance from the heading takes 1. */
const WEIGHT = { named: 3, currency: 2, current: 1, hidden: -4, linked: -3, variant: -3, aboveHeading: -1 };
/** How many of the elements around a price may say by their names what it is. */
const NAMING_LEVELS = 3;

const isStruck = ({ element: { name, attribs } }: Box) =>
  name === 'del' ||
  name === 's' ||
  name === 'strike' ||
  'data-a-strike' in attribs ||
  /line-through/.test(attribs.style ?? '');

/** With a space at the edge of every element, so that `19<sup>99</sup>` does not become 1999. */
function spacedText({ element }: Box): string {
  let text = '';
  visitBelow(element, {
    enter(node) {
      if (node.type === 'text') text += ` ${node.data}`;
      return isElement(node) && node.name !== 'script' && node.name !== 'style' && node.name !== 'svg';
    },
  });
  return text
    .replace(/\s+/g, ' ')
    .replace(/(?<=\d) ?([.,]) ?(?=\d)/g, '$1')
    .trim();
}

function ancestry(box: Box, { heading }: ProductArea): Box[] {
  const boxes: Box[] = [];
  for (
    let outer: Box | undefined = box;
    outer && boxes.length <= NAMING_LEVELS && !contains(outer, heading);
    outer = outer.parent
  )
    boxes.push(outer);
  return boxes;
}

/** The words on each side of a price in its line, which may be in other elements. */
function labelsOf(box: Box, amount: Amount): Pick<Amount, 'before' | 'after'> {
  let line = box;
  while (line.parent && line.parent.letters <= LONGEST_LINE && line.letters - box.letters < 3) line = line.parent;
  return amountsIn(spacedText(line)).find(({ value }) => value === amount.value) ?? amount;
}

function priceAt(box: Box, amount: Amount, area: ProductArea): ShownPrice | undefined {
  const around = ancestry(box, area);
  // A wrapper of both the old and the new price is named for neither.
  const own = around.filter(
    (outer) =>
      outer === box ||
      (outer.letters <= LONGEST_LINE && amountsIn(spacedText(outer)).every(({ value }) => value === amount.value)),
  );
  const isNamed = around.some(({ words }) => PRICE_NAME.test(words));
  if (
    !amount.hasCurrency &&
    !(own.some(({ words }) => PRICE_NAME.test(words)) && /^\P{L}*$/u.test(amount.before + amount.after))
  )
    return undefined;
  const { before, after } = labelsOf(box, amount);
  // The words before an earlier amount are that one's label.
  const label = before.replace(/.*\d/, '');
  if (own.some(({ words }) => OTHER_AMOUNT_NAME.test(words))) return undefined;
  if (OTHER_AMOUNT_LABEL.test(label) || INSTALMENTS.test(before) || RATE.test(after) || /[+−-] ?$/.test(amount.before))
    return undefined;
  const isFormer =
    around.some(isStruck) || own.some(({ words }) => FORMER_NAME.test(words)) || FORMER_LABEL.test(label);
  const link = closest(box, ({ element }) => element.name === 'a');
  const signs: Record<keyof typeof WEIGHT, boolean> = {
    named: isNamed,
    currency: amount.hasCurrency,
    current: own.some(({ words }) => CURRENT_NAME.test(words)),
    hidden: area.hidden.has(box),
    linked: /^(?!#|javascript:)./.test(link?.element.attribs.href ?? ''),
    variant: around.some(({ words }) => VARIANT_NAME.test(words)),
    aboveHeading: box.index < area.heading.index,
  };
  let score = -area.distanceOf(box);
  for (const sign of Object.keys(WEIGHT) as (keyof typeof WEIGHT)[]) if (signs[sign]) score += WEIGHT[sign];
  return { value: amount.value, currency: amount.currency, box, isFormer, score };
}

/** The amounts of which no inner element has the whole. The innermost element's names and style tell most. */
function ownAmounts(box: Box, inner: Box[]): Amount[] {
  const amounts = amountsIn(spacedText(box));
  const inInner = amounts.length > 0 ? inner.flatMap((other) => amountsIn(spacedText(other))) : [];
  const isInInner = (amount: Amount) =>
    inInner.some(({ value, hasCurrency }) => value === amount.value && hasCurrency === amount.hasCurrency);
  return amounts.filter((amount) => (amount.hasCurrency || amounts.length === 1) && !isInInner(amount));
}

export function shownPrices(area: ProductArea): ShownPrice[] {
  const prices: ShownPrice[] = [];
  /** The last element that had a price. Bare numbers inside it are that price's units and cents. */
  let priced: Box | undefined;
  for (const [position, box] of area.boxes.entries()) {
    const isSmall = box.letters > 0 && box.letters <= LONGEST_PRICE && box.last - box.index <= MOST_PARTS;
    if (!isSmall || contains(box, area.heading)) continue;
    const following = area.boxes.slice(position + 1, position + 1 + box.last - box.index);
    const amounts = ownAmounts(
      box,
      following.filter((other) => contains(box, other)),
    );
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
  return prices.sort((one, other) => other.score - one.score);
}
