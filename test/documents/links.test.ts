import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canonicalOf, linksWithin, pageLinks, refreshOf, resolveUrl } from '../../src/documents/links.ts';
import { filterBelow } from '../../src/documents/nodes.ts';
import { linkResolver } from '../../src/documents/resolve.ts';
import { bodyOf } from './page.ts';

const short = (url) => url.replace('https://site.example', '');
const anchors = (...hrefs) => hrefs.map((href) => `<a href="${href}">x</a>`).join('');

function linksOf(html, options = {}, nofollow = false) {
  const skipped = {};
  return { links: pageLinks(bodyOf(html, options), { nofollow }, skipped).map(short), skipped };
}

test('links come once each, in order, and the others are counted', () => {
  const html = `<meta http-equiv=Refresh content="9;url=m">${anchors('a#1', ' \n/b ', 'a#2', '#top', 'http://[x', 'mailto:a', 'mailto:a')}
    <a name=x></a><area href=../c><iframe src=//other.example></iframe><link href=no><template><a href=no></a></template>`;
  expect(linksOf(html, { headers: { refresh: '5; /h' } })).toEqual({
    links: ['/h', '/dir/m', '/dir/a', '/b', '/dir/page?q=1', '/c', 'https://other.example/'],
    skipped: { invalid_url: 1, scheme: 1 },
  });
  expect(linksOf('<frameset><frame src=f></frameset>').links).toEqual(['/dir/f']);
  expect(linksOf('{"a":"<a href=x>"}', { type: 'application/json' }).links).toEqual([]);
});

test('the first usable base counts, wherever it stands', () => {
  expect(linksOf(`${anchors('a')}<base target=x><base href=/one/><base href=/two/>`).links).toEqual(['/one/a']);
  expect(linksOf(`<base href="javascript:x">${anchors('a')}`).links).toEqual(['/dir/a']);
});

test("a query is in the page's encoding, and a path in UTF-8", () => {
  const resolve = (charset, href) => short(resolveUrl(href, bodyOf('', { type: `text/html; charset=${charset}` })));
  expect(resolve('latin1', '/é?é=中#é')).toBe('/%C3%A9?%E9=%26%2320013%3B#%C3%A9');
  expect(resolve('gbk', '/?中 ')).toBe('/?%D6%D0');
  expect(resolve('utf-16', '/?é')).toBe('/?%C3%A9');
});

test('the shortcut for plain links agrees with the URL parser', () => {
  const pieces = [
    ..."/./?#\\: %'é[@|^",
    '../',
    '..',
    './',
    '//',
    '%2e',
    '%2E',
    'a',
    'b.html',
    'x=1&y',
    'https://site.example',
    'http:',
    ...[
      'http://other.example/',
      'http://a.',
      'http://xn--a.b/',
      'http://A.b/',
      'http://-a--.b/',
      'http://1.0x/',
      ':80/',
    ],
  ];
  const href = fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((parts) => parts.join(''));
  const url = fc.constantFrom(
    'https://site.example/',
    'https://site.example/a//b/c?d/e',
    'https://u:p@site.example:8/a/#f/',
  );
  fc.assert(
    fc.property(
      href,
      url,
      (href, url) => linkResolver(bodyOf('', { url }))(href) === URL.parse(href, url)?.href.split('#')[0],
    ),
    { seed: 1, numRuns: 20_000 },
  );
});

test('nofollow is respected only when asked for', () => {
  const html = '<a href=a rel="ugc NoFollow">x</a><a href=b rel=nofollow>x</a><a href=b>x</a>';
  expect(linksOf(html).links).toEqual(['/dir/a', '/dir/b']);
  expect(linksOf(html, {}, true)).toEqual({ links: ['/dir/b'], skipped: { nofollow: 1 } });
  expect(linksOf(`<meta name=Robots content=none>${html}`, {}, true)).toEqual({ links: [], skipped: { nofollow: 2 } });
  const withHeader = (value) => linksOf(html, { headers: { 'x-robots-tag': value } }, true).links.length;
  expect(['noindex, nofollow', 'otherbot: noindex, nofollow', 'max-image-preview:none'].map(withHeader)).toEqual([
    0, 1, 1,
  ]);
});

test('links are found at and inside elements', () => {
  const body = bodyOf(
    '<link class=x href=n><a class=x href=a></a><p class=x><a href=b></a><link href=no></p><a href=no></a>',
  );
  const elements = filterBelow(body.tree, ({ attribs }) => attribs.class === 'x');
  expect(linksWithin(elements, body, { nofollow: false }, {}).map(short)).toEqual(['/dir/n', '/dir/a', '/dir/b']);
});

test.each([
  ['0;url=/a#x', '/a', 0],
  [" 3.9 , URL = '/a b'c", '/a%20b', 3],
  ['.5 /a', '/a', 0],
  ['0; urn', '/dir/urn', 0],
  ['5', undefined, undefined],
  ['soon; url=/a', undefined, undefined],
  ['0; url=javascript:x', undefined, undefined],
])('the refresh %j', (content, url, delay) => {
  for (const body of [
    bodyOf(`<meta http-equiv=refresh content="${content}">`),
    bodyOf('', { headers: { refresh: content } }),
  ]) {
    const refresh = refreshOf(body);
    expect([refresh && short(refresh.url), refresh?.delay]).toEqual([url, delay]);
  }
});

test('a refresh for browsers without scripts is not followed', () => {
  expect(refreshOf(bodyOf('<noscript><meta http-equiv=refresh content="0;/a"></noscript>'))).toBeUndefined();
});

test('the canonical URL comes from the page, or else a header', () => {
  const headers = { link: '</n>; rel=next, </h>; rel="canonical"' };
  const bodies = [bodyOf('<link rel=Canonical href=/c#x>', { headers }), bodyOf('', { headers }), bodyOf('')];
  expect(bodies.map(canonicalOf)).toEqual(['https://site.example/c', 'https://site.example/h', undefined]);
});
