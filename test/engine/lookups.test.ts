import fs from 'node:fs';
import { expect, test } from 'vitest';
import { parseSpider } from '../../src/spider/load.ts';
import { project } from '../support/command.ts';
import { membersSite, PASSWORD } from '../support/members.ts';
import { moved, page, respond, serve } from '../support/site.ts';

const TOWNS = { each: 'li', scrape: { town: { transform: { lookup: 'towns' } } } };
const ITEMS = [{ town: 'Ely' }, { town: null }, { town: 'Rye' }];

/** A site whose pages want the token of the newest session, with that session's cookie. */
async function tokenSite(keys = {}) {
  let sessions = 0;
  const guarded = (html) => (request, response) => {
    const { cookie, 'x-token': token } = request.headers;
    (cookie === `s=${sessions}` && token === `t0ken-${sessions}` ? page(html) : respond(403))(request, response);
  };
  const site = await serve({
    '/app': (request, response) =>
      respond(
        200,
        { 'set-cookie': `s=${++sessions}` },
        `<meta name=token content=t0ken-${sessions}>`,
      )(request, response),
    '/old-towns': moved('/towns'),
    '/towns': guarded('<p id=E>Ely<p id=R>Rye'),
    '/': guarded('<li>E<li>Z<a href=/2></a>'),
    '/2': guarded('<li>R'),
  });
  const spider = project({
    start_urls: [`${site.url}/`],
    lookups: {
      token: { url: `${site.url}/app`, value: { meta: 'token' } },
      towns: { url: `${site.url}/old-towns`, each: 'p', key: { attr: 'id' }, value: ':scope' },
    },
    headers: { 'X-Token': '{{ lookups.token }}' },
    rules: [{ ...TOWNS, follow: { css: 'a', headers: { 'X-Again': '{{ lookups.token }}' } } }],
    ...keys,
  });
  return { site, spider };
}

const allText = (dir) =>
  fs
    .readdirSync(dir, { recursive: true, withFileTypes: true })
    .flatMap((entry) => (entry.isFile() ? fs.readFileSync(`${entry.parentPath}/${entry.name}`, 'latin1') : []))
    .join();

test('a token comes with its cookies, serves the next look-up, is never stored, and is not needed offline', async () => {
  const { site, spider } = await tokenSite({ cache: true });
  const { items, stderr, summary } = await spider.run(['--log-level', 'debug']);
  expect(items, stderr).toEqual(ITEMS);
  expect(summary.requests).toBe(site.requests.length + site.robotsRequests.length);
  expect(site.paths()).toEqual(['/', '/2', '/app', '/old-towns', '/towns']);
  expect(site.requests[0].headers).not.toHaveProperty('x-token');
  expect(stderr + allText(spider.dir)).not.toContain('t0ken');
  expect((await spider.run(['--offline'])).items).toEqual(ITEMS);
  expect(site.requests).toHaveLength(5);
});

test('a resumed run sends its queued requests with a new token', async () => {
  const { site, spider } = await tokenSite({ graceful_shutdown: false });
  const second = site.routes['/2'];
  site.routes['/2'] = () => first.child.kill('SIGTERM');
  const first = spider.start(['-o', 'out.jsonl']);
  await first;
  site.routes['/2'] = second;
  const { stderr } = await spider.run(['--resume', '-o', 'out.jsonl']);
  expect(spider.read('out.jsonl'), stderr).toBe(ITEMS.map((item) => `${JSON.stringify(item)}\n`).join(''));
  expect(site.requests.at(-1).headers['x-again']).toBe('t0ken-2');
});

test('`try` reads the look-ups, and a recorded test keeps their tables but not the token', async () => {
  const { site, spider } = await tokenSite();
  expect((await spider.command(['try', 'spider.yaml'])).stdout).toContain('Ely');
  const recorded = await spider.command(['test', 'spider.yaml', '--record', `${site.url}/`]);
  expect(spider.read('spider.tests/index.expected.yaml'), recorded.stderr).toContain('town: Ely');
  expect(allText(spider.dir)).not.toContain('t0ken');
  site.requests.length = 0;
  expect((await spider.command(['test', 'spider.yaml'])).code).toBe(0);
  expect(site.requests).toEqual([]);
});

test('look-ups and the crawl share one login', async () => {
  const site = await membersSite({ '/': '<li>E', '/towns': '<p id=E>Ely' });
  const towns = { url: `${site.url}/towns`, each: 'p', key: { attr: 'id' }, value: ':scope' };
  const { items, stderr } = await project({ ...site.keys, lookups: { towns }, rules: [TOWNS] }).run([], PASSWORD);
  expect({ items, logins: site.logins() }, stderr).toEqual({ items: [{ town: 'Ely' }], logins: 1 });
});

test.each([
  [{ '/robots.txt': respond(200, {}, 'User-agent: *\nDisallow: /app') }, 'robots.txt does not allow this page'],
  [{ '/app': respond(404) }, '404'],
  [{ '/app': '<p>Sorry' }, '`value` found nothing on its page'],
])('a look-up that cannot be read fails the run before its first page', async (routes, cause) => {
  const { site, spider } = await tokenSite();
  Object.assign(site.routes, routes);
  const { code, summary } = await spider.run();
  expect([code, summary.error]).toEqual([
    1,
    expect.stringMatching(`^The look-up \`token\` could not be read: .*${cause}`),
  ]);
  expect(site.paths()).not.toContain('/');
});

