import { expect, test, vi } from 'vitest';
import { respond, serve } from '../../support/site.ts';
import { deliver, entriesOf, outputOf } from './harness.ts';

vi.mock('node:timers/promises', () => ({ setTimeout: async () => {} }));

const TYPES = { sku: 'string', n: 'integer' };
const failure = (status, type) => ({ status, error: { type, reason: 'no' } });

/** A stand-in for the index and bulk APIs. `judge` may give the failure for a document. */
async function cluster(judge = (_document) => undefined, largestBody = 1e6) {
  const documents = new Map();
  const state = { definition: undefined, templates: [], added: undefined };
  const index = ({ method, body }, response) => {
    if (method === 'PUT') state.definition = JSON.parse(body);
    response.writeHead(state.definition ? 200 : 404).end();
  };
  const bulk = ({ body, headers }, response) => {
    if (headers['content-type'] !== 'application/x-ndjson' || !body.endsWith('\n'))
      return response.writeHead(400).end();
    if (body.length > largestBody) return response.writeHead(413).end();
    const items = [...body.matchAll(/(.*)\n(.*)\n/g)].map(([, action, source]) => {
      const failed = judge(JSON.parse(source));
      if (!failed) documents.set(JSON.parse(action).index._id, JSON.parse(source));
      return { index: failed ?? { status: 201 } };
    });
    response.end(JSON.stringify({ errors: items.some(({ index }) => index.error), items }));
  };
  const mapping = ({ method, body }, response) => {
    if (method === 'PUT') state.added = JSON.parse(body).properties;
    response.end(JSON.stringify({ 'test-1': { mappings: state.definition.mappings ?? {} } }));
  };
  const templates = (_request, response) => response.end(JSON.stringify(state.templates));
  const site = await serve({
    '/es/_cat/templates?format=json&h=index_patterns': templates,
    '/es/test/_mapping': mapping,
    '/es/test': index,
    '/es/test/_bulk': bulk,
  });
  return { ...site, documents, state, entry: { elasticsearch: `${site.url}/es/`, key: 'sku' } };
}

test('makes the index once, and sends batches with the key as the id', async () => {
  const es = await cluster();
  const definition = { settings: { number_of_shards: 1 }, mappings: { properties: { n: { type: 'long' } } } };
  const entry = { ...es.entry, ...definition, api_key: 'abc', batch: 2 };
  await deliver(entry, TYPES, [{ sku: 'a"\n' }, { sku: 'b', n: 1 }, { sku: 'x'.repeat(513) }]);
  await deliver(entry, TYPES, [{ sku: 'b', n: 2 }], { run: 'second' });
  expect(es.state.definition).toMatchObject(definition);
  expect(es.requests.map(({ method }) => method).join(' ')).toBe('HEAD GET PUT POST POST HEAD GET POST');
  expect(es.requests[2].headers.authorization).toBe('ApiKey abc');
  expect([...es.documents.keys()]).toEqual(['a"\n', 'b', expect.stringMatching(/^[\da-f]{32}$/)]);
  expect(es.documents.get('b').n).toBe(2);
});

test("a new index is told each field's type, unless the spider maps it", async () => {
  const es = await cluster();
  const types = { sku: 'string', price: 'number', n: 'integer', sold: 'boolean', day: 'date', tags: 'json', u: 'url' };
  await deliver({ ...es.entry, mappings: { properties: { u: { type: 'keyword' } } } }, types, [{ sku: 'a' }]);
  const mapped = Object.entries(es.state.definition.mappings.properties).map(([name, { type }]) => `${name} ${type}`);
  expect(mapped).toEqual(['sku text', 'price double', 'n long', 'sold boolean', 'day date', 'u keyword']);
});

test('numbers in a field with no type get decimals, and text that is added later is still mapped', async () => {
  const es = await cluster();
  await deliver(es.entry, { sku: 'string', price: 'unknown' }, [{ sku: 'a', price: 20 }]);
  expect(es.state.definition.mappings.dynamic_templates).toMatchObject([
    { spiderfile_numbers: { match_mapping_type: 'long', mapping: { type: 'double' } } },
  ]);
  await deliver(es.entry, { sku: 'string', price: 'unknown', name: 'string' }, [{ sku: 'a' }]);
  expect(Object.keys(es.state.added)).toEqual(['name']);
});

