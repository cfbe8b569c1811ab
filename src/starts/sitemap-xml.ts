// Streams the entries out of an XML sitemap, a sitemap index, or an RSS or Atom feed.
import { setImmediate } from 'node:timers/promises';
import { Parser } from 'htmlparser2';
import { PageError } from '../core/errors.ts';

/** A page or a further sitemap that a document lists. */
export interface SitemapEntry {
  isSitemap: boolean;
  /** As written, so perhaps relative. Empty if the entry has none. */
  location: string;
  base: string;
  dates: string[];
}

interface OpenEntry extends SitemapEntry {
  depth: number;
  prefix: string;
  permalink: string;
}

/** Between slices of this many characters, other requests get their turn. */
const SLICE_LENGTH = 256 * 1024;
const MOST_DEPTH = 256;
const ENTRIES = new Set(['url', 'sitemap', 'item', 'entry']);
const DATES = new Set(['lastmod', 'updated', 'modified', 'published', 'pubdate', 'date']);
const ROOTS = ['urlset', 'sitemapindex', 'rss', 'rdf', 'feed'];

export const XML_ROOT = new RegExp(`<(?:[\\w.-]+:)?(?:${ROOTS.join('|')})[\\s/>]`, 'i');

/** Visits each entry of a sitemap, an index or a feed, and builds no tree. False if the document breaks off. */
export async function eachSitemapEntry(
  xml: string,
  url: string,
  visit: (entry: SitemapEntry) => void,
): Promise<boolean> {
  /** The open elements, each with its `xml:base`. */
  const open: { name: string; base: string }[] = [];
  let entry: OpenEntry | undefined;
  /** Takes the text of the element that is being read. */
  let capture: { depth: number; text: string; take(text: string): void } | undefined;
  let ended = false;
  let whole = true;

  const readChild = (parent: OpenEntry, prefix: string, name: string, attributes: Record<string, string>) => {
    const read = (take: (text: string) => void) => {
      capture = { depth: open.length, text: '', take };
    };
    const isChild = open.length === parent.depth + 1;
    if (name === 'publication_date' || (isChild && DATES.has(name))) return read((date) => parent.dates.push(date));
    // Images, videos and translations are in other namespaces, or deeper down.
    if (!isChild || prefix !== parent.prefix || parent.location) return;
    if (name === 'link' && attributes.href !== undefined) {
      if ((attributes.rel ?? 'alternate') !== 'alternate') return;
      parent.location = attributes.href.trim();
      parent.base = open.at(-1)?.base ?? url;
    } else if (name === 'loc' || name === 'link') read((text) => (parent.location = text));
    else if (name === 'guid' && attributes.ispermalink !== 'false') read((text) => (parent.permalink = text));
  };

  const parser = new Parser(
    {
      onopentag(tag, attributes) {
        const colon = tag.indexOf(':');
        const [prefix, name] = [tag.slice(0, colon + 1), tag.slice(colon + 1)];
        const { name: parent = '', base: inherited = url } = open.at(-1) ?? {};
        const ownBase = attributes['xml:base'];
        const base = (ownBase && URL.parse(ownBase, inherited)?.href) || inherited;
        if (open.push({ name, base }) > MOST_DEPTH)
          throw new PageError('nesting', `the sitemap nests elements more than ${MOST_DEPTH} deep`);
        if (entry) readChild(entry, prefix, name, attributes);
        else if (ENTRIES.has(name) && (ROOTS.includes(parent) || (parent === 'channel' && name === 'item')))
          entry = {
            isSitemap: name === 'sitemap' || parent === 'sitemapindex',
            location: '',
            base,
            dates: [],
            depth: open.length,
            prefix,
            permalink: '',
          };
      },
      ontext(text) {
        if (capture) capture.text += text;
      },
      onclosetag() {
        // What is still open at the end was cut short, and half a URL is another URL.
        if (ended) whole &&= !ROOTS.includes(open.at(-1)?.name ?? '');
        else if (capture?.depth === open.length) {
          capture.take(capture.text.trim());
          capture = undefined;
        } else if (entry?.depth === open.length) {
          if (/^https?:/i.test(entry.permalink)) entry.location ||= entry.permalink;
          visit(entry);
          entry = undefined;
        }
        open.pop();
      },
    },
    { xmlMode: true, lowerCaseTags: true, lowerCaseAttributeNames: true },
  );
  for (let at = 0; at < xml.length; at += SLICE_LENGTH) {
    parser.write(xml.slice(at, at + SLICE_LENGTH));
    await setImmediate();
  }
  ended = true;
  parser.end();
  return whole;
}
