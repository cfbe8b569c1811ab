// Ends a formatting element such as `b` or `a`, also where it overlaps a block, as in `<b><p></b>`.
// https://html.spec.whatwg.org/multipage/parsing.html#adoption-agency-algorithm
import type { Element } from 'domhandler';
import type { OpenElements } from './open-elements.ts';
import { MARKER, SCOPE, SPECIAL, type Tag, UnusualMarkup } from './tags.ts';

/** The standard's bounds: on the blocks that one end tag repairs, and on the formatting that goes along with each. */
const MOST_BLOCKS = 8;
const MOST_CARRIED = 3;

/** An open element is the last child of its parent. */
function detach(element: Element): void {
  element.parent?.children.pop();
  if (element.prev) element.prev.next = null;
  element.prev = null;
}

/** The position of the outermost open special element inside the one at `index`, or -1. */
function blockInside(open: OpenElements, index: number): number {
  for (let inner = index + 1; inner < open.depth; inner++) if (open.tagAt(inner).flags & SPECIAL) return inner;
  return -1;
}

/** Moves a block out of the formatting element, and puts a copy of that around the block's content. */
function moveBlockOut(open: OpenElements, index: number, blockIndex: number): void {
  const [formatting, ...between] = open.entriesFrom(index);
  const [block, ...inside] = between.splice(blockIndex - index - 1);
  if (!formatting || !block) return;
  while (open.depth > index) open.close();
  detach(block.element);
  for (const { tag, element } of between.slice(-MOST_CARRIED)) {
    if (tag.group === 'formatting') open.openCopy(tag, element);
  }
  open.place(block.element);
  const content = block.element.children;
  block.element.children = [];
  open.enter(block.tag, block.element);
  const copy = open.openCopy(formatting.tag, formatting.element);
  copy.children = content;
  for (const child of content) child.parent = copy;
  open.resumeAtEnd();
  for (const { tag, element } of inside) open.enter(tag, element);
  open.linking = undefined;
}

export function endFormatting(open: OpenElements, tag: Tag): void {
  if (open.forgetInterrupted(tag)) return;
  for (let blocks = 0; blocks < MOST_BLOCKS; blocks++) {
    const index = open.find(tag, MARKER);
    const blockIndex = index < 0 ? -1 : blockInside(open, index);
    if (blockIndex >= 0 && open.innermost(SCOPE) > index) throw new UnusualMarkup('formatting that ends in a table');
    if (blockIndex < 0) {
      open.closeFrom(index);
      return;
    }
    moveBlockOut(open, index, blockIndex);
  }
}
