// Gives each element of a page its role, and finds the heading that the page is about.

import type { PageBody } from '../../../documents/body.ts';
import { memoized } from '../../../documents/memoized.ts';
import { wordPattern } from '../element-names.ts';
import { type Box, outlineOf } from '../outline.ts';
import { type Role, roleFinder } from './roles.ts';
import { findHeadline, type Headline } from './title.ts';

export interface Layout {
  boxes: readonly Box[];
  /** By the index of the box. */
  roles: readonly Role[];
  headline: Headline;
}

/** In letters. An element around the headline with fewer is just the article's header. */
const LEAST_FRAME = 600;
const EMBED_NAME = wordPattern('social* *embed*');

/** A post that an article quotes is part of it, though its wrapper is named after social media. */
function clearWrappers(quote: Box, roles: Role[]): void {
  for (let box = quote.parent; box?.letters === quote.letters && box.element.name === 'div'; box = box.parent) {
    if (roles[box.index] === 'boilerplate' && EMBED_NAME.test(box.words)) roles[box.index] = undefined;
  }
}

function build(body: PageBody): Layout {
  const boxes = outlineOf(body);
  const roleOf = roleFinder();
  let codeEnd = -1;
  const roles = boxes.map((box) => {
    // A highlighter's `comment` is part of the code.
    if (box.index <= codeEnd) return undefined;
    if (box.element.name === 'pre' || box.element.name === 'code') codeEnd = box.last;
    return roleOf(box);
  });
  for (const box of boxes) if (box.element.name === 'blockquote') clearWrappers(box, roles);
  const headline = findHeadline(body, boxes);
  // What holds the headline and much more is the page's frame, whatever it is called.
  for (let box = headline.box?.parent; box; box = box.parent) {
    if (box.letters >= LEAST_FRAME && roles[box.index] !== 'content') roles[box.index] = undefined;
  }
  return { boxes, roles, headline };
}

export const layoutOf = memoized(build);
