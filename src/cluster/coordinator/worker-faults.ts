// Tells which failures may be a worker's own, and not the page's.
import type { FailureReason } from '../../core/reasons.ts';
import type { CrawlRequest } from '../../core/request.ts';
import { causeOf, isWorthRetrying } from '../../engine/requests/failure-kinds.ts';
import type { Visit } from '../../engine/visits/visit.ts';
import { originOf } from '../../urls/scope.ts';

/** One machine's secrets, address, resolver, proxy, certificates or browser can cause these. */
const OF_A_MACHINE: ReadonlySet<FailureReason> = new Set([
  'http_401',
  'http_403',
  'http_407',
  'http_451',
  'http_502',
  'http_503',
  'http_504',
  'http_511',
  'private_address',
  'dns',
  'connection',
  'tls',
  'proxy',
  'timeout',
  'bad_response',
  'error_page',
  'render_timeout',
  'browser_crash',
  'bad_message',
]);

/** A visit that failed in a way that another worker might not. */
export interface Fault {
  reason: FailureReason;
  cause: string;
  /** A site may fail like this now and then, whoever asks. */
  mayBeChance: boolean;
}

/** Requests of one kind need the same of a worker, so that one of them says something about the next. */
export const kindOf = ({ kind, rule, url }: CrawlRequest): string => `${kind} ${rule} ${originOf(url)}`;

/**
 * Some sites answer a wrong secret with a 400 or a 404. So with `doubtsAnyFailure`, which is for a worker that has yet
 * to read such a page, any failure may be its own.
 */
export function faultOf(visit: Visit, doubtsAnyFailure: boolean): Fault | undefined {
  const { outcome, status, retryAfterMs, loggedOut } = visit;
  // A site that asks for patience gets it from all workers.
  if (status === 429 || retryAfterMs !== undefined) return undefined;
  if (outcome.kind !== 'failed')
    return loggedOut && { reason: 'logged_out', cause: 'the site asks it to log in', mayBeChance: true };
  if (!doubtsAnyFailure && !OF_A_MACHINE.has(outcome.reason)) return undefined;
  return { reason: outcome.reason, cause: causeOf(visit), mayBeChance: isWorthRetrying(visit) };
}
