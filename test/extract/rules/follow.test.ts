import { expect, test } from 'vitest';
import { extract, pageOf, planOf, SITE } from '../extracting.ts';

const PAGE = `<nav><a href=/nav>n</a></nav><ul><li><b>1</b><a href="javascript:x()">j</a><a href="/a#top">a</a>
  <a href=/b rel=nofollow>b</a><li><b>2</b><li data-to=/c></ul>`;
const paths = (urls) => urls.map((url) => url.replace(SITE, ''));
const detail = { name: 'detail', scrape: { more: 'h1' } };

test.each([
  [true, ['/nav', '/a', '/b']],
  ['li', ['/a', '/b']],
  [
    ['nav', 'a', 'li::attr(data-to)'],
    ['/nav', '/a', '/b', '/c'],
  ],
  [{ css: 'li', all: false }, ['/a']],
  [{ css: 'a', regex: '.*/b$' }, ['/b']],
  [{ css: 'b', as: 'text', transform: { prefix: '/n/' } }, ['/n/1', '/n/2']],
  [{ url: '{{ page.url }}feed' }, ['/feed']],
])('follow: %j', async (follow, expected) => expect(paths((await extract({ follow }, PAGE)).links)).toEqual(expected));

test('URLs in JSON and in feeds', async () => {
  expect(paths((await extract({ follow: '$.urls' }, { urls: ['/a', null, '', '/b'] })).links)).toEqual(['/a', '/b']);
  const feed = '<feed><loc> /a </loc><link href="/b"/></feed>';
  const { links } = await extract({ follow: 'loc, link' }, feed, { headers: { 'content-type': 'text/xml' } });
  expect(paths(links)).toEqual(['/a', '/b']);
});

test.each([true, 'a', 'a::attr(href)'])('respect_nofollow holds for %j', async (follow) => {
  const result = await extract({ follow }, PAGE, {}, { respect_nofollow: true });
  expect([paths(result.links), result.skipped]).toEqual([['/nav', '/a'], { scheme: 1, nofollow: 1 }]);
});

test('a row is carried to its first link, and one with none names only the rule', async () => {
  const list = { each: 'li', scrape: { id: 'b' }, follow: { rule: 'detail', carry: true } };
  const { rows } = await extract([list, detail], PAGE);
  expect(rows.map(({ carry }) => carry)).toEqual([
    [{ url: `${SITE}/a`, rule: 1, row: { id: '1' } }],
    [{ rule: 1 }],
    [{ rule: 1 }],
  ]);
});

test('templates, request keys and `when` are read for each row', async () => {
  const follow = {
    url: '/api/{{ item.id }}',
    headers: { 'X-Key': '{{ secrets.key }}' },
    body: { json: { n: '{{ item.n }}' } },
    when: { n: { gt: 1 } },
  };
  const rule = { each: '$[*]', scrape: { id: '$.id', n: '$.n' }, follow };
  const plan = await planOf(rule, { secrets: ['key'] }, { secrets: { key: 'k' } });
  const result = plan.extract(pageOf([{ id: 'a/b', n: 2 }, { id: 'c', n: 1 }, { n: 3 }]));
  const headers = { 'content-type': 'application/json', 'x-key': 'k' };
  expect(result.requests).toEqual([{ url: `${SITE}/api/a%2Fb`, method: 'POST', headers, body: '{"n":2}' }]);
  expect(result.skipped).toEqual({ when: 1, empty_field: 1 });
});

test('`item` is the carried row under the fields of this page', async () => {
  const rules = [
    { name: 'detail', scrape: { id: 'u', more: 'h1' }, follow: { url: '/{{ item.id }}/{{ item.more }}' } },
    { each: 'li', scrape: { id: 'b' }, follow: { rule: 'detail', carry: true } },
  ];
  const { links } = await extract(rules, '<h1>new</h1>', { request: { row: { id: '7', more: 'old' } } });
  expect(paths(links)).toEqual(['/7/new']);
});

test('a link brings its row if `once.key` needs it', async () => {
  const rules = [
    { match: '/$', each: 'li', scrape: { id: 'b' }, follow: true },
    { ...detail, match: '/a', once: { key: '{{ item.id }}' } },
  ];
  const result = await extract(rules, PAGE);
  expect([paths(result.links), result.requests]).toEqual([['/nav', '/b'], [{ url: `${SITE}/a`, row: { id: '1' } }]]);
});

test('with `all`, a row is carried to each of its links', async () => {
  const rule = { each: 'li', scrape: { n: 'b' }, follow: { css: 'a', all: true, carry: true, rule: 'detail' } };
  const { rows } = await extract([rule, detail], PAGE);
  expect(rows.map(({ item, carry }) => [item.n, carry.map(({ url }) => url)])).toEqual([
    ['1', [`${SITE}/a`]],
    ['1', [`${SITE}/b`]],
    ['2', [undefined]],
    [null, [undefined]],
  ]);
});
