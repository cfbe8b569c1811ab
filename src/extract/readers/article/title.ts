// Finds an article's title: the heading that the page's declared titles confirm, or else the best of those.
import type { PageBody } from '../../../documents/body.ts';
import { findBelow } from '../../../documents/nodes.ts';
import { textOf } from '../../../documents/text.ts';
import { wordPattern } from '../element-names.ts';
import type { Box } from '../outline.ts';
import { isShort } from '../short-boxes.ts';
import { comparable } from '../word-lists.ts';
import { declared, siteNamesOf, tags, textsIn } from './declared.ts';
import { isHeading } from './roles.ts';

export interface Headline {
  text: string | null;
  /** Where the page shows it. */
  box: Box | undefined;
}

interface Heading {
  text: string;
  box: Box;
}

const SEPARATOR = / (?:[|\-–—·•»«›/~]|::|\|\|) | ?[|｜] ?/;
const TITLE_NAME = wordPattern('*title* headline* heading titel titre titulo');
const SITE_TITLE_NAME = wordPattern('logo brand* (?:site|blog)_(?:title|name)');
const LONGEST_TITLE = 300;
const MOST_HEADINGS = 200;
/** How much of a title a heading must be, what its first part counts as, and what the heading's tag adds. */
const LEAST_SHARE = 0.4;
const FIRST_PART_SHARE = 0.5;
const BONUS = { h1: 0.5, heading: 0.1 };

const headingText = ({ element }: Box) => textOf(element).replace(/ ?[¶#]$/, '');

/** Titles are often `Article | Section | Site`, or the reverse. */
function withoutSiteName(title: string, siteNames: string[]): string {
  const parts = title.split(SEPARATOR);
  const [first = '', last = ''] = [parts[0], parts.at(-1)];
  if (parts.length === 1) return title;
  const cutEnd = () => title.slice(0, title.length - last.length).replace(/ ?\S{1,2} ?$/, '');
  if (siteNames.includes(comparable(last))) return cutEnd();
  if (siteNames.includes(comparable(first))) return title.slice(first.length).replace(/^ ?\S{1,2} ?/, '');
  return title;
}

function longestPart(title: string, separator = SEPARATOR): string {
  return title.split(separator).reduce((best, part) => (part.length > best.length ? part : best));
}

/** Titles for search engines often differ from the one that is shown, but share most of its words. */
function resembles({ text }: Heading, titles: string[]): boolean {
  const words = text.split(' ').map(comparable).filter(Boolean);
  const known = new Set(titles.flatMap((title) => title.split(' ').map(comparable)));
  return words.length > 1 && words.filter((word) => known.has(word)).length >= words.length * LEAST_SHARE;
}

function headingsOf(boxes: readonly Box[], siteNames: string[]): Heading[] {
  return boxes
    .filter((box) => isShort(box, LONGEST_TITLE) && (isHeading(box) || TITLE_NAME.test(box.words)))
    .filter((box) => !SITE_TITLE_NAME.test(box.words + (box.parent?.words ?? '')))
    .slice(0, MOST_HEADINGS)
    .map((box) => ({ box, text: headingText(box) }))
    .filter(({ text }) => ![...siteNames, ''].includes(comparable(text)));
}

/** The heading that makes up most of a declared title, or its first part. */
function confirmedHeading(headings: Heading[], titles: string[]): Heading | undefined {
  const wholes = titles.map(comparable);
  const firstParts = titles.map((title) => comparable(title.split(SEPARATOR)[0] ?? ''));
  let best: Heading | undefined;
  let bestScore = 0;
  for (const heading of headings) {
    const text = comparable(heading.text);
    const shares = wholes.map((title) => (title.includes(text) ? text.length / title.length : 0));
    const share = Math.max(firstParts.includes(text) ? FIRST_PART_SHARE : 0, ...shares);
    const bonus = heading.box.element.name === 'h1' ? BONUS.h1 : isHeading(heading.box) ? BONUS.heading : 0;
    if (share >= LEAST_SHARE && share + bonus > bestScore) [best, bestScore] = [heading, share + bonus];
  }
  return best;
}

/** A heading may open with a kicker or a date. The title proper is then an element inside it. */
function titleInside({ box }: Heading, boxes: readonly Box[], titles: string[]): string | undefined {
  const wholes = titles.map(comparable);
  return boxes
    .slice(box.index + 1, Math.min(box.last + 1, box.index + MOST_HEADINGS))
    .filter((part) => part.letters > box.letters / 2)
    .map(headingText)
    .find((text) => wholes.includes(comparable(text)));
}

export function findHeadline(body: PageBody, boxes: readonly Box[]): Headline {
  const siteNames = siteNamesOf(body);
  const stated = [...tags(body, 'og:title twitter:title').flat(), ...textsIn(declared(body).headline)]
    .filter((title) => !siteNames.includes(comparable(title)))
    .map((title) => withoutSiteName(title, siteNames));
  const tab = body.kind === 'html' ? findBelow(body.tree, ({ name }) => name === 'title') : null;
  const tabTitle = withoutSiteName(tab ? textOf(tab) : '', siteNames);
  const titles = [...stated, tabTitle].filter((title) => comparable(title) !== '');

  const headings = headingsOf(boxes, siteNames);
  const h1s = headings.filter(({ box }) => box.element.name === 'h1');
  const h1 = h1s.find(({ box }) => TITLE_NAME.test(box.words)) ?? h1s[0];
  const confirmed = confirmedHeading(headings, titles);
  const chosen = confirmed && (isHeading(confirmed.box) || !h1) ? confirmed : h1;
  const inside = chosen && titleInside(chosen, boxes, titles);
  if (inside) return { text: inside, box: chosen.box };
  if (confirmed && chosen === confirmed) return confirmed;
  if (h1) {
    const isOnly = h1s.length === 1 && (h1.text.includes(' ') || stated.length === 0);
    const addsToTitle = stated.length > 0 && titles.some((title) => comparable(h1.text).includes(comparable(title)));
    if ((isOnly || resembles(h1, titles)) && !addsToTitle) return h1;
  }
  const statedTitle = stated[0] && longestPart(stated[0], / \| /);
  return { text: statedTitle ?? confirmed?.text ?? (longestPart(tabTitle) || h1?.text || null), box: chosen?.box };
}
