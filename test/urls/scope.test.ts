import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileScope, domainLookup, hostOf, originOf, Scope } from '../../src/urls/scope.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

function scopeOf(allowed_domains, params = {}) {
  const spiderPath = spiderPathOf({ allowed_domains, params }, { params });
  return { plan: compileScope(new Set(), spiderPath), problems: problemsOf(spiderPath), spiderPath };
}

test('hostOf and originOf agree with the URL parser', () => {
  const odd = fc.constantFrom('http://a:b@[::1]:81/x@y:1', 'https://u@a.example?x=@:', 'http://[::1]', 'http://a./:1');
  const urls = fc.oneof(odd, fc.webUrl({ authoritySettings: { withPort: true, withUserInfo: true, withIPv6: true } }));
  const agrees = (text) => {
    fc.pre(URL.canParse(text));
    const { href, hostname, origin } = new URL(text);
    expect([hostOf(href), hostOf(origin), originOf(href)]).toEqual([hostname, hostname, origin]);
  };
  fc.assert(fc.property(urls, agrees), { seed: 1, numRuns: 300 });
});

test('the default scope is the start hosts less www, with their subdomains', () => {
  const origins = new Set(['https://www.shop.example', 'http://127.0.0.1:81', 'http://www.com']);
  const plan = compileScope(origins, spiderPathOf());
  expect(plan).toEqual({ domains: ['shop.example', '127.0.0.1', 'www.com'], everyHost: false, implicit: true });
  const scope = new Scope(plan);
  scope.add('www.moved.example');
  const inside = ['shop.example', 'a.b.shop.example', 'shop.example.', '127.0.0.1', 'cdn.moved.example'];
  const outside = ['myshop.example', 'shop.example.evil.example', 'example', '127.0.0.2', 'other.com', ''];
  expect([...inside, ...outside].filter((host) => scope.allows(host))).toEqual(inside);
});

test.each([
  [' Shop.EXAMPLE. ', 'shop.example'],
  ['*.shop.example', 'shop.example'],
  ['.shop.example', 'shop.example'],
  ['www.shop.example', 'www.shop.example'],
  ['bücher.example', 'xn--bcher-kva.example'],
  ['0:0::1', '[::1]'],
  ['[::1]', '[::1]'],
])('the domain %j is %s', (written, domain) => {
  expect(scopeOf(written)).toMatchObject({ plan: { domains: [domain], implicit: false }, problems: [] });
});

test.each([
  ['https://shop.example/', 'warning', 'stands for `shop.example`'],
  ['shop.example:8080', 'warning', 'any scheme and port'],
  ['shop.example/sale', 'error', 'write `shop.example`'],
  ['a.example, b.example', 'error', 'as a list'],
  ['shop*.example', 'error', 'no patterns'],
  ['https://me:hunter2@shop.example', 'error', 'me:***@'],
])('%s gets a hint', (written, severity, hint) => {
  expect(scopeOf([written]).spiderPath.report.problems).toMatchObject([
    { severity, path: ['allowed_domains', 0], message: expect.stringContaining(hint) },
  ]);
});

test('a star is every host, and a param may hold a whole URL', () => {
  expect(new Scope(scopeOf('*').plan).allows('any.example')).toBe(true);
  const { plan, problems } = scopeOf('{{ params.site }}', { site: 'http://shop.example:81/blog/' });
  expect([plan.domains, problems]).toEqual([['shop.example'], []]);
});

test('the most specific domain wins', () => {
  const lookUp = domainLookup(Object.entries({ 'shop.example': 1, 'api.shop.example': 0 }));
  expect(['x.shop.example', 'v2.api.shop.example', 'example'].map(lookUp)).toEqual([1, 0, undefined]);
});
