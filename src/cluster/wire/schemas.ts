// The schemas of whatever comes out of Redis. The build compiles them, which would take a fifth of a run's start.
import type { SchemaObject } from 'ajv';

type Shapes = Record<string, SchemaObject | boolean>;

const text = { type: 'string' };
const word = { type: 'string', pattern: '^[\\w.-]{1,256}$' };
const flag = { type: 'boolean' };
const amount = { type: 'number', minimum: 0 };
const integer = { type: 'integer' };
const whole = { type: 'integer', minimum: 0 };
const listOf = (items: SchemaObject) => ({ type: 'array', items });
const mapOf = (values: SchemaObject) => ({ type: 'object', additionalProperties: values });
const object = (required: Shapes = {}, optional: Shapes = {}) => ({
  type: 'object',
  required: Object.keys(required),
  properties: { ...required, ...optional },
});
const oneKindOf = (kinds: Record<string, Shapes>, optional: Record<string, Shapes> = {}) => ({
  ...object({ kind: text }),
  discriminator: { propertyName: 'kind' },
  oneOf: Object.entries(kinds).map(([kind, shapes]) => object({ kind: { const: kind }, ...shapes }, optional[kind])),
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

const outcome = oneKindOf(
  {
    page: { result: pageResult },
    redirect: { to: found },
    sitemap: { links: listOf(text), sitemaps: listOf(text), skipped: tally },
    robots: { body: bytes },
    failed: { reason: word, message: text },
  },
  { page: { filtered: object({ repeats: whole, skipped: mapOf(text) }) } },
);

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

export const SCHEMAS = {
  visit,
  announcement: object({ version: text, name: text, secrets: listOf(word), briefing: text }),
  runConfig: object(
    {
      spider: object(),
      params: mapOf({ anyOf: [text, { type: 'number' }, flag] }),
      run: object({ id: word, date: word }),
      origins: listOf({ ...text, pattern: '^https?://[^/]+$' }),
      keepResponses: flag,
    },
    { authorities: text, tables: mapOf(listOf({ type: 'array' })), lookupValues: mapOf(text), hasKeyFiles: flag },
  ),
  request: object({ url: text, rule: integer, depth: integer }, { ...requestKeys, referrer: text }),
  coordinatorMessage: oneKindOf({
    heard: { stamp: amount, slots: whole },
    answer: { job: word, grants: listOf(object({ index: whole }, { reportMs: amount })), slots: whole },
    recorded: { ids: listOf(text) },
    routing: { addedHosts: listOf(text), unlisted: listOf(word) },
    cookies: { cookies },
    login: { traces: object({ cookieNames: listOf(text) }, { formUrl: text, homeUrl: text }) },
    end: {},
  }),
  sessionMessage: {
    allOf: [
      object({ shift: word }),
      oneKindOf({
        here: { stamp: amount, worker, slots: whole, allowsPrivateNetwork: flag },
        refusal: { worker, reason: text },
        claim: { job: word },
        sent: { id: word },
        cookies: { cookies },
        done: { id: word, visit: true },
        left: { isPlanned: flag },
      }),
    ],
  },
};
