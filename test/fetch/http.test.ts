import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compileFetch } from '../../src/fetch/compile.ts';
import { redirectOf } from '../../src/fetch/redirect.ts';
import { RequestHeaders } from '../../src/fetch/request-headers.ts';
import { environmentProxies } from '../../src/net/proxies.ts';
import { retryAfterMs } from '../../src/net/retry-after.ts';
import { folder } from '../support/folder.ts';
import { respond, serve } from '../support/site.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';
import { bytes, fetcherOf } from './support.ts';

const secrets = { token: 'hunter2 hunter2' };

test.each([
  [{ auth: { bearer: 'a', user: 'b' } }, /^auth.bearer: .*not both/],
  [{ auth: { password: 'a' } }, /^auth.password: .*needs a `user`/],
  [{ auth: { bearer: 'a' }, headers: { Authorization: 'b' } }, /^headers.Authorization: `auth` sets/],
  [{ headers: { Accept: 'a', accept: 'b' } }, /^headers.accept: .*twice/],
  [{ proxy: ['http://a.example', 'socks4://me:pass@b.example'] }, /^proxy.1: this is no proxy URL(?!.*me:pass)/],
  [{ local_sites: { 'https://a.example/docs': 'src' } }, /is not an origin/],
  [{ local_sites: { 'https://a.example': 'package.json' } }, /is not a folder/],
  [{ cookies: { file: '../cookies.txt' } }, /^cookies.file: .*outside/],
  [{ timeout: '0s' }, /^timeout: /],
])('a mistake is reported: %j', (keys, problem) => {
  const spiderPath = spiderPathOf(keys);
  compileFetch(spiderPath);
  expect(problemsOf(spiderPath)).toEqual([expect.stringMatching(problem)]);
});

describe('headers', () => {
  test('credentials go only to trusted origins', async () => {
    const [home, other] = [await serve({ '*': 'x' }), await serve({ '*': 'x' })];
    const keys = {
      auth: { user: 'me', password: 'pä' },
      headers: { 'X-Key': '{{ secrets.token }}', Cookie: 'a=1', 'X-Open': 1 },
    };
    const { fetch } = await fetcherOf(keys, { secrets, trusted: [home.url] });
    const headers = { 'x-own': 'k=hunter2%20hunter2', 'x-plain': '日本' };
    for (const site of [home, other]) await fetch({ url: `${site.url}/`, headers });
    const [own, foreign] = [home.requests[0].headers, other.requests[0].headers];
    expect(own).toMatchObject({ authorization: 'Basic bWU6cMOk', 'x-key': secrets.token, cookie: 'a=1' });
    expect(
      Object.keys(own)
        .filter((name) => !(name in foreign))
        .sort(),
    ).toEqual(['authorization', 'cookie', 'x-key', 'x-own']);
    expect([foreign['x-open'], bytes(foreign['x-plain']).toString()]).toEqual(['1', '日本']);
  });

  test('userinfo becomes basic authentication', async () => {
    const site = await serve({ '*': 'x' });
    await (await fetcherOf()).text(`${site.url.replace('//', '//me:1%2F%zz@')}/a?#b`);
    expect(site.requests).toMatchObject([{ path: '/a?', headers: { authorization: `Basic ${btoa('me:1/%zz')}` } }]);
  });

  const policy = new RequestHeaders(
    compileFetch(spiderPathOf()),
    new Set(['http://a.example', 'https://b.example']),
    secrets,
  );

  test('trust reaches from http to https, and no further', () => {
    const origins = ['https://a.example', 'http://b.example', 'http://a.example:81', 'http://www.a.example'];
    expect(origins.map((origin) => policy.recipient(new URL(origin)).isTrusted)).toEqual([true, false, false, false]);
  });

  test.each([
    ['https://me:pw@a.example/p?key=1#x', 'https://a.example', 'https://a.example/p?key=1'],
    ['https://a.example/p?key=1', 'https://a.example.org', 'https://a.example/'],
    ['https://a.example.org/p?key=1', 'https://a.example', 'https://a.example.org/'],
    ['https://a.example/p', 'http://a.example', undefined],
  ])('the Referer from %s to %s', (from, url, referer) => {
    expect(policy.build({ url }, policy.recipient(new URL(url)), from).referer).toBe(referer);
  });

  test('a body with a secret follows no redirect to another origin', () => {
    const follow = (body, location) => {
      const next = redirectOf(
        { url: 'http://c.example/', method: 'POST', body },
        { status: 307, headers: { location } },
      );
      return () => policy.build(next, policy.recipient(new URL(next.url)));
    };
    expect(follow('p=hunter2+hunter2', 'http://d.example/')).toThrow('holds a secret');
    expect(follow('p=hunter2+hunter2', 'https://c.example/')).not.toThrow();
    expect(follow('p=1', 'http://d.example/')).not.toThrow();
  });
});

