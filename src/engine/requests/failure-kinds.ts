// Tells apart the ways in which an attempt at a request can fail.
import type { FailureReason } from '../../core/reasons.ts';
import type { CrawlRequest } from '../../core/request.ts';
import { RETRIED_STATUSES } from '../../fetch/status.ts';
import type { Visit, VisitOutcome } from '../visits/visit.ts';

/** A host that refuses this many URLs in a row with 401 or 403 may have blocked the crawl. */
export const FORBIDDEN_IN_A_ROW = 20;

const NO_ANSWER: ReadonlySet<FailureReason> = new Set(['connection', 'timeout', 'dns', 'proxy']);

/** A status that the spider handles is still retried first, and goes to the rules if it stays. */
export function isWorthRetrying({ outcome, status, offline }: Visit): boolean {
  return !offline && ((outcome.kind === 'failed' && outcome.retryable === true) || RETRIED_STATUSES.has(status ?? 0));
}

/** Whether every request would fail like this if the host were down. */
export function looksLikeOutage(visit: Visit): boolean {
  const { outcome, status = 0 } = visit;
  if (outcome.kind !== 'failed' || !isWorthRetrying(visit)) return false;
  return NO_ANSWER.has(outcome.reason) || RETRIED_STATUSES.has(status);
}

/** The two statuses by which servers say that requests come too fast. */
export const looksLikeThrottling = ({ status }: Visit): boolean => status === 429 || status === 503;

/** The page is not for us, or the host has blocked us. */
export const isForbidden = (outcome: VisitOutcome): boolean =>
  outcome.kind === 'failed' && (outcome.reason === 'http_401' || outcome.reason === 'http_403');

/** A list's next page or a sitemap: if it is lost, so is all that it leads to. */
export const hasMoreBehindIt = (request: CrawlRequest): boolean =>
  request.kind === 'sitemap' || (request.kind === 'page' && request.paging !== undefined);

export const causeOf = ({ outcome, status }: Visit): string =>
  outcome.kind === 'failed' ? outcome.message : `HTTP ${status}`;
