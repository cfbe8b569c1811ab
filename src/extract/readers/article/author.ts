// Finds an article's authors: in what the page declares, then in its byline.
import { isObject } from '../../../core/json.ts';
import type { PageBody } from '../../../documents/body.ts';
import { textOf } from '../../../documents/text.ts';
import { wordPattern } from '../element-names.ts';
import { metaValues } from '../meta.ts';
import { type Box, contains } from '../outline.ts';
import { isShort } from '../short-boxes.ts';
import { comparable } from '../word-lists.ts';
import { isFullName, namesIn } from './author-names.ts';
import { declared, siteNamesOf, tags, textsIn } from './declared.ts';
import { BYLINE_LABEL } from './phrases.ts';
import { boxesAround, ownBoxes } from './surroundings.ts';

const AUTHOR_TAGS = 'author article:author parsely-author dc.creator dcterms.creator sailthru.author byl';
const AUTHOR_NAME = wordPattern('*author* autor* auteur* auth_name byline* by_line writer');
const PROFILE_URL = /\/(?:authors?|autor(?:en|in|es)?|auteurs?|staff|journalists?)\/[^/]/;
const LONGEST_BYLINE = 160;
const MOST_BYLINES = 30;
/** In `4 May 2024 | Ines Varga`, and not in a sentence that happens to hold `by`. */
const OPENS_A_PART = /(?:^|[\d|·•,–—-] ?)$/;

const fitsByline = (box: Box) => isShort(box, LONGEST_BYLINE);
const namesInAll = (texts: string[]) =>
  texts.filter(({ length }) => length <= LONGEST_BYLINE).flatMap((text) => namesIn(text, true));
const NAME_ONLY = wordPattern('author_name');

/** A link to a profile, or an element for just the name, holds nothing else. */
const isOnlyName = ({ element: { attribs }, words }: Box) =>
  attribs.rel === 'author' || PROFILE_URL.test(attribs.href ?? '') || NAME_ONLY.test(words);
const namesInBox = (box: Box) => namesIn(textOf(box.element), isOnlyName(box));

const isMarked = (box: Box) => AUTHOR_NAME.test(box.words) || isOnlyName(box);

/** An element of its own shows where a name ends, so the innermost marked ones are read before the whole byline. */
function* markedNames(boxes: Box[]): Generator<string[]> {
  const marked = boxes.filter((box) => fitsByline(box) && isMarked(box)).slice(0, MOST_BYLINES);
  const within = (outer: Box) => marked.filter((box) => box !== outer && contains(outer, box));
  for (const box of marked) {
    const innermost = within(box).filter((inner) => within(inner).length === 0);
    const names = innermost.flatMap(namesInBox);
    yield names.some(isFullName) ? names.filter(isFullName) : names;
    yield namesInBox(box);
  }
}

function* labelledNames(boxes: Box[]): Generator<string[]> {
  for (const box of boxes.filter(fitsByline)) {
    const text = textOf(box.element);
    const label = BYLINE_LABEL.exec(text);
    if (!label || !OPENS_A_PART.test(text.slice(0, label.index))) continue;
    // `By train` is no byline. One word will do only after a date, or after more than `by`.
    const isSure = label.index > 0 || /[ :]/.test(label[0].trim());
    yield namesIn(text).filter((name) => isSure || isFullName(name));
  }
}

/** From the surest to the least sure. A site's meta tags often name its owner on every page. */
function* candidates(body: PageBody): Generator<string[]> {
  yield namesInAll(metaValues(body, 'citation_author'));
  const { author } = declared(body);
  const isOrganization = isObject(author) && /Organization$/.test(String(author['@type']));
  const stated = namesInAll(textsIn(author));
  if (!isOrganization) yield stated;
  const around = boxesAround(body);
  const inTags = tags(body, AUTHOR_TAGS).map(namesInAll);
  const shown = [...markedNames(around), ...labelledNames(around)];
  yield* shown.filter((names) => names.some(isFullName));
  yield stated;
  yield* shown;
  yield* inTags;
  yield namesInAll(textsIn(declared(body, ['WebPage', 'Recipe']).author));
  for (const names of markedNames(ownBoxes(body))) yield names.filter(isFullName);
}

/** Their names, joined by commas. The publisher is no author. */
export function authorOf(body: PageBody): string | null {
  const publishers = siteNamesOf(body);
  let short: string | undefined;
  for (const names of candidates(body)) {
    const authors = [...new Set(names)].filter((name) => !publishers.includes(comparable(name))).join(', ');
    if (authors === '') continue;
    // A first name or an account gives way to the full name that it stands for.
    if (isFullName(authors) && comparable(authors).includes(comparable(short ?? ''))) return authors;
    short ??= authors;
  }
  return short ?? null;
}
