// Finds the date on which an article was published: in what the page declares, then in what it shows.
import type { Json } from '../../../core/json.ts';
import type { PageBody } from '../../../documents/body.ts';
import { filterBelow } from '../../../documents/nodes.ts';
import { rawTextOf, textOf } from '../../../documents/text.ts';
import { dateReader } from '../../values/date.ts';
import { wordPattern } from '../element-names.ts';
import type { Box } from '../outline.ts';
import { isShort } from '../short-boxes.ts';
import { declared, tags } from './declared.ts';
import { layoutOf } from './layout.ts';
import { PUBLISHED, UPDATED } from './phrases.ts';
import { boxesAround, ownBoxes } from './surroundings.ts';

export type ReadDate = (written: Json) => string | undefined;

const PUBLISHED_TAGS = `article:published_time og:article:published_time og:published_time article:published datePublished
  parsely-pub-date citation_publication_date citation_date dcterms.issued dc.date.issued pubdate publishdate publish-date
  publish_date publication_date published_time og:pubdate sailthru.date dcterms.created dc.date.created dateCreated`;
/** Some sites put the time of the last change, or of the request, here. */
const VAGUE_TAGS = 'dc.date dcterms.date date';
const MODIFIED_TAGS = 'article:modified_time og:updated_time dateModified dcterms.modified last-modified';
const DATE_NAME = wordPattern('date* *date datum published pub_date posted timestamp time created fecha');
const FOOTER_NAME = wordPattern('meta* *metadata footer byline submitted');
const MODIFIED_NAME = /^(?!.* (?:publish|entry date)).* (?:modified|updated?) /;
const IN_SCRIPT =
  /["'_](?:date_?published|(?:first_?)?publi(?:sh(?:ed)?|cation)_?(?:date|time|at)|pub_?date)["']?\s*:\s*["']([^"']{8,40})/i;
/** A date in running text is more often that of an event. */
const LONGEST_LINE = 140;
const LONGEST_LABELLED_LINE = 400;
const MOST_DATES = 50;
/** How much of the text before a date may be its label. */
const LABEL_LENGTH = 30;
const SENTENCE = /^.{60,}\p{L}{3}[.!?]$/u;
const HAS_YEAR = /(?:19|20)\d{2}|\d\.\d\d?\.\d\d|\d\/\d\d?\/\d\d/;

const TIMESTAMP = /^\d{10,13}$/;
const IN_ADDRESS = /\/((?:19|20)\d{2})[/-]?([01]\d)[/-]?([0-3]\d)[/_-]/;

const MOST_LANGUAGES = 50;
const readers = new Map<string, ReadDate>();

const isLine = (box: Box) => isShort(box, LONGEST_LINE);
const isMarked = ({ element, words }: Box) => element.name === 'time' || DATE_NAME.test(words);

function isLabelled({ element }: Box, label: RegExp): boolean {
  const text = textOf(element);
  return HAS_YEAR.test(text) && label.test(text);
}

function isUpdate(box: Box): boolean {
  if (MODIFIED_NAME.test(box.words)) return true;
  if (box.letters > 0 && !isShort(box, LONGEST_LABELLED_LINE)) return false;
  const own = box.letters > 0 ? textOf(box.element) : '';
  const line = box.parent && isLine(box.parent) ? textOf(box.parent.element) : own;
  const upToDate = line.slice(0, line.indexOf(own) + Math.max(0, own.search(/\d/)));
  return UPDATED.test(upToDate.slice(-LABEL_LENGTH));
}

/** A short line that is no sentence, or a longer one that says what its date is. */
function isDateLine({ block }: Box): boolean {
  if (!isShort(block, LONGEST_LABELLED_LINE)) return false;
  if (FOOTER_NAME.test(block.words) || isLabelled(block, PUBLISHED) || isLabelled(block, UPDATED)) return true;
  return isLine(block) && !SENTENCE.test(textOf(block.element));
}

function* shownIn(boxes: Box[]): Generator<string | undefined> {
  for (const box of boxes) {
    const { attribs } = box.element;
    const time = isLine(box) ? filterBelow(box.element, ({ name }) => name === 'time')[0] : undefined;
    yield attribs.datetime ?? attribs.content ?? time?.attribs.datetime;
    if (isShort(box, LONGEST_LABELLED_LINE)) yield textOf(box.element);
    if (isMarked(box)) yield attribs.title;
  }
}

/** From the surest to the least sure. A page that gives only the date of its last change has that date. */
function* datesOf(body: PageBody): Generator<Json | undefined> {
  const article = declared(body);
  yield* [article.datePublished].flat();
  yield* tags(body, PUBLISHED_TAGS).flat();
  yield declared(body, ['WebPage', 'Recipe', 'Review']).datePublished;
  yield article.dateCreated;

  const around = boxesAround(body);
  const lines = around.filter(
    (box) =>
      isShort(box, LONGEST_LABELLED_LINE) && (isLine(box) || box.ownLetters > 0) && HAS_YEAR.test(textOf(box.element)),
  );
  const marked = around.filter(isMarked);
  yield* shownIn(marked.filter((box) => !isUpdate(box)));
  yield IN_ADDRESS.exec(body.response.url)?.slice(1).join('-');
  yield* shownIn(lines.filter((box) => isDateLine(box) && !isUpdate(box)));
  yield* tags(body, VAGUE_TAGS).flat();
  for (const script of filterBelow(body.tree, ({ name }) => name === 'script'))
    yield IN_SCRIPT.exec(rawTextOf(script))?.[1];

  const elsewhere = ownBoxes(body).filter((box) => box.ownLetters > 0 && isLine(box));
  yield* shownIn(elsewhere.filter((box) => isMarked(box) || isLabelled(box, PUBLISHED)).slice(0, MOST_DATES));
  yield* shownIn([...marked, ...lines.filter(isDateLine)]);
  yield article.dateModified;
  yield* tags(body, MODIFIED_TAGS).flat();
  yield* shownIn(elsewhere.filter((box) => isLabelled(box, UPDATED)).slice(0, MOST_DATES));
}

/** `03/04/2026` has a meaning if the page says where it is from. Plain `en` does not say. */
function dayInLanguageOf(body: PageBody, written: Json): string | undefined {
  const language = layoutOf(body).boxes[0]?.element.attribs.lang?.toLowerCase() ?? '';
  if (!/^[a-z]{2}(?:-[a-z]{2})?$/.test(language) || language === 'en') return undefined;
  if (readers.size >= MOST_LANGUAGES) readers.clear();
  const read = readers.get(language) ?? dateReader({ locale: language });
  readers.set(language, read);
  // The field's time zone is not known here, so a time would be a guess.
  return read(written)?.slice(0, 10);
}

export function publishedOf(body: PageBody, readDate: ReadDate): string | null {
  for (const written of datesOf(body)) {
    if (!written || (typeof written === 'string' && !HAS_YEAR.test(written) && !TIMESTAMP.test(written))) continue;
    const date = readDate(written) ?? dayInLanguageOf(body, written);
    // Publishing systems write the year 1 or 1970 for "no date".
    if (date !== undefined && !/^(?:0|1970-01-01)/.test(date)) return date;
  }
  return null;
}
