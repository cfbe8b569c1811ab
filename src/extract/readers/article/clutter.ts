// Finds what stands inside an article's element but is not the article: links to others, bylines, forms, captions.
import type { Element } from 'domhandler';
import { nameSet } from '../../../documents/nodes.ts';
import { textOf } from '../../../documents/text.ts';
import { type Box, contains } from '../outline.ts';
import type { Layout } from './layout.ts';
import { APPEAL, CREDIT, POINTER } from './phrases.ts';
import { type Amounts, isSetAside } from './prose.ts';
import { isHeading } from './roles.ts';

/** An element with more of its letters in links than this is a list of links. */
const MOST_LINKED = 0.5;
const MOST_LINKED_IN_PARAGRAPH = 0.85;
/** In letters: a caption, or a line that points elsewhere; a label that introduces what follows. */
const LONGEST_NOTE = 250;
const LONGEST_LABEL = 60;
/** Their list or table is judged as a whole. */
const PARTS = nameSet('li tr td th thead tbody tfoot dd dt');
const TEXT_BLOCKS = nameSet('p pre blockquote table ul ol dl h1 h2 h3 h4 h5 h6');

export interface Clutter {
  leftOut: Set<Element>;
  /** They belong with their pictures, so plain text has neither. */
  captions: Set<Element>;
}

type Kind = keyof Clutter | undefined;

function kindOf(box: Box, root: Box, { boxes, roles, headline }: Layout, amounts: Amounts): Kind {
  const { index, element } = box;
  const role = roles[index];
  const [prose = 0, letters = 0, linked = 0] = [amounts.prose[index], amounts.letters[index], amounts.linked[index]];
  if (box === headline.box) return 'leftOut';
  if (role === 'caption') return 'captions';
  if (isSetAside(role)) {
    // A named word in a sentence, such as a tooltip's term or a date, is part of the sentence.
    const isInSentence =
      box.block !== box && role !== 'hidden' && (amounts.ownProse[box.block.index] ?? 0) > LONGEST_LABEL;
    return isInSentence ? undefined : 'leftOut';
  }
  if (box.block !== box || PARTS.has(element.name) || letters === 0) return undefined;
  if (prose > (amounts.prose[root.index] ?? 0) / 2 || element.name === 'pre') return undefined;
  if (element.name === 'form') return 'leftOut';

  const inner = () => boxes.slice(index + 1, box.last + 1);
  if (box.letters <= LONGEST_NOTE) {
    const text = textOf(element);
    if (POINTER.test(text) || APPEAL.test(text)) return 'leftOut';
    if (CREDIT.test(text)) return 'captions';
  }
  if (isHeading(box) || element.name === 'table' || element.name === 'blockquote') return undefined;
  const isAddress = () => /^(?:https?:|www\.|\S+@)\S+$/.test(textOf(element));
  if (
    linked > letters * (box.ownLetters > 0 || element.name === 'p' ? MOST_LINKED_IN_PARAGRAPH : MOST_LINKED) &&
    !isAddress()
  )
    return 'leftOut';
  if (TEXT_BLOCKS.has(element.name) || box.letters > 2 * LONGEST_NOTE) return undefined;

  const isLinkedHeading = (part: Box) =>
    isHeading(part) && part.letters > 0 && (amounts.linked[part.index] ?? 0) >= part.letters;
  const hasPicture = inner().some((part) => part.element.name === 'img');
  const leadsElsewhere = () =>
    inner().some(({ element: { attribs } }) => /^[^#]/.test(attribs.href ?? '') && !attribs.href?.includes('#'));
  if (inner().some(isLinkedHeading) && leadsElsewhere()) return 'leftOut';
  const hasText = inner().some(
    (part) => TEXT_BLOCKS.has(part.element.name) && (part.element.name !== 'p' || element.name !== 'figure'),
  );
  if (hasPicture && !hasText && letters <= LONGEST_NOTE) return 'captions';
  if (role === 'widget' && linked > 0 && prose < letters * 0.6) return 'leftOut';
  return undefined;
}

export function clutterIn(root: Box, layout: Layout, amounts: Amounts): Clutter {
  const clutter: Clutter = { leftOut: new Set(), captions: new Set() };
  /** Headings and labels after which nothing has been kept yet. */
  let unanswered: Box[] = [];
  let hasLostText = false;
  const dropUnanswered = () => {
    for (const { element } of unanswered) clutter.leftOut.add(element);
  };

  for (let index = root.index + 1; index <= root.last; index++) {
    const box = layout.boxes[index] as Box;
    const kind = kindOf(box, root, layout, amounts);
    const label = unanswered.at(-1);
    if (kind) {
      clutter[kind].add(box.element);
      hasLostText ||= kind === 'leftOut' && box.letters > 0 && !(label && contains(label, box));
      index = box.last;
    } else if (label && contains(label, box)) continue;
    else if (
      isHeading(box) ||
      (box.element.name === 'p' && box.letters <= LONGEST_LABEL && textOf(box.element).endsWith(':'))
    ) {
      // A heading whose whole section was clutter goes with it.
      if (label && hasLostText && label.element.name >= box.element.name) clutter.leftOut.add(label.element);
      unanswered.push(box);
      hasLostText = false;
    } else if (box.ownLetters > 0 || box.element.name === 'img') unanswered = [];
  }
  if (hasLostText) dropUnanswered();
  return clutter;
}
