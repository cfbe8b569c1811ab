// Reads the URLs that a sitemap lists, in any of its formats.
// https://www.sitemaps.org/protocol.html

import { isUtf8 } from 'node:buffer';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { codeOf, messageOf, PageError } from '../core/errors.ts';
import { type Tally, tally } from '../core/item.ts';
import type { SkipReason } from '../core/reasons.ts';
import type { SitemapRequest } from '../core/request.ts';
import { type HttpResponse, headerValue } from '../core/response.ts';
import { count, formatSize } from '../core/units.ts';
import { decodeUserFile, userFileEncoding } from '../core/user-file.ts';
import type { SitemapFilters } from './compile.ts';
import { latestTimeOf } from './dates.ts';
import { eachSitemapEntry, type SitemapEntry, XML_ROOT } from './sitemap-xml.ts';
import { toHttpUrl } from './start-url.ts';

/** Absolute http(s) URLs without fragments, each once. */
export interface Sitemap {
  links: string[];
  sitemaps: string[];
  /** By reason: `since`, `only`, `invalid_url`, `scheme`, and `sitemap_cut_short` once for a document that breaks off. */
  skipped: Tally<SkipReason>;
}

// The protocol allows 50 MB and 50,000 URLs, and real sitemaps overstep both.
const MOST_BYTES = 64 * 2 ** 20;
const MOST_URLS = 1_000_000;
const HEAD_LENGTH = 64 * 1024;

const notASitemap = (cause: string) => new PageError('not_a_sitemap', cause);

/** Where the deflate stream begins, after the optional extra field, name, comment and checksum (RFC 1952). */
function gzipHeaderLength(bytes: Uint8Array): number {
  const flags = bytes[3] ?? 0;
  let length = flags & 4 ? 12 + (bytes[10] ?? 0) + 256 * (bytes[11] ?? 0) : 10;
  for (const hasText of [flags & 8, flags & 16]) if (hasText) length = bytes.indexOf(0, length) + 1;
  return length + (flags & 2);
}

async function gunzip(bytes: Uint8Array): Promise<Uint8Array> {
  const options = { maxOutputLength: MOST_BYTES };
  try {
    return await promisify(zlib.gunzip)(bytes, options);
  } catch (error) {
    // Caches append comments, which zlib takes for the header of a further gzip member.
    if (messageOf(error) !== 'incorrect header check') throw error;
    return promisify(zlib.inflateRaw)(bytes.subarray(gzipHeaderLength(bytes)), options);
  }
}

/** Labels are no guide: servers call gzip `text/xml`, serve plain `.xml.gz` files, and compress them twice. */
async function unzip(body: Uint8Array): Promise<Uint8Array> {
  let bytes = body;
  try {
    for (let layer = 0; layer < 2 && bytes[0] === 0x1f && bytes[1] === 0x8b; layer++) bytes = await gunzip(bytes);
  } catch (error) {
    if (codeOf(error) !== 'ERR_BUFFER_TOO_LARGE')
      throw notASitemap(`the sitemap's gzip data is damaged: ${messageOf(error)}`);
    throw new PageError('response_size', `the sitemap is larger than ${formatSize(MOST_BYTES)} when unpacked`);
  }
  return bytes;
}

