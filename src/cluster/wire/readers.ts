// Parses and validates whatever comes out of Redis.
import { createRequire } from 'node:module';
import type { ValidateFunction } from 'ajv';
import { CrawlError, messageOf } from '../../core/errors.ts';
import { type CrawlRequest, fromStoredRequest, type StoredRequest } from '../../core/request.ts';
import type { Visit } from '../../engine/visits/visit.ts';
import type { Codec } from '../../state/codec.ts';
import {
  type Announcement,
  type CoordinatorMessage,
  failedVisit,
  LARGEST_MESSAGE,
  type RunConfig,
  receivedVisit,
  type SessionMessage,
  type WireVisit,
} from './messages.ts';
import type { SCHEMAS } from './schemas.ts';

type Schema = keyof typeof SCHEMAS;

const CHECKS: Record<Schema, ValidateFunction> = createRequire(import.meta.url)('#dist/is-message.cjs');

const refusal = (what: string, fault: string) => new CrawlError(`${what} that came through Redis ${fault}`);

function checker<T>(what: string, schema: Schema): (value: unknown) => T {
  const check = CHECKS[schema] as ValidateFunction<T>;
  return (value) => {
    if (check(value)) return value;
    throw refusal(what, `is not valid at ${check.errors?.[0]?.instancePath.slice(0, 100) || '/'}`);
  };
}

function reader<T>(what: string, schema: Schema): (message: unknown, codec: Codec) => T {
  const check = checker<T>(what, schema);
  return (message, codec) => {
    if (typeof message !== 'string') throw refusal(what, 'is not text');
    if (message.length > LARGEST_MESSAGE) throw refusal(what, 'is too large');
    let value: unknown;
    try {
      value = codec.unpack(message);
    } catch {
      throw refusal(what, 'is not JSON');
    }
    return check(value);
  };
}

const checkVisit = checker<WireVisit>("the worker's result", 'visit');

/** It is checked apart from its message, so that a bad one fails its page and does not leave it waiting. */
export function readVisit(value: unknown): Visit {
  try {
    return receivedVisit(checkVisit(value));
  } catch (error) {
    return failedVisit('bad_message', messageOf(error));
  }
}

export const readAnnouncement = reader<Announcement>('the spider', 'announcement');
export const readRunConfig = reader<RunConfig>('the spider', 'runConfig');
export const readCoordinatorMessage = reader<CoordinatorMessage>('a message', 'coordinatorMessage');
export const readSessionMessage = reader<SessionMessage>('a message', 'sessionMessage');

const readStoredRequest = reader<StoredRequest>('the request', 'request');

export const readRequest = (message: unknown, codec: Codec): CrawlRequest =>
  fromStoredRequest(readStoredRequest(message, codec));