test("another origin's look-up is shown by --explain, and gets none of the spider's credentials", async () => {
  const [site, other] = [await serve({ '/': '<li>E' }), await serve({ '/': '<p id=E>Ely' })];
  const spider = project({
    start_urls: [`${site.url}/`],
    auth: { bearer: 'open-sesame' },
    lookups: { towns: { url: `${other.url}/`, each: 'p', key: { attr: 'id' }, value: ':scope' } },
    rules: [TOWNS],
  });
  expect((await spider.command(['validate', 'spider.yaml', '--explain'])).stdout).toContain(`GET ${other.url}/`);
  expect((await spider.run()).items).toEqual([{ town: 'Ely' }]);
  expect(other.requests[0].headers).not.toHaveProperty('authorization');
});

test('a look-up that turns out to change an origin fails the run', async () => {
  const other = await serve({ '/': '<h1>Other</h1>' });
  const site = await serve({ '/app': `<b>@${new URL(other.url).host}/</b>` });
  const { code, summary } = await project({
    start_urls: [{ url: `{{ s }}/${new URL(site.url).host}{{ +lookups.token }}`, for: { s: ['http://'] } }],
    lookups: { token: { url: `${site.url}/app`, value: 'b' } },
  }).run();
  expect([code, summary.error]).toEqual([1, expect.stringContaining('changes the host of a URL')]);
  expect([...other.requests, ...other.robotsRequests]).toEqual([]);
});

test("an export has an item's own text where that equals a look-up's short value", async () => {
  const site = await serve({ '/year': '<b>2026</b>', '/2026': '<h1>2026-03-01</h1>' });
  const lookups = { year: { url: `${site.url}/year`, value: 'b' } };
  const spider = project({ start_urls: [`${site.url}/{{ lookups.year }}`], lookups });
  await spider.run();
  expect((await spider.command(['export', 'spider.yaml'])).stdout).toBe('{"title":"2026-03-01"}\n');
});

test('a table in a file gives the first value of a key, with a warning', async () => {
  const site = await serve({ '/': '<li>E<li>Z<li>7' });
  const lookups = { towns: { file: 'towns.csv', key: 'code', value: 'name' } };
  const spider = project(
    { start_urls: [site.url], lookups, rules: [TOWNS] },
    { 'towns.csv': 'Name;Code\nEly;E\nRye;7\nEye;E\n' },
  );
  const { items, stderr } = await spider.run();
  expect(items).toEqual(ITEMS);
  expect(stderr).toContain('towns.csv:4: `E` is listed again');
});

const TOKEN = { url: 'https://site.example/app', value: 'b' };

test('a table in a file that lacks its `key` gives one error', async () => {
  const spider = project(
    { start_urls: ['https://site.example/'], lookups: { a: { file: 'a.csv', value: 'b' } } },
    { 'a.csv': 'a,b\n1,2\n' },
  );
  const { stdout, stderr } = await spider.command(['validate', 'spider.yaml']);
  expect(stdout + stderr).toMatch(/needs `key`.*1 error/s);
});

test.each([
  [{ start_urls: ['https://{{ lookups.token }}/'] }, 'a look-up cannot choose the host'],
  [{ start_urls: ['https://site.example{{ +lookups.token }}'] }, 'a look-up cannot choose the host'],
  [{ start_urls: ['https:/site.example{{ +lookups.token }}'] }, 'a look-up cannot choose the host'],
  [{ proxy: '{{ lookups.token }}' }, 'a look-up can be sent in a request to the site, but not used here'],
  [{ rules: [{ scrape: { a: { value: '{{ lookups.token }}' } } }] }, 'but not used here'],
  [{ rules: [{ scrape: { a: { transform: { lookup: 'token' } } } }] }, '`token` is one value and no table'],
  [
    { lookups: { a: { ...TOKEN, url: 'https://site.example/{{ lookups.token }}' }, token: TOKEN } },
    '`token` has not been read yet',
  ],
  [{ lookups: { a: { ...TOKEN, value: 'b[' } } }, 'invalid CSS selector'],
  [{ lookups: { a: { file: '.env', key: 'a', value: 'b' } } }, 'is hidden'],
  [
    {
      secrets: ['key'],
      lookups: { a: { ...TOKEN, url: 'https://other.example/', headers: { 'X-Key': '{{ secrets.key }}' } } },
    },
    'a header with a secret goes only to the origins of the start URLs',
  ],
])('%j is refused', async (keys, message) => {
  const spider = {
    name: 'a',
    start_urls: ['https://site.example/'],
    lookups: { token: TOKEN },
    rules: [{ follow: true }],
    ...keys,
  };
  const { diagnostics } = await parseSpider(JSON.stringify(spider), 'a.yaml').catch((error) => error);
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining(message) }]);
});

test('`once` knows a request whose body holds a new token', async () => {
  const follow = { url: '/item', body: { json: { token: '{{ lookups.token }}' } }, rule: 'item' };
  const { site, spider } = await tokenSite({
    rules: [{ follow }, { name: 'item', once: true, scrape: { title: 'h1' } }],
  });
  site.routes['/item'] = '<h1>New</h1>';
  expect([(await spider.run()).items, (await spider.run()).items]).toEqual([[{ title: 'New' }], []]);
});
