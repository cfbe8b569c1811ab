// Finds the part of a page that shows its own product: the name, and the elements around it.

import type { PageBody } from '../../../documents/body.ts';
import { memoized } from '../../../documents/memoized.ts';
import { isHidden } from '../../../documents/text.ts';
import { layoutOf } from '../article/layout.ts';
import { type Box, contains } from '../outline.ts';
import { isCard } from './cards.ts';
import { ELSEWHERE_NAME } from './words.ts';

export interface ProductArea {
  /** The whole page. */
  outline: readonly Box[];
  heading: Box;
  /** In the page's order. Navigation and boxes about other products are left out. */
  boxes: Box[];
  /** Those that are in the markup but not shown. */
  hidden: Set<Box>;
  /** How many cards of other products were left out. */
  cards: number;
  /** How far an element is from the heading: 0 beside it, and 1 for each doubling of the text that both are in. */
  distanceOf(box: Box): number;
}

/** In letters: about what a name, a price and a button take. */
const BESIDE = 200;
const HIDDEN_CLASS = /(?:^|\s)(?:hidden|hide|d-none|\w+-hidden)(?:\s|$)/;

function findArea(body: PageBody): ProductArea | undefined {
  const { boxes: all, headline } = layoutOf(body);
  const heading = headline.box;
  if (!heading) return undefined;
  const boxes: Box[] = [];
  const hidden = new Set<Box>();
  const sharedLetters = new Map<Box | undefined, number>();
  let cards = 0;
  for (let index = 0; index < all.length; index++) {
    const box = all[index] as Box;
    const { name, attribs } = box.element;
    const isAround = contains(box, heading);
    const isOtherProduct = /Product$/.test(attribs.itemtype ?? '') && attribs.itemprop?.startsWith('is');
    const isElsewhere = name === 'nav' || name === 'footer' || isOtherProduct || ELSEWHERE_NAME.test(box.words);
    if (!isAround && (isElsewhere || isCard(box, all))) {
      if (!isElsewhere) cards++;
      index = box.last;
      continue;
    }
    boxes.push(box);
    sharedLetters.set(box, isAround ? box.letters : (sharedLetters.get(box.parent) ?? 0));
    const isUnseen = isHidden(box.element) || HIDDEN_CLASS.test(attribs.class ?? '');
    if (!isAround && (isUnseen || (box.parent && hidden.has(box.parent)))) hidden.add(box);
  }
  function distanceOf(box: Box): number {
    const gap = Math.abs(box.lettersBefore - (heading as Box).lettersBefore);
    // Near in the tree or near in the text: a layout in columns has only one of the two.
    const letters = Math.sqrt(gap * (sharedLetters.get(box) ?? gap));
    return Math.log2(1 + letters / BESIDE);
  }
  return { outline: all, heading, boxes, hidden, cards, distanceOf };
}

export const productAreaOf = memoized(findArea);