test("a template's mapping is not overridden", async () => {
  const es = await cluster();
  es.state.templates = [{ index_patterns: '[logs-*, te*]' }];
  await deliver(es.entry, TYPES, [{ sku: 'a' }]);
  expect([es.state.definition, Object.keys(es.state.added)]).toEqual([{}, ['sku', 'n']]);
});

test('an old index is told of new fields, and one that cuts off decimals is named', async () => {
  const es = await cluster();
  es.state.definition = { mappings: { properties: { sku: { type: 'keyword' }, price: { type: 'long' } } } };
  const warnings = await deliver(es.entry, { sku: 'string', price: 'number', weight: 'number' }, [{ sku: 'a' }]);
  expect(es.state.added).toEqual({ weight: { type: 'double' } });
  expect(warnings).toEqual([expect.stringContaining('`price` as long, where it needs double')]);
});

test('a resume goes back to the first refused item', async () => {
  const es = await cluster(({ n }) => (n === 2 ? failure(400, 'mapper_parsing_exception') : undefined));
  const first = await outputOf(es.entry, TYPES);
  await first.open();
  const position = await first.write(entriesOf([{ n: 1 }, { n: 2 }, { n: 3 }]));
  expect(await (await outputOf(es.entry, TYPES)).open(position)).toMatchObject({ rewind: true, through: 1 });
});

test('without a key, an item has one id in its run', async () => {
  const es = await cluster();
  const entry = { elasticsearch: es.entry.elasticsearch.replace('//', '//me:p%40ss@') };
  for (const run of ['first', 'first', 'second']) await deliver(entry, TYPES, [{ n: 1 }, { n: 1 }], { run });
  expect([es.documents.size, es.requests[0].headers.authorization]).toEqual([4, `Basic ${btoa('me:p@ss')}`]);
});

test('retries items that met a 429, but never over a later one, and names those that are refused', async () => {
  const busy = new Set([1, 3]);
  const es = await cluster(({ n }) => {
    if (busy.delete(n)) return failure(429, 'es_rejected_execution_exception');
    return n === 4 ? failure(400, 'mapper_parsing_exception') : undefined;
  });
  const items = [...'aabc'].map((sku, index) => ({ sku, n: index + 1 }));
  const warnings = await deliver(es.entry, TYPES, items);
  expect([...es.documents.values()]).toEqual([items[1], items[2]]);
  expect(warnings).toEqual([
    expect.stringContaining('with sku c from https://site.example/4: mapper_parsing_exception: no'),
  ]);
});

test.each([
  [failure(403, 'cluster_block_exception'), '403: cluster_block_exception'],
  [failure(400, 'index_closed_exception'), 'index_closed_exception'],
  [failure(429, 'circuit_breaking_exception'), 'circuit_breaking_exception: no (tried 5 times)'],
])('fails rather than pass over items for %j', async (result, message) => {
  const es = await cluster(({ n }) => (n ? result : undefined));
  await expect(deliver(es.entry, TYPES, [{ n: 0 }, { n: 1 }])).rejects.toThrow(message);
});

test('halves a request that is too large', async () => {
  const es = await cluster(undefined, 100);
  const warnings = await deliver(
    es.entry,
    TYPES,
    [...'abcd', 'e'.repeat(100), 'f'].map((sku) => ({ sku })),
  );
  expect([...es.documents.keys()]).toEqual([...'abcdf']);
  expect(warnings[0]).toContain('larger than the server allows');
});

test('does not take any 200 for success', async () => {
  const { url } = await serve({ '*': respond(200, {}, '<h1>Sign in</h1>') });
  await expect(deliver({ elasticsearch: url }, TYPES, [{ n: 1 }])).rejects.toThrow('not that of a bulk API');
});

test('asks for the whole journal when the index has gone', async () => {
  const es = await cluster();
  const stopped = await outputOf(es.entry, TYPES);
  await stopped.open();
  const position = await stopped.write(entriesOf([{ sku: 'a' }]));
  es.state.definition = undefined;
  expect((await (await outputOf(es.entry, TYPES)).open(position)).rewind).toBe(true);
});
