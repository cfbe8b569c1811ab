import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { inLinkHeader } from '../../../src/extract/rules/link-header.ts';
import { extract, pageOf, planOf, problemsIn, SITE } from '../extracting.ts';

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
  [{ param: 'after', cursor: '$.cursor' }, '/?after=a%2Bb%3D', '/?after=a%2Bb%3D'],
  [{ param: 'after', cursor: '$.none' }, '/', undefined],
  [{ next: '$.next' }, '/a/', '/a/2'],
  [{ url: '/list/{{ n }}/all' }, '/list', '/list/2/all'],
  [{ url: '/list/{{ n }}/all' }, '/list/7/all', '/list/8/all'],
  [{ url: '/from-{{ n }}.html', start: 0, step: 20 }, '/', '/from-20.html'],
  [{ url: 'page/{{ n }}/' }, '/news/', '/news/page/2/'],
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
])('Link: %s', (header, expected) => expect(inLinkHeader(header, 'next')).toBe(expected));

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

const BY_NUMBER = { ...ROWS, paginate: { param: 'p' } };
const BY_CURSOR = { ...ROWS, paginate: { param: 'after', cursor: '$.next' } };
const LINKS = { each: 'li', scrape: { n: { css: 'a', attr: 'href' } } };
const written = (results) => results.flatMap(({ rows }) => rows.map(({ item }) => item.n)).join(' ');
const pagesOf = (...texts) => texts.map((text) => ({ rows: text.split(' ').filter(Boolean) }));

test('a relative `url` starts from the first page every time', async () => {
  const results = await walk({ ...ROWS, paginate: { url: 'page/{{ n }}/' } }, pagesOf('a', 'b', ''));
  expect(results.map(({ next }) => next?.url)).toEqual([`${SITE}/page/2/`, `${SITE}/page/3/`, undefined]);
});

test('a selector is short for `next`, and `url` needs its number', async () => {
  expect((await extract({ ...ROWS, paginate: '$.next' }, { rows: [1], next: '/2' })).next.url).toBe(`${SITE}/2`);
  expect(String(await problemsIn({ ...ROWS, paginate: { url: '/list' } }))).toContain('needs `{{ n }}`');
});

test.each([
  ['wraps to its first page', ['a b', 'c d', 'a b'], 'a b c d'],
  ['wraps, with another advert', ['x a b', 'y c d', 'z a b'], 'x a b y c d z'],
  ['repeats its last page with another advert', ['x a b c g', 'y d e f', 'd z e f'], 'x a b c g y d e f z'],
  ['repeats a last page of one row', ['x a b', 'y c', 'z c'], 'x a b y c z'],
  ['repeats its last page in another order', ['a b c', 'd e f', 'f d e'], 'a b c d e f'],
  ['grows with each page', ['a b', 'a b c d', 'a b c d e', ''], 'a b c d e'],
  ['has a pinned row', ['p a', 'p b', 'p c', 'p d', ''], 'p a p b p c p d'],
  ['has more pinned rows than others', ['p q r a b', 'p q r c d', 'p q r e', ''], 'p q r a b p q r c d p q r e'],
  ['slides by one row', ['a b c', 'b c d', 'c d e', ''], 'a b c d e'],
  ['slides below a pinned row', ['p a b c', 'p d e f', 'p e f g', 'p h', ''], 'p a b c p d e f g p h'],
  ['has equal rows on both sides of a page break', ['a b c', 'c d e', ''], 'a b c c d e'],
  ['wraps, with its advert moved to the end', ['x a b c d', 'e f g h y', 'a b c d z'], 'x a b c d e f g h y z'],
  ['has few different values', ['y y n', 'y n n', 'n y y', ''], 'y y n y n n n y y'],
])('a list that %s is read to its end', async (_, pages, expected) => {
  const results = await walk(BY_NUMBER, pagesOf(...pages));
  expect([written(results), results.length]).toEqual([expected, pages.length]);
  expect(results.some(({ doubt }) => doubt)).toBe(false);
});

test('one page with ever new adverts ends, with a doubt', async () => {
  const results = await walk(BY_NUMBER, pagesOf(...['w', 'x', 'y', 'z'].map((advert) => `${advert} a b c d`)));
  expect(written(results)).toBe('w a b c d x y z');
  expect(results[3].doubt).toContain('at most one new row');
});

test.each(['?p=N', '?ref=page-N', '?back=%2F%3Fp%3DN&x=1', '/page/N'])('%s in links hides no repeat', async (tail) => {
  const page = (n, ...ids) => ids.map((id) => `<li><a href="/${id}${tail.replace('N', n)}">${id}</a>`).join('');
  const pages = [page(1, 'a', 'b'), page(2, 'c', 'd'), page(3, 'c', 'd')];
  const results = await walk({ ...LINKS, paginate: { param: 'p' } }, pages);
  expect(results.map(({ rows }) => rows.length)).toEqual([2, 2, 0]);
});

