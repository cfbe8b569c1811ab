import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { moved, page, respond, serve } from '../support/site.ts';
import { startRedis, startWorker } from './cluster.ts';

test('workers get the look-ups, their cookies and the files of `for`, and send forms', async () => {
  const site = await serve({
    '/app': respond(200, { 'set-cookie': 's=1' }, '<b>t0ken</b>'),
    '/towns': '<p id=E>Ely',
    '/?in=uk': '<form method=post action=/find><input name=code></form>',
    '/find': (request, response) => {
      const isKnown = request.headers['x-token'] === 't0ken' && request.headers.cookie === 's=1';
      (isKnown ? page(`<li>${request.body.slice('code='.length)}`) : respond(403))(request, response);
    },
  });
  const lookup = (name) => ({ transform: { lookup: name } });
  const spider = project(
    {
      lookups: {
        token: { url: `${site.url}/app`, value: 'b' },
        towns: { url: `${site.url}/towns`, each: 'p', key: { attr: 'id' }, value: ':scope' },
        lands: { file: 'codes.csv', key: 'code', value: 'land' },
      },
      headers: { 'X-Token': '{{ lookups.token }}' },
      start_urls: [{ url: `${site.url}/?in={{ c.land }}`, for: { c: { file: 'codes.csv' } } }],
      rules: [
        {
          follow: { form: 'form', fields: { code: '{{ c.code }}' }, for: { c: { file: 'codes.csv' } }, rule: 'found' },
        },
        { name: 'found', each: 'li', scrape: { town: lookup('towns'), land: lookup('lands') } },
      ],
    },
    { 'codes.csv': 'code,land\nE,uk\n' },
  );
  const redis = await startRedis();
  await startWorker(redis.url);
  const { items, stderr } = await spider.run(['--redis', redis.url]);
  expect(items, stderr).toEqual([{ town: 'Ely', land: 'uk' }]);
});

test('workers take searches in the session one at a time, and click through their results', async () => {
  let year = '';
  const site = await serve({
    '/': '<form method=post action=/find><input name=year></form>',
    '/find': (request, response) => {
      year = request.body.slice('year='.length);
      moved('/results', 303)(request, response);
    },
    '/results': (request, response) =>
      page(`<li id=row>${year}a</li><button onclick="row.innerText = '${year}b'; this.remove()">Next</button>`)(
        request,
        response,
      ),
  });
  const spider = project({
    start_urls: [site.url],
    rules: [
      { follow: { form: 'form', fields: { year: '{{ y }}' }, for: { y: [1, 2] }, rule: 'found' } },
      { name: 'found', render: true, each: 'li', scrape: { name: ':scope' }, paginate: { click: 'button' } },
    ],
  });
  const redis = await startRedis();
  await startWorker(redis.url);
  const { items, stderr, summary } = await spider.run(['--redis', redis.url]);
  expect([items.map(({ name }) => name), summary.warnings], stderr).toEqual([['1a', '1b', '2a', '2b'], []]);
});
