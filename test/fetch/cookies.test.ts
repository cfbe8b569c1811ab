import { describe, expect, test } from 'vitest';
import { readCookieFile } from '../../src/fetch/cookie-file.ts';
import { CookieJar } from '../../src/fetch/cookies.ts';
import { folder } from '../support/folder.ts';
import { respond, serve } from '../support/site.ts';
import { fetcherOf } from './support.ts';

const FROM = 'https://www.shop.co.uk/a/b';

test.each([
  [['a=1'], 'https://www.shop.co.uk/a/c', 'a=1'],
  [['a=1'], 'https://www.shop.co.uk/ab', undefined],
  [['a=1'], 'https://x.www.shop.co.uk/a/', undefined],
  [['a=1; Domain=.Shop.co.uk; Path=/'], 'http://img.shop.co.uk:81/', 'a=1'],
  [['a=1; Domain=co.uk', 'b=1; Domain=other.co.uk', 'c=1; Domain=hop.co.uk'], FROM, undefined],
  [['a=1; Secure'], 'http://www.shop.co.uk/a/b', undefined],
  [['a=1; Path=/', 'b=2', 'c=3', 'b=4'], FROM, 'b=4; c=3; a=1'],
  [['a=1', 'a=; Max-Age=0', 'b=1', 'b=; Expires=Thu, 01-Jan-1970 00:00:00 GMT'], FROM, undefined],
  [['a=1; Max-Age=60; Expires=Thu, 01 Jan 1970 00:00:00 GMT', 'b=2; Expires=never'], FROM, 'a=1; b=2'],
  [['bare', 'a="x y,z"', 'b=voil\xc3\xa0'], FROM, 'bare; a="x y,z"; b=voil\xc3\xa0'],
  [['a=1\x7f2'], FROM, 'a=1 2'],
  [['__Secure-a=1', '__Host-b=1; Secure', '__Host-c=1; Secure; Path=/'], FROM, '__Host-c=1'],
  [[`a=${'1'.repeat(5000)}`], FROM, undefined],
])('cookie case %#', (lines, url, header) => {
  const jar = new CookieJar();
  for (const line of lines) jar.store(FROM, line);
  expect(jar.header(url)).toBe(header);
});

test('a host may name itself as the domain', () => {
  const jar = new CookieJar();
  for (const host of ['localhost', '127.0.0.1', 'shop.example', 'github.io']) {
    jar.store(`http://${host}/`, `a=1; Domain=${host}`);
    expect(jar.header(`http://${host}/`)).toBe('a=1');
  }
  expect([jar.header('http://me.github.io/'), jar.header('http://www.shop.example/')]).toEqual([undefined, 'a=1']);
});

test('the jar is bounded, and travels as JSON', () => {
  const jar = new CookieJar();
  for (let n = 0; n < 5000; n++) jar.store(`http://h${n}.example/`, `a=${'1'.repeat(4000)}`);
  for (let n = 0; n < 200; n++) jar.store(FROM, `c${n}=1; Max-Age=99`);
  expect(jar.header('http://h0.example/')).toBeUndefined();
  expect(jar.header(FROM).split('; ')).toHaveLength(180);
  const copy = new CookieJar();
  copy.import(JSON.parse(JSON.stringify(jar.export())));
  expect(copy.header(FROM)).toBe(jar.header(FROM));
});

test.each([
  [true, 'b=2; a=new'],
  [false, 'a=old; b=2'],
])('with cookies: %s', async (cookies, header) => {
  const site = await serve({ '*': respond(404, { 'set-cookie': 'a=new' }) });
  const { text } = await fetcherOf({ cookies, headers: { cookie: 'a=old; b=2' } }, { trusted: [site.url] });
  for (const path of ['/1', '/2']) await text(site.url + path);
  expect(site.requests[1].headers.cookie).toBe(header);
});

describe('a cookies file', () => {
  const FILE = [
    '# Netscape HTTP Cookie File',
    '',
    '.shop.example\tTRUE\t/\tFALSE\t0\ta\tx é',
    '#HttpOnly_www.shop.example\tFALSE\t/\tTRUE\t9999999999.5\tb\t',
    'shop.example\tFALSE\t/\tFALSE\t0\tother\t1',
    '.shop.example\tTRUE\t/\tFALSE\t1\texpired\t1',
    '',
  ].join('\n');

  test.each([
    ['as curl saves it', FILE],
    ['from Windows', Buffer.from(`\ufeff${FILE.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['in windows-1252', Buffer.from(FILE, 'latin1')],
    ['with spaces for tabs', FILE.replaceAll('\t', '    ')],
  ])('%s', async (_name, content) => {
    const { cookies } = await fetcherOf({ cookies: { file: 'c.txt' } }, { dir: folder({ 'c.txt': content }).dir });
    expect(cookies.header('https://www.shop.example/')).toBe('b=; a=x \xc3\xa9');
  });

  test('a bad line is named, and not quoted', async () => {
    const { write } = folder();
    await expect(readCookieFile(write('c.txt', `${FILE}sid=hunter2`))).rejects.toThrow(
      /c\.txt:7: this is not a cookie(?!.*hunter)/,
    );
    await expect(readCookieFile(write('c.txt', ''))).rejects.toThrow('is empty');
    await expect(readCookieFile(write('c.json', '[{}]'))).rejects.toThrow('not a Netscape cookies file');
  });
});
