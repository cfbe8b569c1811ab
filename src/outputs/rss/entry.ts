// Completes an entry of a feed with its link, guid and enclosure.
import path from 'node:path';
import { shortHash } from '../../core/hash.ts';
import { hasValue, isObject, type Json, type JsonObject, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { timeOf, VALUE_TYPES } from './elements.ts';

/** An entry of a feed. */
export interface FeedEntry {
  guid: string;
  /** Milliseconds since 1970, or NaN if it has no date. */
  time: number;
  xml: string;
}

const MEDIA_TYPES: Record<string, string> = {
  '.aac': 'audio/aac',
  '.avif': 'image/avif',
  '.epub': 'application/epub+zip',
  '.flac': 'audio/flac',
  '.gif': 'image/gif',
  '.jpeg': 'image/jpeg',
  '.jpg': 'image/jpeg',
  '.m4a': 'audio/mp4',
  '.mov': 'video/quicktime',
  '.mp3': 'audio/mpeg',
  '.mp4': 'video/mp4',
  '.ogg': 'audio/ogg',
  '.opus': 'audio/ogg',
  '.pdf': 'application/pdf',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.torrent': 'application/x-bittorrent',
  '.wav': 'audio/wav',
  '.webm': 'video/webm',
  '.webp': 'image/webp',
  '.zip': 'application/zip',
};

const first = (value: Json | undefined) => toList<Json>(value).find(hasValue);
const textOf = (value: Json | undefined) => toText(first(value)).trim();

/** RSS requires a length and a type. A length of 0 is how feeds say that it is not known. */
function enclosureOf(value: Json): JsonObject {
  const given = isObject(value) ? value : { url: value };
  const extension = path.posix.extname(textOf(given.url).split(/[?#]/, 1)[0] ?? '').toLowerCase();
  return {
    url: given.url ?? null,
    length: VALUE_TYPES.integer.read(textOf(given.length)) ?? 0,
    type: textOf(given.type) || (MEDIA_TYPES[extension] ?? 'application/octet-stream'),
  };
}

/**
 * Fills in what RSS and its readers need of an entry. Without a guid of its own it gets one from its link and its
 * text, and `linkGuid` is the element that it would have if it were known by its link alone.
 */
export function completeEntry(given: JsonObject, pageUrl: string) {
  const ownLink = textOf(given.link) ? VALUE_TYPES.url.read(textOf(given.link), pageUrl) : undefined;
  const link = ownLink ?? VALUE_TYPES.url.read(pageUrl) ?? pageUrl;
  const elements: JsonObject = { ...given, link };
  if (!textOf(given.title) && !textOf(given.description)) elements.title = link;
  const enclosure = first(given.enclosure);
  if (enclosure !== undefined) elements.enclosure = enclosureOf(enclosure);
  // `author` is for an e-mail address.
  if (hasValue(given.author) && !textOf(given.author).includes('@')) {
    elements['dc:creator'] ??= given.author ?? null;
    elements.author = null;
  }

  const stated = isObject(given.guid) ? given.guid : { value: given.guid ?? null };
  const byText = () => {
    const hasText = textOf(given.title) || textOf(given.description);
    return `${link}#${shortHash(toText(hasText ? [given.title ?? null, given.description ?? null] : given))}`;
  };
  const elementOf = (value: string) => ({ value, isPermaLink: stated.isPermaLink ?? value === link });
  const guid = textOf(stated.value) || byText();
  elements.guid = elementOf(guid);
  const linkGuid = ownLink && !textOf(stated.value) ? elementOf(link) : undefined;
  return { elements, guid, link, linkGuid, time: timeOf(textOf(given.pubDate)) };
}
