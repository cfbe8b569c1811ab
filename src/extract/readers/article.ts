import { Readability } from '@mozilla/readability';
import type { Document as Tree } from 'domhandler';
import { parseHTML } from 'linkedom';
import { DEFAULTS } from '../../language/defaults.generated.ts';
import { PageError } from '../../language/errors.ts';
import { type PageBody, parseHtml } from '../documents/body.ts';
import { filterBelow, nameSet } from '../documents/nodes.ts';
import { rawTextOf, textOf } from '../documents/text.ts';
import { authorOf, publishedOf, titleOf } from './article-facts.ts';
import { markdownOf } from './markdown.ts';
import { type Rewrite, rewritten, tag } from './markup.ts';

type Article = Readonly<Record<'text' | 'markdown' | 'html' | 'title' | 'author' | 'published', string | null>>;

const LEFT_OUT = nameSet('script style template svg link base');
const MOST_ELEMENTS = 100_000;
/** The classes that say what language a block of code is in, or what is a signature. */
const CODE_CLASS = /^(?:language-|lang-|highlight-|sig$)/;

const articles = new WeakMap<PageBody, Article>();

function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}

const forReadability: Rewrite = (element, inner) => {
  const { name, attribs } = element;
  if (LEFT_OUT.has(name) || (name === 'a' && attribs.class === 'headerlink')) return '';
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

function lazyArticle(body: PageBody): Article {
  const found = once(() => readable(body));
  const tree = once((): Tree => parseHtml(found()?.content ?? '', DEFAULTS.limits.nesting));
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
      return publishedOf(body);
    },
  };
}

/** The page's main article. Each part is worked out when it is read. */
export function articleOf(body: PageBody): Article {
  const article = articles.get(body) ?? lazyArticle(body);
  articles.set(body, article);
  return article;
}
