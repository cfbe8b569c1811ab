// The messages between a run and its workers, and how cookies and visits are encoded in them.

import { isUtf8 } from 'node:buffer';
import type { FailureReason } from '../../core/reasons.ts';
import type { HttpResponse } from '../../core/response.ts';
import type { SecretMask } from '../../core/secrets.ts';
import { VERSION } from '../../core/version.ts';
import { type FilteredLinks, PLAIN_SKIPS, type PlainSkip, type Routing } from '../../engine/visits/filtered-links.ts';
import { failed, type PageOutcome, type Visit, type VisitOutcome } from '../../engine/visits/visit.ts';
import type { StoredCookie } from '../../fetch/cookies.ts';
import type { LoginTraces } from '../../fetch/login/login.ts';
import type { RunIdentity, Scalar, Tables } from '../../spec/spider-path.ts';
import { FINGERPRINT_BYTES } from '../../urls/fingerprints.ts';

/** A run and its workers must agree on this. Raise the protocol's number with any change to jobs or messages. */
export const WIRE_VERSION = `${VERSION} (protocol 2)`;

/** The size limit of a spider, a request or what a page gave, in characters of JSON. */
export const LARGEST_MESSAGE = 128 * 2 ** 20;

/** What workers find under a channel's spider key. */
export interface Announcement {
  version: string;
  name: string;
  secrets: string[];
  /** A packed `RunConfig`, which only those with the secrets can unpack. Workers of other versions require this key. */
  briefing: string;
}

/** All that a worker needs to know of a run. */
export interface RunConfig {
  spider: object;
  params: Record<string, Scalar>;
  run: RunIdentity;
  /** The origins of the start URLs in files, which decide where credentials go. */
  origins: string[];
  tables?: Tables | undefined;
  /** What look-ups with one value gave. Like cookies, these are the site's own, and a worker has no other way to them. */
  lookupValues?: Record<string, string>;
  /** The certificates of `tls.ca`. */
  authorities?: string;
  keepResponses: boolean;
  /** `canonicalize` names a file, which workers do not get. */
  hasKeyFiles?: boolean;
}

export interface WorkerName {
  id: string;
  host: string;
}

/** Clocks differ, so a cookie travels with the time that it has left. */
export type WireCookie = Omit<StoredCookie, 'expires'> & { lifeMs?: number };

/** Text where it can be, so that secrets in it are concealed and revealed like any others. */
type Bytes = { text: string } | { base64: string };

/** The fingerprints are in base64. */
type WireFilteredLinks = { repeats: number; skipped: Partial<Record<PlainSkip, string>> };

export interface WireVisit extends Omit<Visit, 'outcome' | 'response' | 'served'> {
  outcome:
    | Exclude<VisitOutcome, { kind: 'robots' | 'page' }>
    | { kind: 'robots'; body: Bytes }
    | (Omit<PageOutcome, 'filtered'> & { filtered?: WireFilteredLinks | undefined });
  response?: Omit<HttpResponse, 'body'> & { body: Bytes };
  served?: WireVisit['response'];
}

/** Lets a worker make one visit of a job, whose data holds a request on each line. */
export interface Grant {
  index: number;
  /** Set if a rate limit waits to hear that the request was sent: within how long it is to be told. */
  reportMs?: number;
}

export const visitId = (job: string, index: number): string => `${job}.${index}`;

/** From a worker's session to the run. */
export type WorkerMessage =
  | { kind: 'here'; stamp: number; worker: WorkerName; slots: number; allowsPrivateNetwork: boolean }
  | { kind: 'refusal'; worker: WorkerName; reason: string }
  | { kind: 'claim'; job: string }
  | { kind: 'sent'; id: string }
  | { kind: 'cookies'; cookies: WireCookie[] }
  | { kind: 'done'; id: string; visit: unknown }
  | { kind: 'left'; isPlanned: boolean };

/** `shift` is the session's id. Workers of other versions send their refusal with it, so the key can't be renamed. */
export type SessionMessage = WorkerMessage & { shift: string };

