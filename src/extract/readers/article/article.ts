// Gives the parts of a page's main article, for the `article` source.
import type { Document, Element } from 'domhandler';
import type { PageBody } from '../../../documents/body.ts';
import { innerHtmlOf } from '../../../documents/html.ts';
import { textOf } from '../../../documents/text.ts';
import { dateReader } from '../../values/date.ts';
import { markdownOf } from '../markdown.ts';
import { authorOf } from './author.ts';
import { copied } from './copy.ts';
import { layoutOf } from './layout.ts';
import { publishedOf, type ReadDate } from './published.ts';
import { shownOrStandIn } from './stand-in.ts';

type Article = Readonly<Record<'text' | 'markdown' | 'html' | 'title' | 'author' | 'published', string | null>>;

const ANY_DATE = dateReader({});

function written(body: PageBody, as: 'text' | 'markup', write: (tree: Document) => string): string | null {
  const content = shownOrStandIn(body);
  if (!content) return null;
  const { lead, root, leftOut, captions } = content;
  const parts = [...lead, root].map(({ element }) => element);
  const isLeftOut = (element: Element) => leftOut.has(element) || (as === 'text' && captions.has(element));
  return write(copied(parts, isLeftOut, as === 'markup' ? body.baseUrl : undefined)) || null;
}

/** Each part is worked out when it is read. `readDate` brings a locale and a time zone. */
export function articleOf(body: PageBody, readDate: ReadDate = ANY_DATE): Article {
  return {
    get text() {
      return written(body, 'text', textOf);
    },
    get markdown() {
      return written(body, 'markup', (tree) => markdownOf(tree, body.baseUrl));
    },
    get html() {
      return written(body, 'markup', (tree) => innerHtmlOf(tree, false));
    },
    get title() {
      return layoutOf(body).headline.text;
    },
    get author() {
      return authorOf(body);
    },
    get published() {
      return publishedOf(body, readDate);
    },
  };
}
