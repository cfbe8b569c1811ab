// What a spider makes of a page, and the YAML file that holds it.
import { isDeepStrictEqual } from 'node:util';
import { parseDocument, stringify } from 'yaml';
import { messageOf, UsageError } from '../../core/errors.ts';
import type { Item } from '../../core/item.ts';
import { isObject, type Json, parseJson, stringifyJson } from '../../core/json.ts';
import { didYouMean } from '../../core/suggest.ts';
import { decodeUserFile } from '../../core/user-file.ts';

export interface Expected {
  /** After the pipeline. */
  items: Item[];
  /** Rows that are only part of an item, each as `{ to, row }`. A detail page's own part has no `to`. */
  carried: Item[];
  /** Rows that a step or a required field dropped, each as `{ by, row }`. */
  dropped: Item[];
  /** Rows that another test carries here, each as `{ from, row }` with the `items`, `carried` and `dropped` it gives. */
  joined: Item[];
  stats: Item;
  /** The request for the next page. */
  next: Json;
  /** Those that would be followed: a URL, or `{ url, method, body, rule }`. */
  links: Json[];
}

const HEADING = '# What the spider must make of the saved page. `crawl test --update` rewrites this file.\n';
const KEYS = ['items', 'carried', 'dropped', 'joined', 'stats', 'next', 'links'];
const STYLE = { lineWidth: 0, aliasDuplicateObjects: false, doubleQuotedAsJSON: true } as const;

function parse(text: string): Json {
  const document = parseDocument(text, { intAsBigInt: true, resolveKnownTags: false, logLevel: 'error' });
  const [error] = document.errors;
  if (error) throw new Error(error.message.split('\n')[0]?.replace(/:$/, ''));
  // This leaves only the integers past 2^53 as bigints.
  return parseJson(stringifyJson(document.toJS()));
}

export function formatExpected({ items, carried, dropped, joined, stats, next, links }: Expected): string {
  const sections = {
    items,
    ...(carried.length > 0 && { carried }),
    ...(dropped.length > 0 && { dropped }),
    ...(joined.length > 0 && { joined }),
    ...(Object.keys(stats).length > 0 && { stats }),
    ...(next !== null && { next }),
    links,
  };
  const value = parseJson(stringifyJson(sections));
  const text = stringify(value, { ...STYLE, blockQuote: 'literal' });
  // Editors and hooks trim the ends of lines, and a few odd strings do not come back from the plain styles.
  if (!/[ \t\r]$/m.test(text) && !text.endsWith('\n\n') && readsBack(text, value)) return HEADING + text;
  return HEADING + stringify(value, { ...STYLE, defaultStringType: 'QUOTE_DOUBLE', defaultKeyType: 'PLAIN' });
}

function readsBack(text: string, value: Json): boolean {
  try {
    return isDeepStrictEqual(parse(text), value);
  } catch {
    return false;
  }
}

function toExpected(value: Json): Expected {
  if (!isObject(value) || !(Object.hasOwn(value, 'items') || Object.hasOwn(value, 'links')))
    throw new Error('it has neither `items` nor `links`');
  const unknown = Object.keys(value).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) throw new Error(`unknown key \`${unknown}\`${didYouMean(unknown, KEYS)}`);
  const maps = (key: string) => {
    const entries = value[key] ?? [];
    if (Array.isArray(entries) && entries.every(isObject)) return entries;
    throw new Error(`\`${key}\` must be a list of maps`);
  };
  const [stats, links] = [value.stats ?? {}, value.links ?? []];
  if (!isObject(stats)) throw new Error('`stats` must be a map');
  if (!Array.isArray(links)) throw new Error('`links` must be a list');
  const next = value.next ?? null;
  return {
    items: maps('items'),
    carried: maps('carried'),
    dropped: maps('dropped'),
    joined: maps('joined'),
    stats,
    next,
    links,
  };
}

/** `shown` names the file if it is no expected file. */
export async function parseExpected(bytes: Uint8Array, shown: string): Promise<Expected> {
  try {
    return toExpected(parse((await decodeUserFile(bytes)).replace(/\r\n?/g, '\n')));
  } catch (error) {
    throw new UsageError(`${shown} is not an expected file: ${messageOf(error)}`);
  }
}

/** Whether we wrote this file, whatever a merge has since done to it. */
export const hasOurHeading = (bytes: Buffer): boolean => bytes.subarray(0, 200).includes(HEADING.trim());
