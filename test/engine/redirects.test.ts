import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, moved, page, respond, serve } from '../support/site.ts';

const LEAVES = [{ match: '/p', scrape: { title: 'h1' } }];

test('two linked URLs that redirect to each other fail, and do not pass for duplicates', async () => {
  const site = await serve({ '/': anchors('/ping', '/pong'), '/ping': moved('/pong'), '/pong': moved('/ping') });
  const { summary } = await project({ start_urls: site.url, rules: LEAVES }).run();
  expect(summary.failures).toEqual({ redirects: 1 });
});

test('a page behind a gate that sets a cookie is read, though the gate is linked too', async () => {
  const site = await serve({
    '/': anchors('/page', '/pass'),
    '/page': (request, response) => (request.headers.cookie ? page('<h1>in</h1>') : moved('/pass'))(request, response),
    '/pass': respond(302, { location: '/page', 'set-cookie': 'seen=1' }),
  });
  expect((await project({ start_urls: site.url, rules: LEAVES, concurrency: 1 }).run()).items).toEqual([
    { title: 'in' },
  ]);
});

test('--retry-failed goes round a redirect loop again, and finds the page once it is mended', async () => {
  const site = await serve({ '/': anchors('/ping'), '/ping': moved('/pong'), '/pong': moved('/ping') });
  const spider = project({ start_urls: site.url, rules: LEAVES });
  await spider.run();
  expect((await spider.run(['--retry-failed'])).summary.failures).toEqual({ redirects: 1 });
  site.routes['/pong'] = '<h1>mended</h1>';
  expect((await spider.run(['--retry-failed'])).items).toEqual([{ title: 'mended' }]);
});

test('says when a start URL redirects to where no rule matches', async () => {
  const site = await serve({ '/old/': moved('/new/'), '/new/': anchors('/new/a') });
  const { stderr } = await project({
    start_urls: `${site.url}/old/`,
    rules: [{ match: '/old/', scrape: { title: 'h1' }, follow: true }],
  }).run();
  expect(stderr).toContain(`redirects to ${site.url}/new/, and no rule matches`);
});