test('empty pages that name a cursor are passed over, up to ten in a row', async () => {
  const empty = (length) => Array.from({ length }, (_, index) => ({ rows: [], next: `c${index}` }));
  expect(written(await walk(BY_CURSOR, [{ rows: [1], next: 'a' }, ...empty(10), { rows: [2] }]))).toBe('1 2');
  const endless = await walk(BY_CURSOR, empty(20));
  expect([endless.length, endless.at(-1).doubt]).toEqual([11, expect.stringContaining('had no rows')]);
});

test.each([[[]], [[2]]])('a cursor that stays the same is sent until the rows are %j', async (rows) => {
  const results = await walk(
    BY_CURSOR,
    [[1], [3], [2], rows].map((page) => ({ rows: page, next: 's' })),
  );
  expect(written(results)).toBe('1 3 2');
  expect(results.map(({ next }) => next?.again)).toEqual([undefined, 3, 4, undefined]);
});

test.each([
  { data: null, errors: [{ message: 'Throttled' }] },
  { ok: false, rows: [] },
  { status: 'error' },
  { message: 'Rate limit exceeded' },
  '<h1>Too many requests</h1>',
  `<title>Database error</title><p>${'Home. '.repeat(100)}`,
])('%j in the place of a list is an error', async (page) => {
  const rule = typeof page === 'string' ? { ...LINKS, paginate: 'a.next' } : BY_CURSOR;
  await expect(extract(rule, page)).rejects.toMatchObject({ reason: 'error_page' });
});

test.each([
  {},
  { rows: null, errors: [], error: { code: 0, message: '' } },
  { success: false, message: 'No more results' },
  '<h1>Nothing found</h1><p>Please try again later.',
  `<h1>Search for error</h1><p>${'Home. '.repeat(100)}`,
])('%j is the end of a list', async (page) => {
  const rule = typeof page === 'string' ? { ...LINKS, paginate: 'a.next' } : BY_CURSOR;
  expect(await extract(rule, page)).toMatchObject({ rows: [] });
});

test('pages that count from 0, and a parameter that is ignored, are doubted', async () => {
  const rule = { ...LINKS, paginate: { param: 'page' } };
  const page = (link) => `<li><a href=/a>a</a></li>${link}`;
  expect((await extract(rule, page('<a href="?page=1">2</a>'))).doubt).toContain('`start: 0`');
  expect((await extract(BY_NUMBER, { rows: [1], page: 0 })).doubt).toContain('`start: 0`');
  expect((await extract(rule, page('<a href="?page=1">1</a>'))).doubt).toBeUndefined();
  const linked = page('<a rel=next href="?seite=2">more</a>');
  expect((await walk(rule, [linked, linked]))[1].doubt).toContain('may ignore `page`');
  expect((await walk(rule, [page(''), page('')]))[1].doubt).toBeUndefined();
});

test('`start: 0` on a site that counts from 1 loses nothing', async () => {
  expect(written(await walk({ ...ROWS, paginate: { param: 'p', start: 0 } }, pagesOf('a', 'a', 'b', '')))).toBe('a b');
});

test('a request that version 0.1 queued still knows its previous page', async () => {
  const previous = createHash('sha256').update('[1,2]').digest('base64url').slice(0, 22);
  const request = { paging: { number: 3, value: 3, previous } };
  expect(await extract(BY_NUMBER, { rows: [1, 2] }, { request })).toMatchObject({ dropped: { repeated_page: 2 } });
});

test.each([{ error: 'Cursor not found' }, { code: 1001, msg: '系统繁忙' }, { response: { status: 'failed' } }])(
  '%j is an error on a page that the site named',
  async (page) => {
    await expect(walk(BY_CURSOR, [{ rows: [1], next: 'b' }, page])).rejects.toMatchObject({ reason: 'error_page' });
  },
);

test('"not found" ends a list whose pages are counted', async () => {
  expect(written(await walk(BY_NUMBER, [{ rows: [1] }, { error: 'Page not found' }]))).toBe('1');
});

const named = (pages) => pages.map((page, index) => ({ ...page, next: index + 1 < pages.length && `c${index}` }));

test('days that share an event which lasts are all read, where the site names each next one', async () => {
  const results = await walk(BY_CURSOR, named(pagesOf('a b c', 'fair d', 'fair e', 'fair expo f', 'fair expo', 'g')));
  expect(written(results)).toBe('a b c fair d e fair expo f g');
  expect(results.some(({ doubt }) => doubt)).toBe(false);
});

