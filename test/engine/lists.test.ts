import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { api, page, respond, serve } from '../support/site.ts';
import { zipOf } from '../support/zip.ts';

const BY_CURSOR = [{ each: '$.rows[*]', scrape: { n: '$' }, paginate: { param: 'after', cursor: '$.next' } }];
const numbersOf = ({ items }) => items.map(({ n }) => n);
const inTurn =
  (...routes) =>
  (request, response) =>
    (routes.length > 1 ? routes.shift() : routes[0])(request, response);

test('a cursor that stays the same gives all its pages, also from the cache', async () => {
  const scroll = [[2], [3], []].map((rows) => api({ rows, next: 's' }));
  const site = await serve({ '/': api({ rows: [1], next: 's' }), '/?after=s': inTurn(...scroll) });
  const { run } = project({ start_urls: site.url, rules: BY_CURSOR, cache: true });
  expect(numbersOf(await run())).toEqual([1, 2, 3]);
  expect(numbersOf(await run(['--offline']))).toEqual([1, 2, 3]);
});

test('an error in the place of a list is lost, and is not cached', async () => {
  const second = inTurn(api({ errors: ['Throttled'] }), api({ rows: [2] }));
  const site = await serve({ '/': api({ rows: [1], next: 'b' }), '/?after=b': second });
  const { run } = project({ start_urls: site.url, rules: BY_CURSOR, retries: 0, cache: { max_age: '1h' } });
  expect((await run()).summary).toMatchObject({ complete: false, lost: 1 });
  expect(numbersOf(await run())).toEqual([1, 2]);
});

test('an HTML page in the place of a JSON list of one page is lost', async () => {
  const site = await serve({ '/a': api({ rows: [1] }), '/b': '<h1>Back soon</h1>' });
  const rules = [{ each: '$.rows[*]', scrape: { n: '$' } }];
  const { summary } = await project({ start_urls: [`${site.url}/a`, `${site.url}/b`], rules }).run();
  expect(summary).toMatchObject({ complete: false, lost: 1 });
});

const FIRST = page('<li>1</li><a href="/more">next</a>');
test.each([
  ['refuses it', respond(405), ['POST', 'POST', 'GET', 'GET']],
  ['gives the first page again', FIRST, ['POST', 'POST', 'GET', 'GET']],
  ['takes it', undefined, ['POST', 'POST', 'POST']],
])('after a POST, a next link is followed where the site %s', async (_, toPost, methods) => {
  const second = page('<li>2</li><a href="/last">next</a>');
  const more = (request, response) => ((request.method === 'POST' && toPost) || second)(request, response);
  const site = await serve({ '/': FIRST, '/more': more, '/last': '<li>3' });
  const rules = [{ each: 'li', scrape: { n: ':scope' }, paginate: 'a' }];
  const result = await project({ start_urls: { url: site.url, body: { form: { q: 'pot' } } }, rules }).run();
  expect([numbersOf(result), result.summary.complete]).toEqual([['1', '2', '3'], true]);
  expect(site.requests.map(({ method }) => method)).toEqual(methods);
});

test('a list that seems to count from 0 is a warning at its line', async () => {
  const site = await serve({ '/': '<li>1</li><a href="?page=1">2</a>' });
  const rules = [{ each: 'li', scrape: { n: ':scope' }, paginate: { param: 'page' } }];
  const { summary } = await project({ start_urls: site.url, rules }).run();
  expect(summary.warnings).toEqual([
    { code: 'truncated', message: expect.stringMatching(/spider\.yaml:\d+.*`start: 0`/) },
  ]);
});

