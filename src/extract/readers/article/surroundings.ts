// Lists the elements around an article's headline and its end, where its byline and date stand.
import type { PageBody } from '../../../documents/body.ts';
import { wordPattern } from '../element-names.ts';
import { type Box, closest, contains } from '../outline.ts';
import { contentOf } from './content.ts';
import { layoutOf } from './layout.ts';
import type { Role } from './roles.ts';

/** How far, in letters, a byline may be from the headline or from the ends of the text. */
const BEFORE_HEADLINE = 150;
const AFTER_HEADLINE = 900;
const AROUND_ENDS = 250;
/** What is above the headline counts as further away, since it may be the page's own header with today's date. */
const NEAREST_ABOVE = 25;
const ABOVE_FACTOR = 4;
const MOST_BOXES = 600;

const SIDE_NAME = wordPattern('*sidebar*');

function isElsewhere(box: Box, role: Role): boolean {
  if (role === 'comments' || role === 'other articles' || role === 'consent') return true;
  const { name } = box.element;
  if (name === 'pre' || name === 'code') return true;
  const isBeside = role === 'boilerplate' && (name === 'aside' || name === 'nav' || SIDE_NAME.test(box.words));
  return isBeside && !closest(box, ({ element }) => element.name === 'article');
}

/** All of the page but its comments, its boxes about other articles, and what is hidden. */
export function ownBoxes(body: PageBody): Box[] {
  const { boxes, roles } = layoutOf(body);
  const own: Box[] = [];
  for (let index = 0; index < boxes.length; index++) {
    const box = boxes[index] as Box;
    if (isElsewhere(box, roles[index]) || roles[index] === 'hidden') index = box.last;
    else own.push(box);
  }
  return own;
}

/** The nearest to the headline come first. Comments, and boxes about other articles, are left out. */
export function boxesAround(body: PageBody): Box[] {
  const { boxes, roles, headline } = layoutOf(body);
  const root = contentOf(body)?.root;
  const heading = headline.box ?? root;
  if (!heading) return [];
  const top = heading.lettersBefore + (headline.box?.letters ?? 0);
  const [start, end] = root ? [root.lettersBefore, root.lettersBefore + root.letters] : [top, top];

  const distanceOf = ({ lettersBefore, letters, index }: Box): number | undefined => {
    const above = heading.lettersBefore - lettersBefore - letters;
    if (index < heading.index) return above <= BEFORE_HEADLINE ? (above + NEAREST_ABOVE) * ABOVE_FACTOR : undefined;
    if (lettersBefore - top <= AFTER_HEADLINE) return Math.max(0, lettersBefore - top);
    if (Math.abs(lettersBefore - start) <= AROUND_ENDS) return AFTER_HEADLINE + 1;
    return Math.abs(lettersBefore - end) <= AROUND_ENDS ? AFTER_HEADLINE + 2 : undefined;
  };

  const near: { box: Box; distance: number }[] = [];
  for (let index = 0; index < boxes.length; index++) {
    const box = boxes[index] as Box;
    const isAround = contains(box, heading) || (root !== undefined && contains(box, root));
    const isCaption = box.element.name === 'figcaption';
    if (isCaption || (isElsewhere(box, roles[index]) && !isAround)) index = box.last;
    else if (!isAround) {
      const distance = distanceOf(box);
      if (distance !== undefined) near.push({ box, distance });
    }
  }
  return near
    .sort((one, other) => one.distance - other.distance)
    .slice(0, MOST_BOXES)
    .map(({ box }) => box);
}
