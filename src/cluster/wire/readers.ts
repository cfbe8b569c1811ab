// Parses and validates whatever comes out of Redis.
import { Ajv, type SchemaObject, type ValidateFunction } from 'ajv';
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

type Shapes = Record<string, SchemaObject | boolean>;

const text = { type: 'string' };
const word = { type: 'string', pattern: '^[\\w.-]{1,256}$' };
const flag = { type: 'boolean' };
const amount = { type: 'number', minimum: 0 };
const integer = { type: 'integer' };
const listOf = (items: SchemaObject) => ({ type: 'array', items });
const mapOf = (values: SchemaObject) => ({ type: 'object', additionalProperties: values });
const object = (required: Shapes = {}, optional: Shapes = {}) => ({
  type: 'object',
  required: Object.keys(required),
  properties: { ...required, ...optional },
});
const oneKindOf = (kinds: Record<string, Shapes>) => ({
  ...object({ kind: text }),
  discriminator: { propertyName: 'kind' },
  oneOf: Object.entries(kinds).map(([kind, shapes]) => object({ kind: { const: kind }, ...shapes })),
});

const tally = mapOf(amount);
const worker = object({ id: word, host: { ...text, maxLength: 256 } });
const bytes = { oneOf: [object({ text }), object({ base64: text })] };
const cookies = listOf(
  object(
    { name: text, value: text, domain: text, hostOnly: flag, path: text, secure: flag, httpOnly: flag },
    { lifeMs: amount },
  ),
);
const requestKeys = {
  method: { ...text, pattern: '^[A-Z]+$' },
  headers: mapOf(text),
  body: text,
  rule: integer,
  row: object(),
  again: integer,
  search: object({ id: word, entries: listOf(text) }),
  paging: object({ number: integer }, { base: text, link: text }),
  sitemap: integer,
  // It would have the worker write a file.
  download: false,
};
const found = object({ url: text }, requestKeys);

const pageResult = object(
  {
    rows: listOf(
      object({ item: object() }, { missing: text, carry: listOf(object({}, { url: text, ...requestKeys })) }),
    ),
    links: listOf(text),
  },
  {
    requests: listOf(found),
    next: found,
    doubt: text,
    cautions: listOf(text),
    digest: text,
    refresh: text,
    canonical: text,
    stats: object(),
    skipped: tally,
    dropped: tally,
    unreadable: tally,
    missed: listOf(text),
    guessed: listOf(text),
    clues: object({}, { page: text, fields: mapOf(text), list: object({ rows: amount }, { each: text }) }),
  },
);

const outcome = oneKindOf({
  page: { result: pageResult },
  redirect: { to: found },
  sitemap: { links: listOf(text), sitemaps: listOf(text), skipped: tally },
  robots: { body: bytes },
  failed: { reason: word, message: text },
});

const visit = object(
  { outcome, elapsedMs: amount, bytes: amount },
  {
    status: integer,
    retryAfterMs: amount,
    withheld: object({ url: text, names: listOf(text) }),
    response: object({ url: text, status: integer, headers: object(), body: bytes }),
    served: object({ url: text, status: integer, headers: object(), body: bytes }),
    // Only the run may say that a visit does not count towards the rate.
    requeued: false,
    offline: { const: false },
  },
);

const refusal = (what: string, fault: string) => new CrawlError(`${what} that came through Redis ${fault}`);

/** The schema is compiled when the first value comes, since each process reads only some kinds. */
function checker<T>(what: string, schema: SchemaObject): (value: unknown) => T {
  let check: ValidateFunction<T> | undefined;
  return (value) => {
    check ??= new Ajv({ discriminator: true, meta: false, validateSchema: false }).compile<T>(schema);
    if (check(value)) return value;
    throw refusal(what, `is not valid at ${check.errors?.[0]?.instancePath.slice(0, 100) || '/'}`);
  };
}

function reader<T>(what: string, schema: SchemaObject): (message: unknown, codec: Codec) => T {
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

const checkVisit = checker<WireVisit>("the worker's result", visit);

/** It is checked apart from its message, so that a bad one fails its page and does not leave it waiting. */
export function readVisit(value: unknown): Visit {
  try {
    return receivedVisit(checkVisit(value));
  } catch (error) {
    return failedVisit('bad_message', messageOf(error));
  }
}

export const readAnnouncement = reader<Announcement>(
  'the spider',
  object({ version: text, name: text, secrets: listOf(word), briefing: text }),
);

export const readRunConfig = reader<RunConfig>(
  'the spider',
  object(
    {
      spider: object(),
      params: mapOf({ anyOf: [text, { type: 'number' }, flag] }),
      run: object({ id: word, date: word }),
      origins: listOf({ ...text, pattern: '^https?://[^/]+$' }),
      keepResponses: flag,
    },
    { authorities: text, tables: mapOf(listOf({ type: 'array' })), lookupValues: mapOf(text) },
  ),
);

const readStoredRequest = reader<StoredRequest>('the request', {
  ...object({ url: text, depth: integer }, { ...requestKeys, referrer: text }),
  required: ['url', 'rule', 'depth'],
});

export const readRequest = (message: unknown, codec: Codec): CrawlRequest =>
  fromStoredRequest(readStoredRequest(message, codec));

export const readCoordinatorMessage = reader<CoordinatorMessage>(
  'a message',
  oneKindOf({
    heard: { stamp: amount },
    answer: { job: word, go: flag },
    cookies: { cookies },
    login: { traces: object({ cookieNames: listOf(text) }, { formUrl: text, homeUrl: text }) },
    end: {},
  }),
);

export const readSessionMessage = reader<SessionMessage>('a message', {
  allOf: [
    object({ shift: word }),
    oneKindOf({
      here: { stamp: amount, worker, slots: { ...integer, minimum: 0 }, allowsPrivateNetwork: flag },
      refusal: { worker, reason: text },
      claim: { job: word },
      sent: { job: word, agoMs: amount },
      cookies: { cookies },
      done: { job: word, visit: true },
      left: { isPlanned: flag },
    }),
  ],
});