test("a follow entry's Authorization reaches its URL, and a header with a secret is reported", async () => {
  const [site, other] = [await serve({ '/': '<b>abc</b>' }), await serve({ '/': 'ok' })];
  const headers = { Authorization: 'Bearer {{ item.key }}', 'X-Key': '{{ secrets.key }}' };
  const rules = [
    { scrape: { key: 'b' }, follow: { url: other.url, headers, rule: 'api' } },
    { name: 'api', stats: { all: 'body' } },
  ];
  const { stderr } = await project({ start_urls: site.url, secrets: ['key'], rules }).run([], {
    CRAWL_SECRET_KEY: 'hunter22',
  });
  expect(other.requests[0].headers).toMatchObject({ authorization: 'Bearer abc' });
  expect(other.requests[0].headers['x-key']).toBeUndefined();
  expect(stderr).toContain(`requests to ${other.url}: the header \`x-key\``);
});

test("a next link to another origin does not take the request's Authorization along", async () => {
  const other = await serve({ '/': api({ rows: [2] }) });
  const site = await serve({ '/': api({ rows: [1], next: other.url }) });
  const rules = [{ ...BY_CURSOR[0], paginate: '$.next' }];
  const { stderr } = await project({
    start_urls: { url: site.url, headers: { Authorization: 'Bearer abc' } },
    rules,
  }).run();
  expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  expect(stderr).toContain('`Authorization` header is not sent');
});

test('a linked zip is read by a rule for tables, with a word on rows that are too wide', async () => {
  const zip = respond(200, { 'content-type': 'application/zip' }, zipOf({ 'a.csv': 'n,m\n1,2\n3,4\n5,6,7' }));
  const site = await serve({ '/': '<a href=/data>x</a>', '/data': zip });
  const result = await project({
    start_urls: site.url,
    rules: [{ match: '/data', each: { as: 'table' }, scrape: { n: '$.n' } }],
  }).run();
  expect(numbersOf(result)).toEqual(['1', '3', '5']);
  expect(result.stderr).toContain('more cells than its header, first at line 4');
});

test('an HTML page is not saved under the name of a PDF, but a PDF that is labelled as HTML is', async () => {
  const site = await serve({
    '/': '<a href=/a.pdf></a><a href=/b.pdf></a>',
    '/a.pdf': '<!doctype html>Sign in',
    '/b.pdf': '%PDF-1.7',
  });
  const rules = [{ each: 'a', scrape: { doc: { attr: 'href', type: 'url' } } }];
  const pipeline = [{ download: { field: 'doc', to: 'files' } }];
  const { items, stderr } = await project({ start_urls: site.url, rules, pipeline }).run();
  expect(items.map(({ doc_file }) => doc_file?.size ?? 0).sort()).toEqual([0, 8]);
  expect(stderr).toContain('an HTML page in the place of the .pdf file');
});

test('a next page that the site names and does not have is a warning', async () => {
  const site = await serve({ '/': api({ rows: [1], next: 'b' }) });
  const { summary } = await project({ start_urls: site.url, rules: BY_CURSOR }).run();
  expect(summary.warnings).toEqual([{ code: 'truncated', message: expect.stringContaining('HTTP 404') }]);
});

test('an API that takes the POST and has no more rows is not asked again with GET', async () => {
  const site = await serve({ '/': api({ rows: [1], next: '/2' }), '/2': api({ rows: [] }) });
  const rules = [{ ...BY_CURSOR[0], paginate: '$.next' }];
  await project({ start_urls: { url: site.url, method: 'POST' }, rules }).run();
  expect(site.requests.map(({ method }) => method)).toEqual(['POST', 'POST']);
});

test('a 400 ends a numbered list, but with a warning where the site said that more follows', async () => {
  const site = await serve({
    '/all': api({ rows: [1], has_more: false }),
    '/capped': api({ rows: [2], has_more: true }),
    '*': respond(400),
  });
  const rules = [{ ...BY_CURSOR[0], paginate: { param: 'page' } }];
  const { summary } = await project({ start_urls: [`${site.url}/all`, `${site.url}/capped`], rules }).run();
  expect(summary.warnings).toEqual([{ code: 'truncated', message: expect.stringContaining('/capped?page=2') }]);
});
