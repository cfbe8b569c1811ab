// Reads what a page's authors call an element, as plain words that tables of names can be matched with.

import type { Element } from 'domhandler';
import { attributeOf, classOf } from '../../documents/html/fast-nodes.ts';

/** Longer lists are utility classes, which say nothing of an element's role. */
const LONGEST_NAMES = 400;
/** Classes that give a state or a topic, such as `has-sidebar` and `tag-social`, and not what the element is. */
const STATE_CLASS =
  /(?:^|\s)(?:(?:has|no|not|with|without|is|tag|category|format|status|product_cat|product_tag|ressort)[-_]|\S*[:[])\S*|[-_](?:with|has|no|without)[-_]\S*/g;

/** Its classes, id and `itemprop` as lower-case words with a space on each side: `postMeta` gives ` post meta `. */
export function wordsIn(names: string): string {
  const words = names
    .slice(0, LONGEST_NAMES)
    .replace(STATE_CLASS, ' ')
    .replace(/([a-z])(?=[A-Z])/g, '$1 ')
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ');
  return ` ${words} `;
}

export function namesOf(element: Element): string {
  const id = attributeOf(element, 'id');
  const property = attributeOf(element, 'itemprop');
  let names = classOf(element) ?? '';
  if (id !== undefined) names += ` ${id}`;
  if (property !== undefined) names += ` ${property}`;
  return names;
}

/** Matches any word of a list in `wordsIn`. `share*` is any word that begins so, and `read_more` two words or one. */
export function wordPattern(list: string): RegExp {
  const words = list
    .trim()
    .split(/\s+/)
    .map((word) => word.replaceAll('*', '[a-z]*').replaceAll('_', ' ?'));
  return new RegExp(` (?:${words.join('|')}) `);
}
