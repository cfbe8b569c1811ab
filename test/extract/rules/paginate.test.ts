import { expect, test } from 'vitest';
import { nextInLinkHeader } from '../../../src/extract/rules/link-header.ts';
import { extract, pageOf, planOf, SITE } from '../extracting.ts';

const ROWS = { each: '$.rows[*]', scrape: { n: '$', url: { page: 'url' } } };
const POSTS = { start_urls: { url: SITE, method: 'POST' } };

/** The results for pages that are served in turn, until one gives no next. */
async function walk(rule, contents) {
  const plan = await planOf(rule);
  const results = [];
  for (let request = { url: `${SITE}/` }; request; request = results.at(-1).next) {
    results.push(plan.extract(pageOf(contents[results.length], { url: request.url, request })));
  }
  return results;
}

test.each([
  [{ param: 'page' }, '/', '/?page=2'],
  [{ param: 'page' }, '/?q=a+b,c&page=7&flag', '/?q=a+b,c&page=8&flag'],
  [{ param: 'page[offset]', start: 0, step: 20 }, '/?page%5Boffset%5D=', '/?page%5Boffset%5D=20'],
  [{ param: 'after', cursor: '$.cursor' }, '/?after=x', '/?after=a%2Bb%3D'],
  [{ param: 'after', cursor: '$.cursor' }, '/?after=a%2Bb%3D', undefined],
  [{ param: 'after', cursor: '$.none' }, '/', undefined],
  [{ next: '$.next' }, '/a/', '/a/2'],
])('%j after %s', async (paginate, path, expected) => {
  const { next } = await extract({ ...ROWS, paginate }, { rows: [1], cursor: 'a+b=', next: '2' }, { url: SITE + path });
  expect(next?.url.replace(SITE, '')).toBe(expected);
});

test.each([
  ['variables.page', 'application/json', '{"id":9007199254740993}', '{"id":9007199254740993,"variables":{"page":2}}'],
  ['0.page', 'application/json', '[{"page":"4"}]', '[{"page":"5"}]'],
  ['__proto__.page', 'application/json', '{}', '{"__proto__":{"page":2}}'],
  ['page', 'application/x-www-form-urlencoded', 'page=3&q=a+b', 'page=4&q=a+b'],
])('%s in a body of %s', async (param, type, body, expected) => {
  const request = { method: 'POST', headers: { 'content-type': type }, body };
  const { next } = await extract({ ...ROWS, paginate: { param, in: 'body' } }, { rows: [1] }, { request }, POSTS);
  expect(next).toMatchObject({ ...request, url: `${SITE}/`, rule: 0, body: expected });
});

test.each([
  ['</9>; rel="last", </2?f=a,b>; rel="next"', '/2?f=a,b'],
  ['</1>; title="x, <y>; rel=next"; rel=prev, </2>;REL=Next', '/2'],
  ['</2>; rel="next last"', '/2'],
  ['</2>; rel="next-archive"; rel=next', undefined],
])('Link: %s', (header, expected) => expect(nextInLinkHeader(header)).toBe(expected));

test('a repeated page ends the list, though its URL is new', async () => {
  const results = await walk({ ...ROWS, paginate: { param: 'p' } }, [
    { rows: [1] },
    { rows: [2, 3] },
    { rows: [2, 3] },
  ]);
  expect(results.map(({ rows }) => rows.length)).toEqual([1, 2, 0]);
  expect(results[2].dropped).toEqual({ repeated_page: 2 });
});

test('`max` and a page with no rows end the list', async () => {
  const pages = [{ rows: [1] }, { rows: [2] }, { rows: [] }];
  expect((await walk({ ...ROWS, paginate: { param: 'p' } }, pages))[2]).toEqual({
    rows: [],
    links: [],
    missed: ['(each)'],
  });
  expect((await walk({ ...ROWS, paginate: { param: 'p', max: 2 } }, pages))[1].skipped).toEqual({ max_pages: 1 });
});

test('without `each`, the links tell pages apart, except those to other pages of the list', async () => {
  const page = (link, n) => `<h1>Same</h1><a href=${link}></a><a href="?p=${n}"></a>`;
  const rule = { scrape: { title: 'h1' }, follow: true, paginate: { param: 'p' } };
  const results = await walk(rule, [page('/a', 2), page('/b', 3), page('/b', 4)]);
  expect(results.map(({ rows }) => rows.length)).toEqual([1, 1, 0]);
});

test('without `each`, a numbered page that shows nothing gives no item', async () => {
  const results = await walk({ scrape: { title: 'h1' }, paginate: { param: 'p' } }, ['<h1>1</h1>', '<p>None']);
  expect(results[1]).toMatchObject({ rows: [], dropped: { empty_page: 1 } });
});

test('links that only quote the number of their page do not keep a list going', async () => {
  const page = (link, n) => `<a href="${link}?p=${n}"></a><a href="/login?next=%2F%3Fp%3D${n}"></a>`;
  const pages = [page('/a', 1), page('/b', 2), page('/help', 3), page('/help', 4), page('/help', 5)];
  expect(await walk({ follow: true, paginate: { param: 'p' } }, pages)).toHaveLength(4);
});
