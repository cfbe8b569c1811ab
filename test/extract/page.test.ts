import { expect, test } from 'vitest';
import { NO_RULE } from '../../src/core/request.ts';
import { extract, itemsOf, pageOf, planOf, SITE } from './extracting.ts';

const TITLE = { scrape: { title: 'h1', url: { page: 'url' } } };
const JSON_RULE = { scrape: { a: '$.a' } };
const typed = (type) => ({ headers: { 'content-type': type } });

test('a start URL that matches no rule has all its links followed', async () => {
  const result = await extract(TITLE, '<h1>x</h1><a href=/a></a>', { request: { rule: NO_RULE } });
  expect(result).toEqual({ rows: [], links: [`${SITE}/a`] });
});

test.each(['text/html', 'text/plain', 'application/octet-stream'])('JSON is read though labelled %s', async (type) => {
  expect(await itemsOf(JSON_RULE, '{"a":1}', typed(type))).toEqual([{ a: 1 }]);
});

test('a page that is not JSON fails, unless the rule has other uses for it', async () => {
  await expect(extract(JSON_RULE, '<p>Busy')).rejects.toMatchObject({ reason: 'not_json' });
  expect(await extract({ ...JSON_RULE, follow: true }, '<a href=/a></a>')).toEqual({
    rows: [],
    links: [`${SITE}/a`],
    dropped: { not_json: 1 },
    missed: ['a'],
  });
  expect(await itemsOf(JSON_RULE, '<p>Gone', { status: 404 })).toEqual([{ a: null }]);
});

test('a binary page gives an item only to a rule that needs no body', async () => {
  const plan = await planOf([
    { ...TITLE, match: 'x' },
    { ...JSON_RULE, match: 'y' },
    { scrape: { status: { page: 'status' } }, follow: true },
  ]);
  const image = (rule) => pageOf('', { ...typed('image/png'), request: { rule } });
  expect([0, 1, 2].map((rule) => plan.needsBody({ rule }, image(rule).response))).toEqual([false, true, false]);
  expect(plan.extract(image(0))).toMatchObject({ rows: [], dropped: { not_a_page: 1 } });
  expect(plan.extract(image(2)).rows).toEqual([{ item: { status: 200 } }]);
});

test('a page that only refreshes gives no item', async () => {
  const refresh = (delay) => `<meta http-equiv=refresh content="${delay};url=/to">`;
  expect(await extract(TITLE, refresh(0))).toMatchObject({
    rows: [],
    refresh: `${SITE}/to`,
    dropped: { refresh_page: 1 },
  });
  expect((await extract(TITLE, `${refresh(1)}<h1>x</h1>`)).rows).toHaveLength(1);
  expect((await extract(TITLE, refresh(5))).refresh).toBeUndefined();
});

test('stats, the canonical URL and an expired login', async () => {
  const page = '<link rel=canonical href=/c><form id=login></form><b>12 hits</b>';
  const rule = { stats: { total: { css: 'b', type: 'integer' }, none: 'u' } };
  expect(await extract(rule, page)).toEqual({ rows: [], links: [], stats: { total: 12 } });
  const keys = { canonicalize: { rel_canonical: true }, login: { expired: '#login' } };
  expect(await extract(rule, page, {}, keys)).toMatchObject({ canonical: `${SITE}/c`, loggedOut: true });
  expect(await extract(JSON_RULE, page, {}, keys)).toMatchObject({ loggedOut: true });
});
