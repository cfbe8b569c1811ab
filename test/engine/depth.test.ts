import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, moved, page, serve } from '../support/site.ts';

const titled = (title, ...links) => `<h1>${title}</h1>${anchors(links)}`;
const titlesOf = ({ items }) => items.map(({ title }) => title).sort();

/** `/short` is one link from the start, but answers only after `last` has been read by the long way. */
async function siteWithSlowShortcut(routes, last) {
  let free;
  const isFree = new Promise((resolve) => (free = resolve));
  return serve({
    '/': titled('home', '/short', '/a'),
    '/short': (...exchange) => isFree.then(() => page(titled('short', '/list'))(...exchange)),
    '/a': titled('a', '/b'),
    '/b': titled('b', '/list'),
    ...routes,
    [last]: (...exchange) => {
      page(routes[last])(...exchange);
      setTimeout(free, 300);
    },
  });
}

test('what lies behind a page follows it when a shorter way is found, and nothing is fetched twice', async () => {
  const site = await siteWithSlowShortcut(
    {
      '/list': titled('list', '/old'),
      '/old': moved('/new'),
      '/new': titled('new', '/leaf', '/list'),
      '/leaf': titled('leaf', '/too-deep'),
    },
    '/new',
  );
  const run = await project({ start_urls: site.url, limits: { depth: 4 } }).run();
  expect(titlesOf(run)).toEqual(['a', 'b', 'home', 'leaf', 'list', 'new', 'short']);
  expect(site.paths()).toEqual(['/', '/a', '/b', '/leaf', '/list', '/new', '/old', '/short']);
});

test('rows get the detail pages that the shorter way brings within reach, also on next pages', async () => {
  const site = await siteWithSlowShortcut(
    {
      '/list': '<li><a href="/item1">one</a></li><a class="next" href="/list?2">next</a>',
      '/list?2': '<li><a href="/item2">two</a></li>',
      '/item1': '<b>1</b>',
      '/item2': '<b>2</b>',
    },
    '/list?2',
  );
  const rules = [
    {
      match: '/list',
      each: 'li',
      scrape: { name: 'a' },
      follow: { css: 'a', carry: true },
      paginate: '.next',
    },
    { match: '/item', scrape: { price: 'b' } },
    { follow: true },
  ];
  const { items } = await project({ start_urls: site.url, rules, limits: { depth: 3 } }).run();
  expect(items.map(({ name, price }) => `${name} ${price}`).sort()).toEqual(['one 1', 'two 2']);
});
