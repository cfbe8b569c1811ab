import { expect, test } from 'vitest';
import { parseRobots } from '../../../src/urls/robots.ts';
import { extract, SITE } from '../extracting.ts';

test('links keep their routes only in a spider that renders', async () => {
  const html = '<a href="#/a"></a><a href="/b#!/c"></a><a href="/b#top"></a>';
  expect((await extract({ follow: true, render: true }, html)).links).toEqual(
    ['/#/a', '/b#!/c', '/b'].map((path) => SITE + path),
  );
  expect((await extract({ follow: true }, html)).links).toEqual([`${SITE}/`, `${SITE}/b`]);
});

test.each([
  ['/#/list', '/#/list?page=2'],
  ['/?a=1#/list?page=4&b=2', '/?a=1#/list?page=5&b=2'],
  ['/?page=4#/list', '/?page=5#/list'],
])('the page after %s is %s', async (path, next) => {
  const rule = { render: true, each: 'li', paginate: { param: 'page' } };
  expect((await extract(rule, '<li>a', { url: SITE + path })).next.url).toBe(SITE + next);
});

test('robots.txt does not see a route', () => {
  expect(parseRobots(Buffer.from('User-agent: *\nDisallow: /app$'), 'spiderfile').allows(`${SITE}/app#/a`)).toBe(false);
});
