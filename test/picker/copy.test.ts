import net from 'node:net';
import { describe, expect, test } from 'vitest';
import { planForUrl } from '../../src/authoring/page-loader.ts';
import { createHttpFetcher } from '../../src/fetch/http.ts';
import { Assets } from '../../src/picker/copy/assets.ts';
import { rewriteCss } from '../../src/picker/copy/css.ts';
import { moved, respond, serve } from '../support/site.ts';
import { hostileRoutes, PNG } from './hostile.ts';
import { picking } from './picking.ts';

test.each([
  ['a{b:url(x.png)}', 'a{b:url("media:x.png")}'],
  ['a{b:URL( "x y.png" ) , url( z\\).png )}', 'a{b:URL( "media:x y.png" ) , url("media:z).png")}'],
  ['a{b:u\\72l(x)}', 'a{b:u\\72l("media:x")}'],
  [
    "@import'a.css' print;@import url(b.css);a{b:url(c)}",
    '@import"style:a.css" print;@import url("style:b.css");a{b:url("media:c")}',
  ],
  ['@import url("a?w=1;2") supports(content:"x");', '@import url("style:a?w=1;2") supports(content:"x");'],
  [
    'a{b:image-set("a" 1x, url(b) type("image/png"))}',
    'a{b:image-set("media:a" 1x, url("media:b") type("image/png"))}',
  ],
  ['a{b:url(unclosed', 'a{b:url("media:unclosed")'],
  ['/* url(x) */a{content:"url(x)";b:url(#c);d:url(data:image/png;base64,AA)}', undefined],
  ['@namespace svg url(http://www.w3.org/2000/svg);', undefined],
])('the addresses in %s are rewritten, and nothing else', (css, rewritten = css) => {
  expect(rewriteCss(css, (written, kind) => `${kind}:${written}`)).toBe(rewritten);
});

test('the work on a sheet does not grow faster than its length', () => {
  for (const piece of ['a', '\\a', '"\\', '/*', 'url( ', '('])
    expect(rewriteCss(piece.repeat(2e5), () => 'x')).not.toBe('');
  expect(rewriteCss(`url(${' '.repeat(2e5)}"a")`, () => 'x')).toMatch(/"x"\)$/);
});

test('the copy of a hostile page has no code and no address, and its assets have safe types', async () => {
  const site = await serve({});
  Object.assign(site.routes, hostileRoutes(site.url));
  const { copy, get } = await picking([site.url]);
  const $ = await copy();
  expect($('script, iframe, object, embed, form, base, meta, source, noscript, template, set').length).toBe(0);
  const attributes = $('*')
    .toArray()
    .flatMap(({ attribs }) => Object.entries(attribs));
  expect(
    attributes.filter(
      ([name, value]) => name !== 'title' && /^on|srcset|^name$|pwned|127\.0|file:/.test(`${name}\n${value}`),
    ),
  ).toEqual([]);
  expect((await get('pages/0')).headers.get('content-security-policy')).toMatch(
    /default-src 'none'.*sandbox allow-same-origin$/,
  );

  const typeOf = async (path, headers) => {
    const response = await get(path, headers);
    return response.ok ? response.headers.get('content-type') : response.status;
  };
  expect(await typeOf($('#good').attr('src'))).toBe('image/png');
  expect(await typeOf($('#page').attr('src'))).toBe(404);
  expect(await typeOf($('link').eq(0).attr('href'))).toBe('text/css; charset=utf-8');
  expect(await typeOf($('link').eq(1).attr('href'))).toBe(404);
  expect(await typeOf($('#drawing').attr('src'), { 'sec-fetch-dest': 'image' })).toBe('image/svg+xml');
  expect(await typeOf($('#drawing').attr('src'), { 'sec-fetch-dest': 'document' })).toBe(404);
  for (const path of [
    `/assets/${encodeURIComponent(`${site.url}/never/asked`)}`,
    `/assets/0?url=${site.url}/never/asked`,
  ])
    expect(await typeOf(path)).toBe(404);
  expect(site.paths().filter((path) => path.startsWith('/never/'))).toEqual([]);
  expect((await copy('?plain'))('link, [style]').length).toBe(0);
});

describe('assets', () => {
  async function loaderWith(context) {
    const plan = await planForUrl('https://shop.example/');
    const fetcher = await createHttpFetcher(plan.fetch, {
      trustedOrigins: new Set(),
      secrets: {},
      env: {},
      ...context,
    });
    const assets = new Assets(fetcher);
    const relocate = assets.relocator('https://shop.example/', 'https://shop.example/');
    return (url) => assets.load(relocate(url, 'media').split('/').at(-1));
  }

  test('are under the address guard', async () => {
    const connected = [];
    const load = await loaderWith({
      policy: { allowLoopback: false, allowPrivateNetwork: false },
      lookup: async () => [{ address: '10.0.0.8', family: 4 }],
      connect: (options) => {
        connected.push(options);
        throw new Error('no connection may be made');
      },
    });
    for (const url of ['http://inside.example/a.png', 'http://192.168.0.1/a.png', 'http://localhost/a.png'])
      expect(await load(url)).toBeUndefined();
    expect(connected).toEqual([]);
  });

  test('stay under it after a redirect', async () => {
    const targets = ['http://inside.example/a.png', 'http://192.168.0.1/a.png', 'http://localhost/a.png'];
    const site = await serve({
      '/a': respond(200, {}, PNG),
      ...Object.fromEntries([...targets, '/a'].map((target, index) => [`/${index}`, moved(target)])),
    });
    const load = await loaderWith({
      policy: { allowLoopback: false, allowPrivateNetwork: false },
      lookup: async (host) => [{ address: host === 'cdn.example' ? '93.184.216.34' : '10.0.0.8', family: 4 }],
      // Whatever is let through arrives at the test's server.
      connect: () => net.connect(Number(new URL(site.url).port), '127.0.0.1'),
    });
    const loaded = await Promise.all([0, 1, 2, 3].map((index) => load(`http://cdn.example/${index}`)));
    expect(loaded.map((asset) => asset?.type)).toEqual([undefined, undefined, undefined, 'image/png']);
    expect(site.paths()).toEqual(['/0', '/1', '/2', '/3', '/a']);
  });

  test('are fetched once, within limits on size and redirects', async () => {
    const site = await serve({
      '/a': respond(200, {}, PNG),
      '/large': respond(200, {}, Buffer.concat([PNG, Buffer.alloc(6 * 2 ** 20)])),
      '/loop': moved('/loop'),
      '/file': moved('file:///etc/passwd'),
    });
    const load = await loaderWith({ policy: { allowLoopback: true, allowPrivateNetwork: false } });
    const loaded = await Promise.all(['/a', '/a#b', '/large', '/loop', '/file'].map((path) => load(site.url + path)));
    expect(loaded.map((asset) => asset?.type)).toEqual(['image/png', 'image/png', undefined, undefined, undefined]);
    expect(site.paths()).toEqual(['/a', '/file', '/large', ...Array(6).fill('/loop')]);
  });
});