describe('redirects', () => {
  const url = 'https://a.example/x/y';
  const post = { url, method: 'POST', headers: { 'content-type': 'a/b', 'x-a': '1' }, body: 'b' };
  const hop = (request, status, location) => redirectOf(request, { url, status, headers: { location } });

  test('keep or change the method', () => {
    for (const status of [301, 302, 303]) expect(hop(post, status, 'y')).toEqual({ url, headers: { 'x-a': '1' } });
    for (const status of [307, 308]) expect(hop(post, status, 'y')).toEqual(post);
    expect(hop({ ...post, method: 'PUT' }, 302, 'y').method).toBe('PUT');
    expect(hop({ url, method: 'HEAD' }, 303, 'y').method).toBe('HEAD');
  });

  test.each([
    ['/caf\xc3\xa9 x#top', 'https://a.example/caf%C3%A9%20x'],
    ['/caf\xe9', 'https://a.example/caf%E9'],
    ['//b\xc3\xbccher.example', 'https://xn--bcher-kva.example/'],
    [['/1', '/2'], 'https://a.example/1'],
    ['mailto:a@a.example', 'mailto:a@a.example'],
    ['', undefined],
  ])('lead from %j', (location, to) => expect(hop({ url }, 302, location)?.url).toBe(to));

  test.each([
    ['https://a.example/', '/z', true],
    ['http://a.example/', 'https://a.example/', true],
    ['https://a.example/', 'https://b.example/', false],
    ['https://a.example/', 'https://www.a.example/', false],
    ['https://a.example/', 'https://a.example:8443/', false],
    ['https://a.example/', 'http://a.example/', false],
  ])('from %s to %s keep Cookie and Authorization: %s', (from, to, areKept) => {
    const headers = { cookie: 'a=1', authorization: 'Bearer b', 'x-a': '1' };
    expect(hop({ url: from, headers }, 302, to).headers).toEqual(areKept ? headers : { 'x-a': '1' });
  });

  test('need a URL, and their status', () => {
    expect(() => hop({ url }, 302, 'http://[oops')).toThrow('which is no URL');
    expect(hop({ url }, 201, '/made')).toBeUndefined();
  });
});

test.each([
  [{ 'retry-after': ' 120 ' }, 120_000],
  [{ 'retry-after': 'Wed, 04 Mar 2026 09:30:10 GMT' }, 10_000],
  [{ 'retry-after': 'Wednesday, 04-Mar-26 09:30:10 GMT' }, 10_000],
  [{ 'retry-after': 'Wed Mar  4 09:30:10 2026', date: 'Wed, 04 Mar 2026 09:30:07 GMT' }, 3000],
  [{ 'retry-after': 'Tue, 03 Mar 2026 09:30:10 GMT' }, 0],
  [{ 'retry-after': '-5' }, undefined],
  [{}, undefined],
])('Retry-After: %j', (headers, ms) => expect(retryAfterMs(headers, Date.parse('2026-03-04T09:30Z'))).toBe(ms));

describe('proxies', () => {
  test('are used in rotation, each with its credentials', async () => {
    const [a, b] = [await serve({ '*': 'a' }), await serve({ '*': 'b' })];
    const { text } = await fetcherOf({ proxy: [a.url.replace('//', '//me:{{ secrets.token }}@'), b.url] }, { secrets });
    const answers = [];
    for (const path of [1, 2, 3]) answers.push(await text(`http://site.example/${path}`));
    expect(answers).toEqual(['a', 'b', 'a']);
    const headers = { host: 'site.example', 'proxy-authorization': `Basic ${btoa(`me:${secrets.token}`)}` };
    expect(a.requests[0]).toMatchObject({ path: 'http://site.example/1', headers });
    expect(b.requests[0].headers['proxy-authorization']).toBeUndefined();
  });

  test('a 407 is no page', async () => {
    const { text } = await fetcherOf({ proxy: (await serve({ '*': respond(407) })).url });
    await expect(text('http://site.example/')).rejects.toMatchObject({ reason: 'proxy', retryable: false });
  });

  test('come from the environment, but for NO_PROXY', async () => {
    const NO_PROXY = '.a.example, b.example:8080 10.0.0.0/8,::1';
    const choose = await environmentProxies({ https_proxy: 'p.example:1', ALL_PROXY: 'socks5h://Q.example', NO_PROXY });
    const labelOf = (host, port = 80) => choose(port === 443, host, port)[0]?.label;
    expect([labelOf('b.example', 443), labelOf('aa.example')]).toEqual([
      'http://p.example:1',
      'socks5://q.example:1080',
    ]);
    const exempt = [
      labelOf('a.example'),
      labelOf('x.a.example'),
      labelOf('b.example', 8080),
      labelOf('10.2.3.4'),
      labelOf('[::1]'),
    ];
    expect(exempt.filter(Boolean)).toEqual([]);
    await expect(environmentProxies({ HTTP_PROXY: 'ftp://p.example' })).rejects.toThrow(
      'HTTP_PROXY holds no proxy URL',
    );
  });
});

test('a local site serves its folder, and nothing else', async () => {
  const files = {
    'site/index.html': 'home',
    'site/é a/index.html': 'inner',
    'site/about.html': 'about',
    'site/a.json': '{}',
  };
  const { dir, at } = folder({ ...files, 'site/.env': 'no', 'outside.txt': 'no' });
  fs.symlinkSync(at('outside.txt'), at('site/out.txt'));
  fs.symlinkSync(at('site/.env'), at('site/env.txt'));
  const policy = { allowLoopback: false, allowPrivateNetwork: false };
  const { fetch, text } = await fetcherOf({ local_sites: { 'https://site.example': 'site' } }, { dir, policy });
  const get = (path) => fetch({ url: `https://site.example${path}` });
  const pages = await Promise.all(['/?a', '/é a/', '/about'].map((path) => text(`https://site.example${path}`)));
  expect(pages).toEqual(['home', 'inner', 'about']);
  expect(await get('/é a?b')).toMatchObject({ status: 301, headers: { location: '/%C3%A9%20a/?b' } });
  expect((await get('/a.json')).headers['content-type']).toBe('application/json');
  for (const path of ['/none', '/.env', '/%2eenv', '/..%2foutside.txt', '/out.txt', '/env.txt', '/%00', '/%'])
    expect([path, (await get(path)).status]).toEqual([path, 404]);
});