/** From the run to a worker's session. `slots` is how many visits the run lets it make at once. */
export type CoordinatorMessage =
  | { kind: 'heard'; stamp: number; slots: number }
  | { kind: 'answer'; job: string; grants: Grant[]; slots: number }
  | { kind: 'recorded'; ids: string[] }
  | ({ kind: 'routing' } & Routing)
  | { kind: 'cookies'; cookies: WireCookie[] }
  | { kind: 'login'; traces: LoginTraces }
  | { kind: 'end' };

/** A failure that is not the site's answer. */
export function failedVisit(reason: FailureReason, message: string, retryable = false): Visit {
  return { outcome: failed(reason, message, retryable), elapsedMs: 0, bytes: 0 };
}

export function cookieToSend({ expires, ...cookie }: StoredCookie): WireCookie {
  return expires === undefined ? cookie : { ...cookie, lifeMs: Math.max(expires - Date.now(), 0) };
}

export function receivedCookie({ lifeMs, ...cookie }: WireCookie): StoredCookie {
  return lifeMs === undefined ? cookie : { ...cookie, expires: lifeMs > 0 ? Date.now() + lifeMs : 0 };
}

function bytesToSend(bytes: Uint8Array, mask: SecretMask): Bytes {
  return isUtf8(bytes)
    ? { text: Buffer.from(bytes).toString() }
    : { base64: mask.concealBytes(bytes).toString('base64') };
}

const receivedBytes = (bytes: Bytes) =>
  'text' in bytes ? Buffer.from(bytes.text) : Buffer.from(bytes.base64, 'base64');

function filteredToSend({ repeats, skipped }: FilteredLinks): WireFilteredLinks {
  const entries = Object.entries(skipped).map(([reason, fingerprints]) => {
    const bytes = Buffer.allocUnsafe(fingerprints.length * FINGERPRINT_BYTES);
    for (const [at, value] of fingerprints.entries())
      bytes.writeUIntLE(value, at * FINGERPRINT_BYTES, FINGERPRINT_BYTES);
    return [reason, bytes.toString('base64')];
  });
  return { repeats, skipped: Object.fromEntries(entries) };
}

function receivedFiltered({ repeats, skipped }: WireFilteredLinks): FilteredLinks {
  const filtered: FilteredLinks = { repeats, skipped: {} };
  for (const reason of PLAIN_SKIPS) {
    if (skipped[reason] === undefined) continue;
    const bytes = Buffer.from(skipped[reason], 'base64');
    const fingerprints: number[] = [];
    for (let at = 0; at < bytes.length; at += FINGERPRINT_BYTES)
      fingerprints.push(bytes.readUIntLE(at, FINGERPRINT_BYTES));
    filtered.skipped[reason] = fingerprints;
  }
  return filtered;
}

function outcomeToSend(outcome: VisitOutcome, mask: SecretMask): WireVisit['outcome'] {
  if (outcome.kind === 'robots') return { ...outcome, body: bytesToSend(outcome.body, mask) };
  if (outcome.kind !== 'page') return outcome;
  return { ...outcome, filtered: outcome.filtered && filteredToSend(outcome.filtered) };
}

function receivedOutcome(outcome: WireVisit['outcome']): VisitOutcome {
  if (outcome.kind === 'robots') return { kind: 'robots', body: receivedBytes(outcome.body) };
  if (outcome.kind !== 'page') return outcome;
  return { kind: 'page', result: outcome.result, filtered: outcome.filtered && receivedFiltered(outcome.filtered) };
}

export function visitToSend({ outcome, response, served, ...rest }: Visit, mask: SecretMask): WireVisit {
  return {
    ...rest,
    outcome: outcomeToSend(outcome, mask),
    response: response && { ...response, body: bytesToSend(response.body, mask) },
    served: served && { ...served, body: bytesToSend(served.body, mask) },
  };
}

export function receivedVisit(sent: WireVisit): Visit {
  const { outcome, response, served } = sent;
  return Object.assign({}, sent, {
    outcome: receivedOutcome(outcome),
    response: response && { ...response, body: receivedBytes(response.body) },
    served: served && { ...served, body: receivedBytes(served.body) },
  });
}
