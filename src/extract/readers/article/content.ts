// Finds the element that holds a page's main text, and the parts of it that are not the article.

import type { PageBody } from '../../../documents/body.ts';
import { memoized } from '../../../documents/memoized.ts';
import { type Box, contains } from '../outline.ts';
import { type Clutter, clutterIn } from './clutter.ts';
import { type Layout, layoutOf } from './layout.ts';
import { type Amounts, LABEL_LENGTH, measure } from './prose.ts';
import { isHeading, type Role } from './roles.ts';

export interface Content extends Clutter {
  root: Box;
  /** Paragraphs between the headline and the root, which open the article. */
  lead: Box[];
}

/** How much of a paragraph's prose counts for its parent, grandparent and so on. */
const SHARE_BY_LEVEL = [1, 0.6, 0.35, 0.2];
/** What prose is worth inside an element of each role. Names can mislead, so none is worth nothing. */
const WORTH: Record<NonNullable<Role>, number> = {
  comments: 0.03,
  consent: 0.01,
  hidden: 0.15,
  'other articles': 0.05,
  boilerplate: 0.15,
  details: 0.3,
  caption: 0.3,
  widget: 0.7,
  content: 1,
};

/** A score is raised if the element is named as content, and lowered above the headline or far below it, in letters. */
const NAMED_BONUS = 1.5;
const ABOVE_HEADLINE = 0.4;
const HALVING_GAP = 2000;
/** What an ancestor must add to take over, as a share of the prose so far. An element named as content is trusted. */
const LEAST_ADDED = { byNamed: 0.05, toNamed: 0.4, otherwise: 0.25 };
const LEAST_PROSE_SHARE = 0.4;
const SHORTEST_LEAD = 70;

/** The element with most prose directly in it, or just below. */
function coreOf({ boxes, roles, headline }: Layout, { ownProse }: Amounts): Box | undefined {
  const worth = new Float64Array(boxes.length);
  const scores = new Float64Array(boxes.length);
  for (const box of boxes) {
    const role = roles[box.index];
    const outer = box.parent ? (worth[box.parent.index] ?? 1) : 1;
    worth[box.index] = Math.min(outer, role ? WORTH[role] : 1);
    const prose = (ownProse[box.index] ?? 0) * (worth[box.index] ?? 1);
    if (prose === 0) continue;
    const isParagraph = /^(?:p|li|pre|h\d|dd|dt)$/.test(box.element.name);
    let holder = isParagraph ? box.parent : box;
    for (const share of SHARE_BY_LEVEL) {
      if (!holder) break;
      scores[holder.index] = (scores[holder.index] ?? 0) + prose * share;
      // A mere wrapper is no level of its own.
      const { letters } = holder;
      do holder = holder.parent;
      while (holder?.parent && holder.letters === letters);
    }
  }
  let [best, bestScore] = [boxes[0], 0];
  for (const box of boxes) {
    let score = scores[box.index] ?? 0;
    if (score === 0) continue;
    if (roles[box.index] === 'content') score *= NAMED_BONUS;
    if (headline.box) {
      const gap = box.lettersBefore - headline.box.lettersBefore;
      if (box.last < headline.box.index) score *= ABOVE_HEADLINE;
      else if (gap > 0) score /= 1 + gap / HALVING_GAP;
    }
    if (score > bestScore) [best, bestScore] = [box, score];
  }
  return best;
}

/** An article may be split into several sections. An ancestor takes over if what it adds is much, and is prose. */
function widened(core: Box, { roles, headline }: Layout, { prose, letters }: Amounts): Box {
  let root = core;
  for (let outer = core.parent; outer; outer = outer.parent) {
    const inner = prose[root.index] ?? 0;
    const added = (prose[outer.index] ?? 0) - inner;
    const addedLetters = (letters[outer.index] ?? 0) - (letters[root.index] ?? 0);
    const isNamed = roles[outer.index] === 'content' && roles[root.index] !== 'content';
    const least = isNamed
      ? LEAST_ADDED.byNamed
      : roles[root.index] === 'content'
        ? LEAST_ADDED.toNamed
        : LEAST_ADDED.otherwise;
    if (added >= inner * least && added >= addedLetters * LEAST_PROSE_SHARE) root = outer;
    if (headline.box && contains(outer, headline.box) && outer.letters > core.letters) break;
    if (outer.element.name === 'main') break;
  }
  return root;
}

function leadOf(root: Box, { boxes, roles, headline }: Layout, { ownProse, linked }: Amounts): Box[] {
  const lead: Box[] = [];
  if (!headline.box || root.lettersBefore - headline.box.lettersBefore > HALVING_GAP) return lead;
  for (let index = headline.box.last + 1; index < root.index; index++) {
    const box = boxes[index] as Box;
    const role = roles[index];
    if (contains(box, root)) continue;
    if ((role && role !== 'content' && role !== 'widget') || box.element.name === 'figure') index = box.last;
    else if (
      isHeading(box)
        ? !linked[index] && box.letters >= SHORTEST_LEAD
        : (ownProse[index] ?? 0) >= SHORTEST_LEAD - LABEL_LENGTH
    ) {
      lead.push(box);
      index = box.last;
    }
  }
  return lead;
}

/** The children that are named alike and hold most of an element's prose, such as the paragraphs behind a paywall. */
function bulkOf(core: Box, { boxes }: Layout, { prose }: Amounts): Box[] {
  const children = boxes.slice(core.index + 1, core.last + 1).filter(({ parent }) => parent === core);
  const proseByWords = new Map<string, number>();
  let total = 0;
  for (const { index, words } of children) {
    proseByWords.set(words, (proseByWords.get(words) ?? 0) + (prose[index] ?? 0));
    total += prose[index] ?? 0;
  }
  const bulk = children.filter(({ words }) => words.trim() !== '' && (proseByWords.get(words) ?? 0) > total / 2);
  return bulk.length > 1 ? bulk : [];
}

function find(body: PageBody): Content | undefined {
  const page = layoutOf(body);
  const named = measure(page);
  const core = coreOf(page, named);
  if (!core?.letters) return undefined;
  // Whatever the elements around the main text are called, they are not boilerplate.
  const roles = [...page.roles];
  for (let box: Box | undefined = core; box; box = box.parent)
    if (roles[box.index] !== 'content') roles[box.index] = undefined;
  for (const box of bulkOf(core, page, named)) roles[box.index] = undefined;
  const layout = { ...page, roles };
  const amounts = measure(layout);
  const root = widened(core, layout, amounts);
  return { root, lead: leadOf(root, layout, amounts), ...clutterIn(root, layout, amounts) };
}

export const contentOf = memoized(find);
