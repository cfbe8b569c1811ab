// Finds what stands inside an article's element but is not the article: links to others, bylines, forms, captions.
import type { Element } from 'domhandler';
import { nameSet } from '../../../documents/nodes.ts';
import { textOf } from '../../../documents/text.ts';
import { type Box, contains } from '../outline.ts';
import { boxesIn, isShort } from '../short-boxes.ts';
import type { Layout } from './layout.ts';
import { APPEAL, CREDIT, POINTER, PROMOTION } from './phrases.ts';
import { type Amounts, isSetAside } from './prose.ts';
import { isHeading } from './roles.ts';

/** An element with more of its letters in links than this is a list of links. */
const MOST_LINKED = 0.5;
const MOST_LINKED_IN_PARAGRAPH = 0.85;
/** In letters: a caption, or a line that points elsewhere; a label that introduces what follows. */
const LONGEST_NOTE = 250;
const LONGEST_LABEL = 60;
const LONGEST_TEASER = 500;
/** A teaser has no more paragraphs than this, and a widget with links has less prose. */
const MOST_TEASER_PARAGRAPHS = 2;
const LEAST_WIDGET_PROSE = 0.6;
const QUOTED = /^["“„«‘']/;
const ADDRESS = /^(?:https?:|www\.|[^\s@]+@)\S+$/;
/** Their list or table is judged as a whole. */
const PARTS = nameSet('li tr td th thead tbody tfoot dd dt');
const TEXT_BLOCKS = nameSet('p pre blockquote table ul ol dl h1 h2 h3 h4 h5 h6');

export interface Clutter {
  leftOut: Set<Element>;
  /** They belong with their pictures, so plain text has neither. */
  captions: Set<Element>;
}

type Kind = keyof Clutter | undefined;

/** A short line that points elsewhere, asks for something or credits a picture. What someone said is none. */
function kindOfNote(box: Box): Kind {
  const text = isShort(box, LONGEST_NOTE) ? textOf(box.element) : '';
  if (QUOTED.test(text)) return undefined;
  if (POINTER.test(text) || APPEAL.test(text) || PROMOTION.test(text)) return 'leftOut';
  return CREDIT.test(text) ? 'captions' : undefined;
}

function isLinkList(box: Box, { letters, linked }: Amounts): boolean {
  const isParagraph = box.ownLetters > 0 || box.element.name === 'p';
  const mostLinked = (letters[box.index] ?? 0) * (isParagraph ? MOST_LINKED_IN_PARAGRAPH : MOST_LINKED);
  if ((linked[box.index] ?? 0) <= mostLinked) return false;
  return !(isShort(box, LONGEST_TEASER) && ADDRESS.test(textOf(box.element)));
}

/** A heading that leads to another page, with a few words about it. */
function isTeaser(inner: Box[], { linked, ownProse }: Amounts): boolean {
  const isLinkedHeading = (part: Box) =>
    isHeading(part) && part.letters > 0 && (linked[part.index] ?? 0) >= part.letters;
  const leadsElsewhere = ({ element }: Box) => /^[^#]+$/.test(element.attribs.href ?? '');
  const paragraphs = inner.filter(({ element, index }) => element.name === 'p' && ownProse[index]);
  return inner.some(isLinkedHeading) && inner.some(leadsElsewhere) && paragraphs.length <= MOST_TEASER_PARAGRAPHS;
}

function isOnlyPicture(box: Box, inner: Box[]): boolean {
  const names = inner.map(({ element }) => element.name);
  const isText = (name: string) => TEXT_BLOCKS.has(name) && !(name === 'p' && box.element.name === 'figure');
  return names.includes('img') && !names.some(isText);
}

function kindOf(box: Box, root: Box, { boxes, roles, headline }: Layout, amounts: Amounts): Kind {
  const { index, element } = box;
  const role = roles[index];
  const prose = amounts.prose[index] ?? 0;
  const letters = amounts.letters[index] ?? 0;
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

  const note = kindOfNote(box);
  if (note) return note;
  if (isHeading(box) || element.name === 'table' || element.name === 'blockquote') return undefined;
  if (isLinkList(box, amounts)) return 'leftOut';
  if (TEXT_BLOCKS.has(element.name) || !isShort(box, LONGEST_TEASER)) return undefined;

  const inner = boxesIn(box, boxes);
  if (isTeaser(inner, amounts)) return 'leftOut';
  if (letters <= LONGEST_NOTE && isOnlyPicture(box, inner)) return 'captions';
  const isLinkWidget = role === 'widget' && amounts.linked[index] && prose < letters * LEAST_WIDGET_PROSE;
  return isLinkWidget ? 'leftOut' : undefined;
}

const endOf = ({ lettersBefore, letters }: Box) => lettersBefore + letters;

const isLabel = (box: Box) =>
  box.element.name === 'p' && isShort(box, LONGEST_LABEL) && textOf(box.element).endsWith(':');

/** `holders` are known to hold the text. */
export function clutterIn(root: Box, holders: Set<Box>, layout: Layout, amounts: Amounts): Clutter {
  const clutter: Clutter = { leftOut: new Set(), captions: new Set() };
  /** Headings and labels after which nothing has been kept yet. */
  let unanswered: Box[] = [];
  let hasLostText = false;
  /** The letters up to the end of the last heading or clutter. Any after that are kept text. */
  let passed = 0;

  for (let index = root.index + 1; index <= root.last; index++) {
    const box = layout.boxes[index] as Box;
    const kind = holders.has(box) ? undefined : kindOf(box, root, layout, amounts);
    if (box.lettersBefore > passed) unanswered = [];
    const label = unanswered.at(-1);
    if (kind) {
      clutter[kind].add(box.element);
      hasLostText ||= kind === 'leftOut' && box.letters > 0 && !(label && contains(label, box));
      index = box.last;
      passed = Math.max(passed, endOf(box));
    } else if (label && contains(label, box)) continue;
    else if (isHeading(box) || isLabel(box)) {
      // A heading whose whole section was clutter goes with it.
      if (label && hasLostText && label.element.name >= box.element.name) clutter.leftOut.add(label.element);
      unanswered.push(box);
      hasLostText = false;
      passed = endOf(box);
    } else if (box.element.name === 'img') unanswered = [];
  }
  if (endOf(root) > passed) return clutter;
  for (const box of unanswered) if (hasLostText || box.letters <= LONGEST_LABEL) clutter.leftOut.add(box.element);
  return clutter;
}
