// The kinds of entry that outputs read from the journal.
import type { Item } from '../core/item.ts';
import type { ResponseHeaders } from '../core/response.ts';

interface Entry {
  /** The position in the run's journal: rising, and the same after a resume. */
  seq: number;
}

/** What the memory across runs must know of an item. */
export interface ItemMarks {
  /** The `once` keys of the pages that it comes from. */
  once?: string[] | undefined;
  /** It lacks a detail page or a file that was lost, or that a limit cut off. */
  isPartial?: boolean | undefined;
}

export interface ItemEntry extends Entry, ItemMarks {
  kind: 'item';
  /** The item as one line of JSON. Formats that can use it as it is save parsing `item`. */
  json: string;
  readonly item: Item;
  /** The labels of the rules that it comes from. */
  rules: string[];
  /** The page that it comes from. */
  url: string;
}

/** One attempt at a request. */
export interface RequestEntry extends Entry {
  kind: 'request';
  url: string;
  method: string;
  status: number | null;
  elapsedMs: number;
  /** The size of the response. */
  bytes: number;
  /** A hex digest of the request's duplicate key. */
  fingerprint: string;
  error: string | null;
  /** Milliseconds since 1970. */
  at: number;
}

export interface LogEntry extends Entry {
  kind: 'log';
  level: 'debug' | 'info' | 'warning' | 'error';
  message: string;
}

/** A response, redirects and errors included. Its body is decompressed, and it has no `set-cookie`. */
export interface ResponseEntry extends Entry {
  kind: 'response';
  url: string;
  method: string;
  status: number;
  headers: ResponseHeaders;
  body: Uint8Array;
  /** The body is what a browser made of the response before this entry. */
  isRendered?: boolean;
  /** The body is only the start of what the server had. */
  isTruncated?: boolean;
  at: number;
}

export type JournalEntry = ItemEntry | RequestEntry | LogEntry | ResponseEntry;
