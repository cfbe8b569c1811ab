// Finds the element that holds a page's main text, and the parts of it that are not the article.

import type { PageBody } from '../../../documents/body.ts';
import { memoized } from '../../../documents/memoized.ts';
import { type Box, closest, contains } from '../outline.ts';
import { type Clutter, clutterIn } from './clutter.ts';
import { type Layout, layoutOf } from './layout.ts';
import { type Amounts, isSetAside, LABEL_LENGTH, measure } from './prose.ts';
import { isHeading, type Role } from './roles.ts';

export interface Content extends Clutter {
  root: Box;
  /** Paragraphs between the headline and the root, which open the article. */
  lead: Box[];
  /** The letters of running text in the root. */
  prose: number;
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
/** What prose is worth in an article that follows the headline's own, as on a page that scrolls without end. */
const NEXT_ARTICLE = 0.25;
/** And outside the `<main>` that has the headline and some prose. */
const OUTSIDE_MAIN = 0.25;
/** What an ancestor must add to take over, as a share of the prose so far. An element named as content is trusted. */
const LEAST_ADDED = { byNamed: 0.05, toNamed: 0.4, otherwise: 0.25 };
const LEAST_PROSE_SHARE = 0.4;
const SHORTEST_LEAD = 70;
const PARAGRAPH = /^(?:p|li|pre|h\d|dd|dt)$/;
/** The share of the prose that elements of one name must hold to be the text, whatever that name is. */
const LEAST_BULK = { children: 0.5, deeper: 0.75 };

const articleAround = (box: Box | undefined) => closest(box, ({ element }) => element.name === 'article');

/** The texts of later articles, which are named as that of the headline's own. */
function laterTexts({ boxes, roles, headline }: Layout, { prose }: Amounts): Set<Box> {
  const article = articleAround(headline.box);
  if (!article) return new Set();
  const texts = boxes.filter(({ index }) => roles[index] === 'content' && prose[index]);
  const ownNames = new Set(texts.filter((box) => contains(article, box)).map(({ words }) => words));
  return new Set(texts.filter((box) => box.index > article.last && ownNames.has(box.words) && articleAround(box)));
}

/** The element with most prose directly in it, or just below. */
function coreOf(layout: Layout, amounts: Amounts): Box | undefined {
  const { boxes, roles, headline } = layout;
  const later = laterTexts(layout, amounts);
  const main = closest(headline.box, ({ element }) => element.name === 'main');
  const isOutsideMain = (box: Box) => main && amounts.prose[main.index] && !contains(main, box);
  const worth = new Float64Array(boxes.length);
  const scores = new Float64Array(boxes.length);
  for (const box of boxes) {
    const role = roles[box.index];
    const outer = box.parent ? (worth[box.parent.index] ?? 1) : 1;
    worth[box.index] = Math.min(outer, role ? WORTH[role] : 1, later.has(box) ? NEXT_ARTICLE : 1);
    const prose = (amounts.ownProse[box.index] ?? 0) * (worth[box.index] ?? 1);
    if (prose === 0) continue;
    const weight = isOutsideMain(box) ? OUTSIDE_MAIN : 1;
    const isParagraph = PARAGRAPH.test(box.element.name);
    let holder = isParagraph ? box.parent : box;
    for (const share of SHARE_BY_LEVEL) {
      if (!holder) break;
      scores[holder.index] = (scores[holder.index] ?? 0) + prose * weight * share;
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
  if (core.element.name === 'main') return core;
  let root = core;
  for (let outer = core.parent; outer; outer = outer.parent) {
    const inner = prose[root.index] ?? 0;
    const added = (prose[outer.index] ?? 0) - inner;
    const addedLetters = (letters[outer.index] ?? 0) - (letters[root.index] ?? 0);
    let least = roles[outer.index] === 'content' ? LEAST_ADDED.byNamed : LEAST_ADDED.otherwise;
    if (roles[root.index] === 'content') least = LEAST_ADDED.toNamed;
    if (added >= inner * least && added >= addedLetters * LEAST_PROSE_SHARE) root = outer;
    if (headline.box && contains(outer, headline.box) && outer.letters > core.letters) break;
    if (outer.element.name === 'main') break;
  }
  return root;
}

/** Adverts split an article's text into elements of one name. This is what holds them all. */
function withNamesakes(root: Box, { boxes, roles, headline }: Layout, { prose }: Amounts): Box {
  const article = articleAround(root) ?? closest(root, (outer) => contains(outer, headline.box ?? root));
  if (!article || roles[root.index] !== 'content') return root;
  let holder = root;
  for (let index = article.index + 1; index <= article.last; index++) {
    const box = boxes[index] as Box;
    if (box.element.name === 'article' || isSetAside(roles[index])) index = box.last;
    else if (box.words === root.words && prose[index])
      holder = closest(holder, (outer) => contains(outer, box)) ?? holder;
  }
  return holder;
}

function leadOf(root: Box, { boxes, roles, headline }: Layout, { ownProse, linked }: Amounts): Box[] {
  const lead: Box[] = [];
  if (!headline.box || root.lettersBefore - headline.box.lettersBefore > HALVING_GAP) return lead;
  for (let index = headline.box.last + 1; index < root.index; index++) {
    const box = boxes[index] as Box;
    const role = roles[index];
    if (contains(box, root)) continue;
    const isLead = isHeading(box)
      ? !linked[index] && box.letters >= SHORTEST_LEAD
      : (ownProse[index] ?? 0) >= SHORTEST_LEAD - LABEL_LENGTH;
    if (isSetAside(role) || box.element.name === 'figure') index = box.last;
    else if (isLead) {
      lead.push(box);
      index = box.last;
    }
  }
  return lead;
}

/** The elements that are named alike and hold most of the prose, such as paragraphs behind a paywall or slides. */
function bulkOf(core: Box, { boxes, roles }: Layout, { prose }: Amounts): Box[] {
  const alike = new Map<string, { members: Box[]; prose: number }>();
  let total = prose[core.index] ?? 0;
  for (let index = core.index + 1; index <= core.last; index++) {
    const box = boxes[index] as Box;
    const role = roles[index];
    if (box.parent !== core && (role === 'comments' || role === 'other articles')) index = box.last;
    else if (isSetAside(role) && box.words.trim() !== '') {
      const group = alike.get(box.words) ?? { members: [], prose: 0 };
      alike.set(box.words, group);
      group.members.push(box);
      group.prose += prose[index] ?? 0;
      total += prose[index] ?? 0;
    }
  }
  for (const { members, prose: held } of alike.values()) {
    const least = members.every(({ parent }) => parent === core) ? LEAST_BULK.children : LEAST_BULK.deeper;
    if (members.length > 1 && held > total * least) return members;
  }
  return [];
}

function withAncestors(boxes: Box[]): Set<Box> {
  const all = new Set(boxes);
  for (const { parent } of all) if (parent) all.add(parent);
  return all;
}

function find(body: PageBody): Content | undefined {
  const page = layoutOf(body);
  const named = measure(page);
  const core = coreOf(page, named);
  if (!core?.letters) return undefined;
  // Whatever the elements around the main text are called, they are not clutter.
  const holders = withAncestors([core, ...bulkOf(core, page, named)]);
  const roles = [...page.roles];
  for (const { index } of holders) if (roles[index] !== 'content') roles[index] = undefined;
  const layout = { ...page, roles };
  const amounts = measure(layout);
  const root = withNamesakes(widened(core, layout, amounts), layout, amounts);
  const prose = amounts.prose[root.index] ?? 0;
  return { root, prose, lead: leadOf(root, layout, amounts), ...clutterIn(root, holders, layout, amounts) };
}

export const contentOf = memoized(find);
