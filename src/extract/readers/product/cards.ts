// Recognises a card: a small box with the price of a product and a link to that product's own page.
import { textOf } from '../../../documents/text.ts';
import { isHeading } from '../article/roles.ts';
import { wordPattern } from '../element-names.ts';
import type { Box } from '../outline.ts';
import { boxesIn, isShort } from '../short-boxes.ts';
import { amountsIn } from './money.ts';

const LONGEST_CARD = 300;
const CARD_NAME = wordPattern('product item card tile');
const TITLE_NAME = wordPattern('title name');
/** A maker's name is linked and set as a title beside the page's own price too. */
const MAKER_NAME = wordPattern('brand* vendor manufacturer seller store shop');
const NOT_A_PAGE = /^(?:#|javascript:|$)|\.(?:jpe?g|png|webp|gif|pdf)(?:\?|$)/i;

export const leadsToPage = ({ element }: Box): boolean =>
  element.name === 'a' && !NOT_A_PAGE.test(element.attribs.href ?? '');

const isTitle = (box: Box) => isHeading(box) || TITLE_NAME.test(box.words);

export function isCard(box: Box, outline: readonly Box[]): boolean {
  const isListed = box.element.name === 'li' || box.element.name === 'article';
  if (!isShort(box, LONGEST_CARD) || !(isListed || CARD_NAME.test(box.words))) return false;
  const namesProduct = (link: Box) => {
    const parts = [link.parent ?? link, link, ...boxesIn(link, outline)];
    if (parts.some(({ words }) => MAKER_NAME.test(words))) return false;
    const opensEntry = isListed && link.lettersBefore === box.lettersBefore;
    return opensEntry || parts.some(isTitle);
  };
  const links = [box, ...boxesIn(box, outline)].filter((part) => part.letters > 0 && leadsToPage(part));
  return links.some(namesProduct) && amountsIn(textOf(box.element)).some(({ hasCurrency }) => hasCurrency);
}
