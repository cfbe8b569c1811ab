// Finds a page's main article with Readability, for the `article` source.
import { Readability } from '@mozilla/readability';
import type { Element } from 'domhandler';
import { parseHTML } from 'linkedom';
import { PageError } from '../../core/errors.ts';
import { type PageBody, parseHtml } from '../../documents/body.ts';
import { filterBelow, nameSet } from '../../documents/nodes.ts';
import { rawTextOf, textOf } from '../../documents/text.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import { dateReader } from '../values/date.ts';
import { authorOf, publishedOf, type ReadDate, titleOf } from './article-facts.ts';
import { markdownOf } from './markdown.ts';
import { type Rewrite, rewritten, tag } from './markup.ts';

type Article = Readonly<Record<'text' | 'markdown' | 'html' | 'title' | 'author' | 'published', string | null>>;

const LEFT_OUT = nameSet('script style template svg link base');
const CONTENT = nameSet('article main');
const UNSEEN_CLASS = /(?:^|\s)(?:headerlink|screen-reader-text|sr-only|visually-hidden|skip-link)(?:\s|$)/;
const MOST_ELEMENTS = 100_000;
/** The classes that say what language a block of code is in, or what is a signature. */
const CODE_CLASS = /^(?:language-|lang-|highlight-|sig$)/;

const ANY_DATE = dateReader({});

const parsedArticles = new WeakMap<PageBody, ReturnType<typeof readable>>();

/** Readability keeps these when an article is short. An unclosed `nav` that holds the article is not boilerplate. */
function isBoilerplate(element: Element): boolean {
  const { name, attribs } = element;
  if (UNSEEN_CLASS.test(attribs.class ?? '')) return name !== 'h1';
  const isNavigation = name === 'nav' || attribs.role === 'navigation';
  return isNavigation && filterBelow(element, (inner) => CONTENT.has(inner.name)).length === 0;
}

const forReadability: Rewrite = (element, inner) => {
  const { name, attribs } = element;
  if (LEFT_OUT.has(name) || isBoilerplate(element)) return '';
  // Readability takes lazily loaded images from here.
  if (name === 'noscript')
    return /^\s*<img[^<>]*>\s*$/i.test(rawTextOf(element)) ? tag(name, {}, rawTextOf(element)) : '';
  const kept = Object.entries(attribs).filter(([key]) => !key.startsWith('on'));
  return tag(name, Object.fromEntries(kept), inner(element));
};

function readable(body: PageBody) {
  if (body.kind !== 'html') return null;
  const elements = filterBelow(body.tree, () => true);
  if (elements.length > MOST_ELEMENTS) {
    throw new PageError('too_complex', '`article` reads pages of at most 100,000 elements');
  }
  // Readability takes its document apart, so it gets a copy.
  const { document } = parseHTML(rewritten(body.tree, forReadability));
  Object.defineProperty(document, 'baseURI', { value: body.baseUrl });
  const classes = new Set(elements.flatMap(({ attribs }) => attribs.class?.split(/\s+/) ?? []));
  const classesToPreserve = [...classes].filter((name) => CODE_CLASS.test(name)).slice(0, 100);
  return new Readability(document, { classesToPreserve, disableJSONLD: true }).parse();
}

/** The page's main article. Each part is worked out when it is read. `readDate` brings a locale and a time zone. */
export function articleOf(body: PageBody, readDate: ReadDate = ANY_DATE): Article {
  const found = () => {
    if (!parsedArticles.has(body)) parsedArticles.set(body, readable(body));
    return parsedArticles.get(body);
  };
  const tree = () => parseHtml(found()?.content ?? '', DEFAULTS.limits.nesting);
  return {
    get text() {
      return textOf(tree()) || null;
    },
    get markdown() {
      return markdownOf(tree(), body.baseUrl) || null;
    },
    get html() {
      return found()?.content || null;
    },
    get title() {
      return titleOf(body, () => found()?.title);
    },
    get author() {
      return authorOf(body, () => found()?.byline);
    },
    get published() {
      return publishedOf(body, readDate);
    },
  };
}
