import { expect, test } from 'vitest';
import { joinViews, ListViews } from '../../../src/extract/rules/list-views.ts';
import { pageOf, planOf } from '../extracting.ts';

const ROWS = { each: 'li', scrape: { name: ':scope', image: 'img::attr(src)' } };
const list = (...names) => names.map((name) => `<li>${name}`).join('');
const shown = ({ rows }) => rows.map(({ item }) => Object.values(item).flat().filter(Boolean).join(':'));

async function walk(rule, bodies, paging = undefined) {
  const plan = await planOf({ ...rule, render: true, paginate: { scroll: true } });
  const views = new ListViews(paging);
  const news = bodies.map((body) => views.add(plan.extract(pageOf(body))).isNew);
  return { plan, views, news, items: shown(views.result) };
}

test.each([
  ['grows', [list('a', 'a'), list('a', 'a', 'a', 'b')], ['a', 'a', 'a', 'b']],
  ['slides', [list('a', 'b'), list('b', 'c'), list('d', 'c')], ['a', 'b', 'c', 'd']],
  ['is replaced, and wraps', [list('a'), list('b'), '', list('a')], ['a', 'b']],
  ['has equal rows on two pages', [list('a', 'x'), list('b', 'c'), list('d', 'x')], ['a', 'x', 'b', 'c', 'd', 'x']],
  [
    'slides on to an equal row',
    [list('x', 'a'), list('a', 'b'), list('b', 'x', 'c'), list('x', 'c')],
    ['x', 'a', 'b', 'x', 'c'],
  ],
  ['pins a row, and wraps', [list('p', 'a'), list('p', 'b'), list('p', 'c'), list('p', 'a')], ['p', 'a', 'b', 'c']],
  ['is blank for a moment', [list('a', 'p'), '', list('b', 'p')], ['a', 'p', 'b']],
  ['fills in its images late', [list('a', 'b'), list('a<img src=1>', 'b')], ['a:1', 'b']],
  ['has only pictures', [list('<img src=1>', '<img src=2>'), list('<img src=3>', '<img src=4>')], ['1', '2', '3', '4']],
])('each row is written once from a list that %s', async (_name, bodies, items) => {
  const walked = await walk(ROWS, bodies);
  expect(walked.items).toEqual(items);
  const page = pageOf(joinViews(bodies.map((body) => Buffer.from(body))));
  expect(shown(walked.plan.extract({ ...page, response: { ...page.response, rendered: true } }))).toEqual(items);
});

test('without `each`, a page that grows is one item, and a page that is replaced is another', async () => {
  const rule = { scrape: { names: { css: 'li', all: true } } };
  const { items, news } = await walk(rule, [list('a'), list('a', 'b'), list('c'), list('c')]);
  expect({ items, news }).toEqual({ items: ['a:b', 'c'], news: [true, true, true, false] });
});

test('new links keep a list without rows going', async () => {
  const { views, news } = await walk({ follow: 'a' }, ['<a href=/1></a>', '<a href=/2></a>', '<a href=/1></a>']);
  expect({ links: views.result.links.length, news }).toEqual({ links: 2, news: [true, true, false] });
});

test('the page that a click led to gives only its new rows, and ends the list if it has none', async () => {
  const paging = { number: 2, ...(await walk(ROWS, [list('a', 'b')])).views.memory };
  expect((await walk(ROWS, [list('a', 'b', 'c')], paging)).items).toEqual(['c']);
  expect((await walk(ROWS, [list('a', 'b')], paging)).views.memory).toBeUndefined();
});

test('`row: index` counts through a list that removes rows as it scrolls', async () => {
  const rule = { each: 'li', scrape: { name: ':scope', rank: { row: 'index' } } };
  expect((await walk(rule, [list('a', 'b'), list('b', 'c')])).items).toEqual(['a:1', 'b:2', 'c:3']);
});