/** The protocol demands UTF-8, so a label only counts for bytes that are not. */
async function decode(bytes: Uint8Array, contentType = ''): Promise<string> {
  if (isUtf8(bytes) || userFileEncoding(bytes) !== 'windows-1252') return decodeUserFile(bytes);
  const { TextDecoder, normalizeEncoding } = await import('@exodus/bytes/encoding.js');
  const declaration = Buffer.from(bytes.subarray(0, 1024)).toString('latin1');
  const labels = [/charset=["']?([\w-]+)/i.exec(contentType), /<\?xml[^>]*encoding=["']([\w-]+)/.exec(declaration)];
  const encoding = labels
    .map((label) => normalizeEncoding(label?.[1] ?? ''))
    .find((name) => name && name !== 'replacement' && !name.startsWith('utf-16'));
  return new TextDecoder(encoding ?? 'windows-1252').decode(bytes);
}

/** Visits the `Sitemap` lines of a robots.txt, or the lines of a plain list. */
function eachLine(text: string, base: string, visit: (entry: SitemapEntry) => void): void {
  const isMarkup = text.trimStart().startsWith('<');
  if (base.endsWith('/robots.txt') || (!isMarkup && /^[ \t]*(user-agent|sitemap)[ \t]*:/im.test(text))) {
    if (!/^[ \t]*site-?map[ \t]*:[ \t]*[^\s#]/im.test(text)) throw notASitemap('this robots.txt names no sitemap');
    for (const [, location = ''] of text.matchAll(/^[ \t]*site-?map[ \t]*:[ \t]*([^\s#]+)/gim))
      visit({ isSitemap: true, location, base, dates: [] });
    return;
  }
  if (isMarkup || !/^[ \t]*https?:\/\//im.test(text)) {
    const what = /^\s*$/.test(text) ? 'empty' : /<html|<!doctype html/i.test(text) ? 'an HTML page' : 'something else';
    throw notASitemap(`expected a sitemap, robots.txt, a feed or a list of URLs, but this is ${what}`);
  }
  for (const [line] of text.matchAll(/\S.*/g)) {
    // Any words would pass for a relative URL.
    const location = /^(\/|[a-z]+:\/\/)/i.test(line) ? line.trim() : '';
    if (!line.startsWith('#')) visit({ isSitemap: false, location, base, dates: [] });
  }
}

/** Reads a sitemap, an index, robots.txt, an RSS or Atom feed, or a text list. Throws a PageError for anything else. */
export async function readSitemap(response: HttpResponse, { since, only }: SitemapFilters): Promise<Sitemap> {
  const text = await decode(await unzip(response.body), headerValue(response.headers, 'content-type'));
  const [links, sitemaps] = [new Set<string>(), new Set<string>()];
  const skipped: Tally<SkipReason> = {};
  const head = text.slice(0, HEAD_LENGTH);
  const root = head.search(XML_ROOT);
  const isXml = root >= 0 && !/<html[\s>]/i.test(head.slice(0, root));
  const visit = ({ isSitemap, location, base, dates }: SitemapEntry) => {
    // A date that can't be read is NaN, which keeps its entry.
    if (since !== undefined && dates.length > 0 && dates.every((date) => latestTimeOf(date) < since))
      return tally(skipped, 'since');
    const url = location ? toHttpUrl(location, base) : undefined;
    if (url === undefined) return tally(skipped, URL.canParse(location) ? 'scheme' : 'invalid_url');
    // robots.txt is no index: what it names may be the index to which `only` applies.
    if (isSitemap && isXml && only?.(url) === false) return tally(skipped, 'only');
    (isSitemap ? sitemaps : links).add(url);
    if (links.size + sitemaps.size > MOST_URLS)
      throw new PageError('response_size', `the sitemap lists more than ${count(MOST_URLS, 'URL')}`);
  };
  if (!isXml) eachLine(text, response.url, visit);
  else if (!(await eachSitemapEntry(text, response.url, visit))) tally(skipped, 'sitemap_cut_short');
  return { links: [...links], sitemaps: [...sitemaps], skipped };
}

const isRobotsFile = (url: string | undefined) => url?.endsWith('/robots.txt') === true;

/**
 * Reads the answer to a request for a sitemap. A robots.txt that is absent or names none gives the URL to try in its
 * place. Undefined for any other answer that is no success.
 */
export async function readSitemapAnswer(
  request: SitemapRequest,
  response: HttpResponse,
  filters: SitemapFilters,
): Promise<Sitemap | { instead: string } | undefined> {
  const usual = isRobotsFile(request.url) ? { instead: new URL('/sitemap.xml', request.url).href } : undefined;
  if (response.status >= 300) return response.status === 404 || response.status === 410 ? usual : undefined;
  const sitemap = await readSitemap(response, filters).catch((error) => {
    if (usual && error instanceof PageError && error.reason === 'not_a_sitemap') return usual;
    throw error;
  });
  // Whether robots.txt named an index or a list of pages shows only now. A redirect may have changed the name.
  const isUnwanted = isRobotsFile(request.referrer) && !request.chain && filters.only?.(request.url) === false;
  if (!isUnwanted || 'instead' in sitemap || sitemap.links.length === 0) return sitemap;
  return { links: [], sitemaps: sitemap.sitemaps, skipped: { only: 1 } };
}
