// Decides whether a body is HTML, XML, JSON, text or binary.
import { headerValue, type ResponseHead } from '../core/response.ts';
import { utf16Order } from '../core/user-file.ts';
import { startsAsJsonp } from './json.ts';
import { lazyPackage } from './lazy.ts';
import { nameSet } from './nodes.ts';

const mimeTypes = lazyPackage<typeof import('whatwg-mimetype')>('whatwg-mimetype');

export type BodyKind = 'html' | 'xml' | 'json' | 'text' | 'binary';

export interface DeclaredType {
  essence?: string;
  charset?: string;
}

const XHTML = 'application/xhtml+xml';

const USUAL_HEADER = /^([a-z]+\/[a-z+]+)(?:; ?charset=([\w-]+))?$/i;
const TEXT_TYPE =
  /^(?:text|message|multipart)\/|script|json|yaml|toml|csv|tsv|urlencoded|httpd-php|graphql|mpegurl|sql$/;
const BINARY_TYPE =
  /^(?:image|audio|video|font|model)\/|^application\/(?:pdf|ogg|wasm|msword|java-archive|(?:epub\+)?zip|font-|vnd\.(?:ms-(?!excel)|openxml|oasis|android|debian|rar)|x-(?:tar|bzip|xz|7z|rar|zip|iso|font|msdos|msdownload|shockwave|apple|deb|rpm))/;
/** What servers say when they don't know. */
const VAGUE_TYPE = /^text\/plain$|octet-stream$|download$|unknown$|^application\/(?:binary|x-httpd-php)$/;
const ZIP_TYPE =
  /^application\/(?:zip|x-zip(?:-compressed)?|vnd\.openxmlformats-officedocument\.spreadsheetml\.sheet)$/;
const FEED_ROOT = /^(?:rss|feed|rdf:RDF|urlset|sitemapindex)$/;
const JSON_START = /^\s*(?:\[\s*)?\{\s*"/;
const JSON_END = /[\]}]\s*$/;
const HTML_TAG = /<(?:!doctype html|html|body|a href)\b/i;
const HTML_ROOT = nameSet(`
  html head body title meta link base script noscript style iframe frameset h1 h2 h3 h4 h5 h6 div font table tbody tr td
  ul ol li dl a b i u em strong br hr p span form input button declared select main header footer nav section article aside
  figure img center pre blockquote`);

/** The `Content-Type` header. Of several values the last valid one counts, as in the Fetch standard. */
export function parseContentType({ headers }: ResponseHead): DeclaredType {
  const header = headerValue(headers, 'content-type');
  if (!header) return {};
  const usual = USUAL_HEADER.exec(header);
  if (usual) return { essence: usual[1]?.toLowerCase(), charset: usual[2] };
  let declared: DeclaredType = {};
  for (const value of header.match(/(?:[^,"]|"[^"]*"?)+/g) ?? []) {
    const type = mimeTypes().MIMEType.parse(value);
    if (!type || type.essence === '*/*') continue;
    const inherited = type.essence === declared.essence ? declared.charset : undefined;
    declared = { essence: type.essence, charset: type.parameters.get('charset')?.replaceAll("'", '') ?? inherited };
  }
  return declared;
}

function kindOfType(essence: string): BodyKind {
  if (essence === 'text/html' || essence === XHTML) return 'html';
  if (/[/+]xml$/.test(essence)) return 'xml';
  if (/[/+]json$/.test(essence)) return 'json';
  return TEXT_TYPE.test(essence) ? 'text' : 'binary';
}

/** Whether the headers alone show that the body is no page. A type that may well be wrong does not. */
export function isBinaryType(head: ResponseHead): boolean {
  const { essence } = parseContentType(head);
  return essence !== undefined && BINARY_TYPE.test(essence) && kindOfType(essence) === 'binary';
}

/** Whether the headers show a zip file or a workbook, which may hold a page. */
export const isZipType = (head: ResponseHead): boolean => ZIP_TYPE.test(parseContentType(head).essence ?? '');

const sniff = (bytes: Buffer, contentTypeHeader?: string) =>
  mimeTypes().computedMIMEType(bytes, { contentTypeHeader }).essence;

/** The type by https://mimesniff.spec.whatwg.org/, which never overrules a declared type of markup or JSON. */
export function contentTypeOf(bytes: Buffer, { essence }: DeclaredType): string {
  return essence !== undefined && /html$|xml$|json$/.test(essence) ? essence : sniff(bytes, essence);
}

/** The text at the start of a body, read well enough to recognise markup. */
function openingOf(bytes: Buffer): string {
  const start = bytes.toString('latin1', 0, 1024);
  if (/^(?:\xff\xfe|\xfe\xff)/.test(start)) return start.slice(2).replaceAll('\0', '');
  return start.startsWith('\xef\xbb\xbf') ? start.slice(3) : start;
}

/** The name of the first element, if only a prolog comes before it. */
function rootNameOf(opening: string): string {
  const token = /\s*<(?:!--[\s\S]*?-->|!doctype\s+(html)|[?!][^>]*>|([\w:.-]+))/iy;
  for (let found = token.exec(opening); found; found = token.exec(opening)) {
    const name = found[1] ?? found[2];
    if (name) return name;
  }
  return '';
}

/** Database tools export UTF-16 without a byte-order mark. */
const isUnmarkedUtf16 = (bytes: Buffer) =>
  utf16Order(bytes) !== undefined && /^(?:\0?[ -~\t\r\n]\0?){8}/.test(bytes.toString('latin1', 0, 24));

/** How to read a body. Unlike a browser, this also sees through the wrong types that pages and feeds often get. */
export function kindOf(bytes: Buffer, declared: DeclaredType, contentType: string): BodyKind {
  const kind = kindOfType(contentType);
  if (kind === 'json' || (kind === 'binary' && BINARY_TYPE.test(contentType))) return kind;
  const opening = openingOf(bytes);
  const root = rootNameOf(opening);
  if (FEED_ROOT.test(root)) return 'xml';
  if (kind === 'xml') return root.toLowerCase() === 'html' ? 'html' : kind;
  if (JSON_START.test(opening) && JSON_END.test(bytes.subarray(-16).toString('latin1'))) return 'json';
  if (kind === 'html') return root === '' && startsAsJsonp(opening) ? 'text' : kind;
  if (kind === 'text' && !VAGUE_TYPE.test(contentType)) return kind;
  if (HTML_ROOT.has(root.toLowerCase())) return 'html';
  if (opening.trimStart().startsWith('<?xml')) return 'xml';
  // A script may print a warning before its page.
  if (kind === 'text' && declared.essence === undefined && HTML_TAG.test(opening)) return 'html';
  if (kind === 'binary' && isUnmarkedUtf16(bytes)) return 'text';
  return kind === 'binary' && declared.essence !== undefined ? kindOfType(sniff(bytes)) : kind;
}
