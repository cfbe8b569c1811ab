import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, page, serve } from '../support/site.ts';

const token = () => `a1${randomBytes(8).toString('hex')}`;
const pathOf = (url) => url.split(/[;?]/)[0];

async function crawlSite(render, keys = {}) {
  const site = await serve({ '*': (request, response) => page(render(request.url))(request, response) });
  const { summary, items } = await project({ start_urls: site.url, limits: { pages: 500 }, ...keys }).run();
  return { requests: site.requests.length, codes: summary.warnings.map(({ code }) => code), items };
}

const withSession = (pattern) => (url) => {
  const id = token();
  const paths = ['/a', '/b', '/c', '/d'].map((path) => path + pattern.replace('=ID', `=${id}`));
  return `<h1>${pathOf(url)}</h1><!-- ${token()} -->${anchors(paths)}`;
};

test.each([
  ['a soft 404 that quotes its path', (url) => `<h1>No ${url} here</h1>${anchors('shop/', 'help/index.html')}`, 150],
  ['a soft 404 with a request id', () => `<h1>Gone</h1><p>${token()} ${Date.now()}</p>${anchors('a/', 'b/')}`, 150],
  ['random addresses', () => `<h1>Same</h1>${anchors(`/p/${token()}`, `/p/${token()}`)}`, 150],
  ['a session id in the path', withSession(';jsessionid=ID'), 6],
  ['a session id under a common name', withSession('?sid=ID'), 100],
])('%s is cut off with a warning', async (_, render, most) => {
  const { requests, codes } = await crawlSite(render);
  expect(codes).toEqual(['trap']);
  expect(requests).toBeLessThan(most);
});

test('a session id that the spider drops is no trap', async () => {
  const canonicalize = [{ drop_params: 'jsessionid' }];
  expect(await crawlSite(withSession(';JSESSIONID=ID'), { canonicalize })).toMatchObject({ requests: 5, codes: [] });
});

test('equal pages side by side, and stories that `sid` names, are no trap', async () => {
  const numbers = Array.from({ length: 40 }, (_, number) => number);
  const { requests, codes } = await crawlSite((url) => {
    if (url === '/')
      return `<h1>Home</h1>${anchors(numbers.flatMap((number) => [`/v${number}/`, `/story?sid=${number}`]))}`;
    if (/^\/v\d+\/$/.test(url)) return `<h1>Manual</h1>${anchors('api/')}`;
    if (url.endsWith('/api/')) return `<h1>API</h1>${anchors('read.html')}`;
    return `<h1>${/sid=[1-4]$/.test(url) ? 'Deleted' : `Text ${token()}`}</h1>${anchors('/')}`;
  });
  expect({ requests, codes }).toEqual({ requests: 161, codes: [] });
});

test('`sid` still names stories after some of them, and their empty comments, have been equal', async () => {
  const stories = (...ids) => ids.flatMap((id) => [`/story?sid=${id}`, `/talk?sid=${id}`, `/votes?sid=${id}`]);
  const { items, codes } = await crawlSite(
    (url) => {
      if (url === '/') return anchors([...stories(1, 2, 3, 4), '/more']);
      if (url === '/more') return anchors('/older');
      if (url === '/older') return anchors('/story?sid=5', '/story?sid=6');
      return `<h1>${url.startsWith('/story') ? `Story ${url.at(-1)}` : `No ${pathOf(url)}s`}</h1>${anchors('/')}`;
    },
    { concurrency: 1 },
  );
  expect(items.filter(({ title }) => title?.startsWith('Story'))).toHaveLength(6);
  expect(codes).toEqual([]);
});

test('a page is read once, first with a session id and then without; `cfid` alone is no session', async () => {
  const first = anchors('/a;jsessionid=1A', '/b;jsessionid=1A', '/case?cfid=1', '/case?cfid=2');
  const { requests } = await crawlSite((url) => (url === '/' ? first : anchors('/a', '/b')));
  expect(requests).toBe(5);
});