test('a page of few rows that is like the first ends a named list only with a doubt', async () => {
  const results = await walk(BY_CURSOR, named(pagesOf('p q a', 'b c', 'p q d', 'e')));
  expect(results.at(-1).doubt).toContain('like the first');
});

test('posts that share their tag and author, one a page, are all followed', async () => {
  const page = (post, tag) => `<p><a href=/${post}></a><a href=/tag/${tag}></a><a href=/by/${tag}></a>`;
  const pages = [page('a', 'x'), page('b', 'y'), page('c', 'y'), page('d', 'z'), '<p>'];
  expect(await walk({ follow: 'p a', paginate: { param: 'p' } }, pages)).toHaveLength(5);
});

const STATES = { each: '$.rows[*]', scrape: { n: '$.state' }, paginate: { param: 'p' } };

test.each([[['up', 'down', 'up', 'up', 'down', '']], [['up up up', 'up up up', 'up down up', 'up up up', '']]])(
  'other rows with the same values are no repeat: %j',
  async (texts) => {
    let id = 0;
    const pages = pagesOf(...texts).map(({ rows }) => ({ rows: rows.map((state) => ({ id: id++, state })) }));
    expect(written(await walk(STATES, pages))).toBe(texts.join(' ').trim());
  },
);

test('one hit that comes for every page number is written once, though its score changes', async () => {
  const pages = [1, 2, 3].map((score) => ({ rows: [{ state: 'up', score }] }));
  expect(written(await walk(STATES, pages))).toBe('up');
});

test('a page that has moved down by a whole page does not end a list that says there is more', async () => {
  const more = (...texts) => pagesOf(...texts).map((page) => ({ ...page, has_more: page.rows.length > 0 }));
  expect(written(await walk(BY_NUMBER, more('a b', 'c d', 'c d', 'e f', '')))).toBe('a b c d e f');
  const capped = await walk(BY_NUMBER, more('a b', 'c d', 'c d', 'c d', 'c d'));
  expect([written(capped), capped[4].doubt]).toEqual(['a b c d', expect.stringContaining('more follows')]);
});

const HOME = `<p>${'Home. '.repeat(100)}`;
const afterOneRow = (page) =>
  typeof page === 'string'
    ? walk({ ...LINKS, paginate: { param: 'p' } }, ['<li><a href=/a>a</a>', page])
    : walk(BY_NUMBER, [{ rows: [1] }, page]);

test.each([
  { error: 'No more than 10 requests a minute' },
  { error: 'Rate limit exceeded, no data returned' },
  { error: 'No API key found in request' },
  { errcode: 45009, errmsg: 'reach max api daily quota limit' },
  '<h1>Zu viele Anfragen</h1>',
  '<p>系统繁忙，请稍后再试',
  `<h1>Something went wrong on our side</h1>${HOME}`,
  `<h1>Ошибка сервера</h1>${HOME}`,
  `<title>Error establishing a database connection</title>${HOME}`,
  `<title>503 Service Unavailable | Shop</title>${HOME}`,
])('%j is an error on a numbered page', async (page) => {
  await expect(afterOneRow(page)).rejects.toMatchObject({ reason: 'error_page' });
});

test.each([
  { success: false, message: 'No orders found' },
  { rows: [], message: 'No error' },
  { rows: [], error: { code: 200, message: 'OK' } },
  { code: 1, msg: '没有更多了' },
  '<p>Your search gave 0 results. Please try again.',
  "<p>We couldn't find any jobs. Try again with other words.",
  '<p>Fehler: keine Treffer',
  `<title>Time Out London</title>${HOME}`,
  `<title>Forbidden Planet | Comics</title><h1>Error handling books</h1>${HOME}`,
])('%j is the honest end of a numbered list', async (page) => {
  expect((await afterOneRow(page))[1].doubt).toBeUndefined();
});

test('a message in unknown words ends a numbered list only with a doubt', async () => {
  expect((await afterOneRow({ code: 7, msg: 'Palvelin on varattu' }))[1].doubt).toContain('Palvelin on varattu');
});

test('a batch of answers may be an error, but a row with an `error` field is none', async () => {
  await expect(afterOneRow([{ errors: ['Throttled'] }])).rejects.toMatchObject({ reason: 'error_page' });
  expect(await afterOneRow([{ host: 'a', error: 'disk full' }])).toHaveLength(2);
});

