// The types of a visit, which is one attempt at a request, and of the visitors that make them.

import type { Tally } from '../../core/item.ts';
import type { FailureReason, SkipReason } from '../../core/reasons.ts';
import type { CrawlRequest } from '../../core/request.ts';
import type { HttpResponse } from '../../core/response.ts';
import type { Live } from '../../core/summary.ts';
import type { PageResult } from '../../extract/types.ts';
import type { CookieJar } from '../../fetch/cookies.ts';
import type { SavedFile } from '../../fetch/downloads/downloads.ts';
import type { Hop, WithPermit } from '../../fetch/types.ts';
import type { FilteredLinks, Routing } from './filtered-links.ts';

export type { SavedFile, WithPermit };

export interface Failed {
  kind: 'failed';
  reason: FailureReason;
  message: string;
  retryable?: boolean;
}

export interface PageOutcome {
  kind: 'page';
  result: PageResult;
  filtered?: FilteredLinks | undefined;
}

export type VisitOutcome =
  | PageOutcome
  | { kind: 'redirect'; to: Hop }
  | { kind: 'sitemap'; links: string[]; sitemaps: string[]; skipped: Tally<SkipReason> }
  | { kind: 'robots'; body: Uint8Array }
  | { kind: 'file'; file: SavedFile }
  | Failed;

/** What one attempt at a request gave. It is plain data. */
export interface Visit {
  outcome: VisitOutcome;
  /** Absent if no answer came. */
  status?: number;
  /** It was not finished, through no fault of the page: it needs another permit, and costs no retry. */
  requeued?: 'unsent' | 'perhaps_sent';
  elapsedMs: number;
  bytes: number;
  /** The cache answered, and no server was asked. */
  offline?: boolean;
  /** Only for a probe: a cache in front of the site answered, so the site itself may be down. */
  isFromCdn?: boolean;
  retryAfterMs?: number;
  /** The headers that were not sent to this URL, because its origin may not have them. */
  withheld?: { url: string; names: string[] };
  /** The answer looks as if the login has expired. A 401 or 403 may just be a page that this user may not see. */
  loggedOut?: 'surely' | 'perhaps';
  /** Only if `keepResponses` was asked for. */
  response?: HttpResponse;
  /** What the server sent, if that is a download, or a page that was then rendered. Only with `keepResponses`. */
  served?: HttpResponse;
}

export interface VisitWatch {
  /** The request went out, this long ago. */
  sent(agoMs?: number): void;
  /** The shortest rate window that waits to hear of that. Infinity if none does. */
  windowMs?: number;
  /** A good answer is in, and only work on it is left: its connection slot is free. */
  received(bytes: number, usedNetwork: boolean): void;
  /** A request that must be repeated is requeued, so that the rate limit counts the repeat. */
  canRequeue?: boolean;
  /** For a visit that could not begin at once: false if a pause, a `Retry-After` or a stop has come since. */
  mayBegin?(): boolean;
}

/** Fetches and reads pages: in this process, or on the workers of a cluster. It never schedules or retries. */
export interface Visitor {
  /** The run's cookies. */
  readonly cookies?: CookieJar;
  /** A page that fails gives a `failed` outcome. A rejection ends the run. */
  visit(request: CrawlRequest, watch: VisitWatch): Promise<Visit>;
  /** Present if the spider has a `login`. A refused login is a CrawlError. */
  logIn?(withPermit: WithPermit): Promise<void>;
  /** Whether the page that the last login led to still shows `success`. */
  isLoggedIn?(withPermit: WithPermit): Promise<boolean>;
  workers?(): Live['workers'];
  /** Present if it has room for only so many visits at once. It tells the number now, and whenever that changes. */
  watchCapacity?(listener: (visits: number) => void): void;
  /** Present if it filters links. It is given the way to ask how the run routes them. */
  watchRouting?(routing: () => Routing): void;
  /** Gives up the visits under way. */
  close(): Promise<void>;
}

export const failed = (reason: FailureReason, message: string, retryable = false): Failed => ({
  kind: 'failed',
  reason,
  message,
  retryable,
});

/** A page that refreshes at once and has no rows is a redirect. */
export const refreshTarget = ({ refresh, rows }: PageResult): Hop | undefined =>
  refresh !== undefined && rows.length === 0 ? { url: refresh } : undefined;

/** Where an outcome redirects to, by its status or by a refresh. */
export function redirectTarget(outcome: VisitOutcome): Hop | undefined {
  if (outcome.kind === 'redirect') return outcome.to;
  return outcome.kind === 'page' ? refreshTarget(outcome.result) : undefined;
}
