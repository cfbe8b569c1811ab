// Reads what a page shows of its product besides the price: codes, brand, stock, and a way to buy it.
import { textOf } from '../../../documents/text.ts';
import { wordPattern } from '../element-names.ts';
import type { Box } from '../outline.ts';
import { isShort } from '../short-boxes.ts';
import { shownAvailability } from './availability.ts';
import { type Fact, fact } from './facts.ts';
import type { ProductArea } from './product-area.ts';
import { gtinIn } from './structured-product.ts';
import { BRAND_LABEL, BUY, BUY_NAME, GTIN_LABEL, SKU_LABEL } from './words.ts';

const LONGEST_LINE = 80;
/** In steps of distance from the heading. Further off, "sold out" is mostly said of something else. */
const NEAR = 4;
const CODE = String.raw`((?=[\w./-]*\d)[a-z\d][\w./-]{1,38}[a-z\d])(?![\w./-]*[,%])`;
const labelled = (label: string, value: string) =>
  new RegExp(String.raw`(?:^|[|(·] ?)${label}[\s:：#№.\u200e\u200f]+${value}`, 'iu');
const SKU = labelled(SKU_LABEL, CODE);
const GTIN = labelled(GTIN_LABEL, String.raw`([\d-]{8,17})(?!\d)`);
const BRAND = new RegExp(String.raw`^${BRAND_LABEL}[\s\u200e\u200f]*[:：][\s\u200e\u200f]*([^:]{2,40})$`, 'iu');
const SKU_NAME = wordPattern('sku');
const STOCK_NAME = wordPattern('availab* stock* *stock sold_out verfuegbarkeit');
const SKU_FIELD = /^(?:sku|asin|product_?(?:sku|code))$/i;
const ID_FIELD = /^(?:product_?id|id_product|add-to-cart|product|item_?id|article_?id)$/i;
/** A code has a digit or a hyphen, which a label has not. */
const BARE_CODE = /^(?=.*[\d-])\w[\w./-]*$/;
const CHOICES = /^(?:option|label|li)$/;

export interface ShownDetails {
  sku: Fact<string> | undefined;
  /** The shop's number for the product, in the form that buys it. */
  id: Fact<string> | undefined;
  gtin: Fact<string> | undefined;
  brand: Fact<string> | undefined;
  availability: Fact<string> | undefined;
  /** The buttons that buy something. */
  buttons: Box[];
}

function isBuyButton(box: Box): boolean {
  const { name, attribs } = box.element;
  const isControl =
    name === 'button' || name === 'a' || (name === 'input' && /^(?:submit|button|image)$/i.test(attribs.type ?? ''));
  if (!isControl || 'disabled' in attribs || (box.letters > 0 && !isShort(box, LONGEST_LINE))) return false;
  const label = box.letters > 0 ? textOf(box.element) : (attribs.value ?? attribs.alt ?? '');
  return BUY.test(label) || (BUY_NAME.test(box.words) && shownAvailability(label) !== 'OutOfStock');
}

export function shownDetails(area: ProductArea): ShownDetails {
  const lines = area.boxes
    .filter((box) => isShort(box, LONGEST_LINE))
    .map((box) => ({ box, text: textOf(box.element), distance: area.distanceOf(box) }))
    .sort((one, other) => one.distance - other.distance);
  const afterLabel = (pattern: RegExp) => lines.map(({ text }) => pattern.exec(text)?.[1]).find(Boolean);
  function inField(pattern: RegExp): string | undefined {
    const fields = area.boxes.filter(
      ({ element: { name, attribs } }) => name === 'input' && pattern.test(attribs.name ?? '') && attribs.value,
    );
    const [nearest] = fields.sort((one, other) => area.distanceOf(one) - area.distanceOf(other));
    return /^[\w./-]{2,40}$/.exec(nearest?.element.attribs.value ?? '')?.[0];
  }
  const named = lines.find(
    ({ box, text, distance }) => SKU_NAME.test(box.words) && BARE_CODE.test(text) && distance <= NEAR,
  );

  const buttons = area.boxes.filter((box) => !area.hidden.has(box) && isBuyButton(box));
  const canBuy = buttons.some((box) => area.distanceOf(box) <= NEAR);
  const statements = lines.flatMap(({ box, text, distance }) => {
    const isAboutProduct = distance <= NEAR || STOCK_NAME.test(box.words);
    if (!isAboutProduct || area.hidden.has(box) || box.ownLetters === 0 || CHOICES.test(box.block.element.name))
      return [];
    return shownAvailability(text) ?? [];
  });
  // Pages hold both messages, and one for each size, and show one of them by a script.
  const stated =
    canBuy || statements.includes('InStock') ? statements.find((state) => state !== 'OutOfStock') : statements[0];
  return {
    sku:
      fact(inField(SKU_FIELD), "the page's form") ??
      fact(afterLabel(SKU) ?? named?.text, 'the code that the page shows'),
    id: fact(inField(ID_FIELD), "the page's form"),
    gtin: fact(gtinIn(afterLabel(GTIN)), 'the code that the page shows'),
    brand: fact(afterLabel(BRAND), 'the label that the page shows'),
    availability:
      fact(stated, 'what the page says of its stock') ??
      fact(canBuy ? 'InStock' : undefined, 'the button that buys it'),
    buttons,
  };
}
