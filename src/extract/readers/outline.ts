// Lists the elements that a reader can see, each with its words and its amount of text, in one pass over a page.

import type { Element } from 'domhandler';
import type { PageBody } from '../../documents/body.ts';
import { attributeOf } from '../../documents/html/fast-nodes.ts';
import { memoized } from '../../documents/memoized.ts';
import { isElement, nameSet, visitBelow } from '../../documents/nodes.ts';
import { namesOf, wordsIn } from './element-names.ts';

export interface Box {
  element: Element;
  parent: Box | undefined;
  /** Its position in the outline, and that of its last descendant. */
  index: number;
  last: number;
  /** See `wordsIn`. */
  words: string;
  /** The block whose lines it is part of: itself, unless it is inline. */
  block: Box;
  inLink: boolean;
  /** Letters directly in it; in all of it; and before it on the page. */
  ownLetters: number;
  letters: number;
  lettersBefore: number;
}

const UNSEEN = nameSet(`head title script style template noscript svg iframe object embed canvas select datalist
  textarea link meta base noembed noframes`);
const INLINE = nameSet(`a abbr acronym b bdi bdo big br cite code data del dfn em font i img ins kbd label mark nobr
  picture q rp rt ruby s samp small span strike strong sub sup time tt u var wbr`);
/** A character of Chinese, Japanese or Korean says about as much as this many Latin letters. */
const WIDE_LETTER = 3;

export const contains = (outer: Box, inner: Box): boolean => outer.index <= inner.index && inner.index <= outer.last;

export function closest(box: Box | undefined, passes: (box: Box) => boolean): Box | undefined {
  let found = box;
  while (found && !passes(found)) found = found.parent;
  return found;
}

export function lettersIn(text: string): number {
  let letters = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 32 && code !== 0xa0) letters += code >= 0x2e80 && code < 0xd800 ? WIDE_LETTER : 1;
  }
  return letters;
}

/** A heading's link to a place on the same page leads nowhere else. */
function isLink(element: Element, parent: Box | undefined): boolean {
  const href = element.name === 'a' ? attributeOf(element, 'href') : undefined;
  if (href === undefined) return false;
  return !(href.startsWith('#') && /^h[1-6]$/.test(parent?.block.element.name ?? ''));
}

function build(body: PageBody): Box[] {
  const boxes: Box[] = [];
  const wordsByNames = new Map<string, string>();
  let open: Box | undefined;
  let letters = 0;
  visitBelow(body.tree, {
    enter(node) {
      if (node.type === 'text' && open) {
        const own = lettersIn(node.data);
        open.ownLetters += own;
        letters += own;
      }
      if (!isElement(node) || UNSEEN.has(node.name)) return false;
      const names = namesOf(node);
      const words = wordsByNames.get(names) ?? wordsIn(names);
      wordsByNames.set(names, words);
      const inLink = isLink(node, open) || open?.inLink === true;
      const index = boxes.length;
      const box = {
        element: node,
        parent: open,
        index,
        last: index,
        words,
        block: open?.block,
        inLink,
        ownLetters: 0,
        letters: 0,
        lettersBefore: letters,
      } as Box;
      if (!open || !INLINE.has(node.name)) box.block = box;
      boxes.push(box);
      open = box;
      return true;
    },
    leave() {
      if (!open) return;
      open.last = boxes.length - 1;
      open.letters = letters - open.lettersBefore;
      open = open.parent;
    },
  });
  return boxes;
}

/** In document order. A body that is not HTML has none. */
export const outlineOf = memoized((body: PageBody): readonly Box[] => (body.kind === 'html' ? build(body) : []));