test('full pages that share a few rows do not end a numbered list in silence', async () => {
  expect(written(await walk(BY_NUMBER, pagesOf('a b c', 'p q d', 'p q e', 'f g h', '')))).toBe('a b c p q d e f g h');
  const repeated = await walk(BY_NUMBER, pagesOf('a b c', 'p q w', 'p q x', 'p q y', 'p q z'));
  expect(repeated[4].doubt).toContain('3 pages in a row');
});

test('a short last page with adverts ends soon where its next links are numbered', async () => {
  const pages = pagesOf('a b c d', 'w e f', 'x e f', 'y e f', 'z e f');
  const linked = pages.map((page, index) => ({ ...page, next: `/?page=${index + 2}` }));
  expect((await walk({ ...ROWS, paginate: '$.next' }, linked))[4].doubt).toContain('3 pages in a row');
});

test('a next link that stays the same in JSON is asked for again', async () => {
  const pages = pagesOf('a', 'b', 'c', 'c').map((page) => ({ ...page, next: '/scroll' }));
  const results = await walk({ ...ROWS, paginate: '$.next' }, pages);
  expect([written(results), results.map(({ next }) => next?.again)]).toEqual(['a b c', [undefined, 3, 4, undefined]]);
});

test('a next link whose POST was redirected to something else is fetched with GET', async () => {
  const request = { paging: { number: 2, link: `${SITE}/2` } };
  const { next } = await extract({ ...ROWS, paginate: '$.next' }, { home: true }, { request });
  expect(next).toEqual({ url: `${SITE}/2`, rule: 0, paging: { number: 2 } });
});

test.each(['<a href="?page=1">Weiter ›</a>', '<a href="?page=1" aria-label="Next page">›</a>'])(
  '%s shows that pages count from 0',
  async (link) => {
    const { doubt } = await extract({ ...LINKS, paginate: { param: 'page' } }, `<li><a href=/a>a</a></li>${link}`);
    expect(doubt).toContain('`start: 0`');
  },
);

const TABLE = { each: { as: 'table' }, scrape: { n: '$.n' } };
const XML = { headers: { 'content-type': 'text/xml' } };

test.each([
  [ROWS, { error: 'Throttled' }, {}],
  [LINKS, '<title>Too many requests</title>', {}],
  [LINKS, '<?xml version="1.0"?><s:Envelope xmlns:s="s"><s:Fault>Backend busy</s:Fault></s:Envelope>', XML],
  [TABLE, '<html><h1>Back soon</h1>', { url: `${SITE}/prices.csv` }],
])('a list of one page, %j, fails on %j', async (rule, page, options) => {
  await expect(extract(rule, page, options)).rejects.toMatchObject({ reason: 'error_page' });
});

test.each([
  [ROWS, { rows: [], error: 'No results' }, {}],
  [LINKS, '<h1>Error codes</h1><p>See the next chapter.', {}],
  [LINKS, `<h1>Timeout</h1>${HOME}`, {}],
  [{ ...LINKS, follow: true }, '<h1>Error</h1><a href=/next>on</a>', {}],
  [LINKS, '<?xml version="1.0"?><feed><errors/></feed>', XML],
  [TABLE, 'n,m\n', { url: `${SITE}/prices.csv` }],
])('a list of one page, %j, is just empty on %j', async (rule, page, options) => {
  expect((await extract(rule, page, options)).rows).toEqual([]);
});

test('an HTML page after pages of CSV is an error, but not after an HTML table', async () => {
  const rule = { ...TABLE, paginate: { param: 'p' } };
  await expect(walk(rule, ['n,m\n1,2', '<h1>Back soon</h1>'])).rejects.toMatchObject({ reason: 'error_page' });
  expect(await walk(rule, ['n,m\n1,2', '<h1>No results</h1>'])).toHaveLength(2);
  expect(await walk(rule, ['<table><tr><th>n<tr><td>1</table>', '<h1>Shop</h1>'])).toHaveLength(2);
});

test.each([BY_NUMBER, BY_CURSOR])('an empty page that says that more follows is passed over', async (rule) => {
  const pages = pagesOf('a', 'b', '', 'c', '').map((page, index) => ({ ...page, next: 's', has_more: index < 4 }));
  expect(written(await walk(rule, pages))).toBe('a b c');
});

test('a repeated page does not lead to its items again under its own number', async () => {
  const page = (n, ...ids) => ids.map((id) => `<a href="/${id}?p=${n}"></a>`).join('');
  const pages = [page(1, 'a', 'b'), page(2, 'c', 'd'), page(3, 'c', 'd')];
  const results = await walk({ follow: 'a', paginate: { param: 'p' } }, pages);
  expect(results.map(({ links }) => links.length)).toEqual([2, 2, 0]);
});
