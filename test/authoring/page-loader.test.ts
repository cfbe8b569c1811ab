import { expect, onTestFinished, test } from 'vitest';
import { PageLoader, planForUrl } from '../../src/authoring/page-loader.ts';
import { anchors, moved, page, respond, serve } from '../support/site.ts';

async function open(url, keys = {}, options = {}) {
  const loader = await PageLoader.open(await planForUrl(url, { rate_limit: 'none', ...keys }), options);
  onTestFinished(() => loader.close());
  return loader;
}

test('follows redirects and a meta refresh with cookies, and lets the last URL pick the rule', async () => {
  const site = await serve({
    '/': respond(302, { location: '/stub', 'set-cookie': 'a=1' }),
    '/stub': '<meta http-equiv=refresh content="0;url=/end">',
    '/end': '<h1>End</h1>',
  });
  const loader = await open(site.url, { rules: [{ match: '/end', scrape: { title: 'h1' } }] });
  const { askedUrl, request, response } = await loader.load(site.url);
  expect([askedUrl, response.url, request.rule]).toEqual([`${site.url}/`, `${site.url}/end`, 0]);
  expect(site.requests.at(-1).headers.cookie).toBe('a=1');
  expect(site.robotsRequests).toHaveLength(1);
});

test('retries, and names the page that fails', async () => {
  let calls = 0;
  const site = await serve({
    '/robots.txt': respond(200, {}, 'User-agent: *\nDisallow: /private'),
    '/': (request, response) => (calls++ === 0 ? respond(503) : page('fine'))(request, response),
    '/loop': moved('/loop'),
    '/in': moved('/private'),
  });
  const loader = await open(site.url);
  expect((await loader.load(site.url)).response.status).toBe(200);
  await expect(loader.load(`${site.url}/gone`)).rejects.toThrow(`${site.url}/gone: HTTP 404`);
  await expect(loader.load(`${site.url}/loop`)).rejects.toMatchObject({ reason: 'redirects' });
  await expect(loader.load(`${site.url}/in`)).rejects.toMatchObject({ reason: 'robots' });
  expect(site.paths()).not.toContain('/private');
});

test('a typed URL may name loopback, but gets no credentials', async () => {
  const site = await serve({ '/': 'fine' });
  const keys = { headers: { authorization: 'Bearer abc', 'x-plain': 'yes' } };
  await expect((await open('https://shop.example/', keys)).load(site.url)).rejects.toThrow(/private-network/);
  expect([...site.requests, ...site.robotsRequests]).toEqual([]);
  await (await open('https://shop.example/', keys, { typed: [site.url] })).load(site.url);
  expect(site.requests[0].headers).toMatchObject({ 'x-plain': 'yes' });
  expect(site.requests[0].headers.authorization).toBeUndefined();
});

test('a start URL is requested as the spider writes it', async () => {
  const site = await serve({ '/search': anchors('/a') });
  const start_urls = [{ url: `${site.url}/search`, body: { form: { q: 'tea' } } }];
  await (await open(site.url, { start_urls })).load(`${site.url}/search`);
  expect(site.requests).toMatchObject([{ method: 'POST', body: 'q=tea' }]);
});

test('a sitemap stands for the first of its pages that a rule reads', async () => {
  const site = await serve({});
  const urls = ['/about', '/p/1'].map((path) => `<url><loc>${site.url}${path}</loc></url>`).join('');
  site.routes['/map.xml'] = respond(200, { 'content-type': 'application/xml' }, `<urlset>${urls}</urlset>`);
  const keys = { start_urls: [{ sitemap: `${site.url}/map.xml` }], rules: [{ match: '/p/', scrape: { a: 'h1' } }] };
  expect(await (await open(site.url, keys)).firstRequest()).toEqual({ url: `${site.url}/p/1` });
});
