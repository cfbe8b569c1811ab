import { expect, test } from 'vitest';
import { parseRobots } from '../../src/urls/robots.ts';

const robots = (text, agent = 'Spider-File/1.0 (+info)') => parseRobots(Buffer.from(text), agent);
const allows = (text, path) => robots(text).allows(new URL(`https://a.example${path}`).href);

test.each([
  ['Disallow: /shop', '/shopping', false],
  ['Disallow: /shop', '/Shop', true],
  ['Disallow:', '/a', true],
  ['Disallow: /\nAllow: /$', '/', true],
  ['Disallow: /\nAllow: /$', '/?a', false],
  ['Disallow: /a\nAllow: /a', '/a', true],
  ['Allow: /a\nDisallow: /*.pdf$', '/a.pdf', false],
  ['Disallow: /', '/robots.txt', true],
  ['Disallow: /a # why', '/a', false],
  ['Disallow: /voilà', '/voil%c3%a0', false],
  ['Disallow: /voilà', '/voilé', true],
  ['Disallow: /%7eme', '/~me', false],
  ['Disallow: /~me', '/%7Eme', false],
  ['Disallow: /a b', '/a b', false],
  ['Disallow: /a%2Fb', '/a/b', true],
  ['Disallow: /a%2A', '/a*', false],
  ['Disallow: /a%2A', '/ab', true],
  ['Disallow: /a$b', '/a$b', false],
  ['Disallow: /go?to=https://', '/go?to=https%3A%2F%2Fb.example', false],
  ['Disallow: /*/admin', '/login?next=%2Fx%2Fadmin', true],
  ['  dissallow /a', '/a', false],
  [`Disallow: /${'*a'.repeat(500)}*b`, `/${'a'.repeat(2000)}`, true],
])('rule %#', (rules, path, allowed) => {
  expect(allows(`User-agent: *\n${rules}`, path)).toBe(allowed);
});

test('groups for our token are merged, and replace the one for every agent', () => {
  const text = [
    '\ufeffUser-agent: SPIDER-FILE/2\rSitemap: /s.xml\r\nUser-agent: other\nDisallow: /a',
    'User-agent: *\nDisallow: /b',
    'User-agent: spider\nDisallow: /c',
    'User-agent: spider-file\nDisallow: /d',
  ].join('\n');
  expect(['/a', '/b', '/c', '/d'].filter((path) => allows(text, path))).toEqual(['/b', '/c']);
  expect(allows('User-agent: *\nDisallow: /\nUser-agent: spider-file', '/a')).toBe(true);
});

test('a delay is for the agents just above it', () => {
  const text = 'User-agent: *\nCrawl-delay: 0.5\n\nUser-agent: slow\nCrawl-delay: 60\nUser-agent: odd\nCrawl-delay: -1';
  const delays = ['any', 'slow', 'odd'].map((agent) => robots(text, agent).crawlDelayMs);
  expect(delays).toEqual([500, 60_000, undefined]);
});

test('500 KiB are read, and no part of a line that is cut there', () => {
  const text = `${'User-agent: *\n#'.padEnd(500 * 1024 - 26)}\nDisallow: /a\nDisallow: /bcdef\nDisallow: /c`;
  expect(['/a', '/b', '/c'].filter((path) => allows(text, path))).toEqual(['/b', '/c']);
});
