import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileCanonical } from '../../src/urls/canonical.ts';
import { folder } from '../support/folder.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

const SITE = 'https://a.example';
const { key } = await compileCanonical(spiderPathOf());
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 300 });

// Saved state holds these keys, so the exact text matters.
test.each([
  ['/c/', '/c/'],
  ['/s%2fx', '/s%2Fx'],
  ['/a?', '/a'],
  ['/a?utm_source=n&gclid=1&fbclid=2', '/a'],
  ['/a?z=1&&a&y=%c3%a9', '/a?a&y=%C3%A9&z=1'],
  ['/a?t=2&b=&t=1', '/a?b=&t=2&t=1'],
  ['/a?t[]=2&t%5B%5D=1', '/a?t[]=2&t%5B%5D=1'],
  ['/?/topic/1/', '/?/topic/1/'],
  ['/a?%zz=%&utmost=1', '/a?%zz=%&utmost=1'],
])('the key of %s is %s', (path, expected) => expect(key(SITE + path)).toBe(SITE + expected));

const pairs = fc.array(fc.tuple(fc.constantFrom('a', 'b', 'ab', 'é', 'a b'), fc.string({ maxLength: 2 })));
const urlWith = (list) => new URL(`${SITE}/p?${new URLSearchParams(list)}`).href;
const grouped = (list) => list.toSorted(([a], [b]) => b.localeCompare(a));

test('a key is its own key', () =>
  holds(fc.webUrl({ withQueryParameters: true }), (text) => {
    const once = key(new URL(text).href);
    expect(key(once)).toBe(once);
  }));

test('tracking, the order of names and the case of escapes change no key', () =>
  holds(pairs, (list) => {
    const respelled = urlWith([['utm_x', '1'], ...grouped(list)]).replace(/%../g, (found) => found.toLowerCase());
    expect(key(respelled)).toBe(key(urlWith(list)));
  }));

test('a key keeps every value of every name, in order', () =>
  holds(pairs, (list) => {
    expect(grouped([...new URL(key(urlWith(list))).searchParams])).toEqual(grouped(list));
  }));

test.each([
  [{ drop_params: ['sid', 'ref_*'] }, 'a.example/?sid=1&ref_x=2&side=3', 'a.example/?side=3'],
  [{ keep_params: 'id' }, 'a.example/?x=1&id=2', 'a.example/?id=2'],
  [{ keep_params: [] }, 'a.example/?x=1', 'a.example/'],
  [{ drop_segments: [0, 2, 9] }, 'a.example/a/b/c/d', 'a.example/b/d'],
  [{ strip_www: true, strip_trailing_slash: true }, 'www.a.example:81/c/?x', 'a.example:81/c?x'],
  [{ strip_trailing_slash: true }, 'a.example/', 'a.example/'],
  [{ domains: 'a.example', drop_params: 'x' }, 'm.a.example/?x', 'm.a.example/'],
  [{ domains: 'a.example', drop_params: 'x' }, 'b.example/?x', 'b.example/?x'],
])('%j makes %s %s', async (canonicalize, url, expected) => {
  expect((await compileCanonical(spiderPathOf({ canonicalize }))).key(`https://${url}`)).toBe(`https://${expected}`);
});

test('rel_canonical holds for its domains', async () => {
  const canonical = await compileCanonical(
    spiderPathOf({ canonicalize: [{ domains: 'a.example', rel_canonical: true }] }),
  );
  expect([`${SITE}/`, 'https://b.example/'].map(canonical.usesRelCanonical)).toEqual([true, false]);
});

const rule = (processor, args, include = [], more = {}) => ({
  order: 1,
  processor,
  args,
  urlPattern: { include },
  ...more,
});

async function withRules(rules) {
  const { dir } = folder({ 'rules.json': typeof rules === 'string' ? rules : JSON.stringify(rules) });
  const spiderPath = spiderPathOf({ canonicalize: [{ file: 'rules.json' }] }, { dir });
  return { ...(await compileCanonical(spiderPath)), problems: problemsOf(spiderPath) };
}

test.each([
  [[rule('queryRemoval', ['x'])], '/?x=1&y&x=2', '/?y'],
  [[rule('queryRemovalExcept', ['x'])], '/?x=1&y&x=2', '/?x=1&x=2'],
  [[rule('subpathRemoval', [0]), rule('subpathRemoval', [0])], '/a/b/c', '/b/c'],
  [[rule('subpathRemoval', [0], [], { order: 2 }), rule('subpathRemoval', [1])], '/a/b/c', '/c'],
  [[rule('queryRemoval', ['x'], ['']), rule('queryRemoval', ['y'], ['a.example/p'])], '/p?x&y', '/p?x'],
  [[rule('queryRemoval', ['x'], ['']), rule('queryRemoval', ['y'], ['a.example/p'])], '/q?x&y', '/q?y'],
  [[rule('queryRemoval', ['x'], [], { urlPattern: { include: ['a.example'], exclude: ['/p'] } })], '/p?x', '/p?x'],
])('rule file %#', async (rules, path, expected) => {
  expect((await withRules(rules)).key(SITE + path)).toBe(SITE + expected);
});

test('the normalizer strips a numbered www and trailing slashes', async () => {
  expect((await withRules([rule('normalizer')])).key('https://www2.a.example/c//?x')).toBe(`${SITE}/c?x`);
});

test.each([
  ['a.example', 'https://m.a.example/p?', true],
  ['a.example', 'https://ba.example/p?', false],
  ['a.example/', 'https://m.a.example/p?', false],
  ['A.example/P', 'https://www.a.example/page?', true],
  ['a.example/p|', 'https://a.example/page?', false],
  ['a.example/*.html|', 'https://a.example/x/y.html?', true],
  ['a.example/café', 'https://a.example/caf%C3%A9?', true],
  ['http://a.example', 'https://a.example/?', false],
  ['a.example:443', 'https://a.example/?', true],
  ['a.example:81', 'https://a.example:81/?', true],
  ['a.example?id=1*&id=2', 'https://a.example/p?ID=12&', true],
  ['a.example?id=1*&kind=a', 'https://a.example/p?id=12&', false],
])('the pattern %s on %s: %s', async (pattern, url, matches) => {
  const canonical = await withRules([rule('queryRemoval', ['sid'], [pattern])]);
  expect(!canonical.key(`${url}sid`).includes('sid')).toBe(matches);
});

test.each([
  ['[\n{"order": 1,}]', 'not valid JSON at line 2'],
  ['{}', 'must hold a list'],
  [[rule('queryRemove', [])], 'rule 1: unknown processor `queryRemove`; did you mean `queryRemoval`?'],
  [[rule('subpathRemoval', ['1'])], 'whole numbers'],
  [[rule('normalizer', [], ['/p'])], 'must begin with a domain'],
  [[rule('queryRemovalExcept', undefined, [], { arg: ['id'] })], 'did you mean `args`?'],
])('a bad rule file is explained: %#', async (rules, message) => {
  expect((await withRules(rules)).problems).toEqual([expect.stringContaining(message)]);
});
