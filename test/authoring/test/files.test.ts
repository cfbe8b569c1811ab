import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planForUrl } from '../../../src/authoring/page-loader.ts';
import { differencesOf } from '../../../src/authoring/test/differences.ts';
import { formatExpected, parseExpected } from '../../../src/authoring/test/expected.ts';
import { formatResponse, parseResponse } from '../../../src/authoring/test/saved-response.ts';
import { Scrubber } from '../../../src/authoring/test/scrub.ts';

const url = 'https://a.example/';
const expecting = (items, links = []) => ({
  items,
  carried: [],
  joined: [],
  dropped: [],
  stats: {},
  next: null,
  links,
});

test('any value comes back from an expected file, also with CRLF and trimmed lines', async () => {
  const text = fc.string({
    unit: fc.constantFrom(...' \n\r\t#:-"\'a0~|>\\\0\x85\u2028\ufeff\u00a0é', '\ud800', '---', '<<'),
  });
  const value = fc.oneof(text, fc.jsonValue({ maxDepth: 2 }), fc.bigInt(), fc.double({ noNaN: true }));
  const item = fc.dictionary(fc.oneof(text, fc.constantFrom('__proto__', 'null', '1')), value);
  const property = fc.asyncProperty(fc.array(item, { maxLength: 2 }), async (items) => {
    const written = formatExpected(expecting(items));
    const file = Buffer.from(written.replace(/[ \t]*\n/g, '\r\n'));
    expect(differencesOf(await parseExpected(file, 'e'), expecting(items))).toEqual([]);
  });
  await fc.assert(property, { numRuns: 200, seed: 1 });
});

test('a response comes back byte for byte, also after a checkout with CRLF', () => {
  const body = Buffer.from('\n\xe9\x82\xa0\n\n<p>\0\n', 'latin1');
  const response = { url, status: 404, headers: { link: ['<a>', '<\xe9>'] }, body, rendered: true as const };
  const saved = { response, fetchedAt: 86_400_000 };
  const file = formatResponse(saved);
  expect(parseResponse(file, 'a.http', url)).toEqual(saved);
  const converted = Buffer.from(file.toString('latin1').replaceAll('\n', '\r\n'), 'latin1');
  expect(parseResponse(converted, 'a.http', url)).toEqual(saved);
});

test('a new row is one difference, and the order of links is none', () => {
  const [a, b, c] = [{ n: 1 }, { n: 2 }, { n: 3, of: { tags: ['x'] } }];
  const actual = expecting([{ n: 0 }, a, b, { n: 3, of: { tags: ['y'] } }], ['v', 'u']);
  expect(differencesOf(expecting([a, b, c], ['u', 'v']), actual)).toEqual([
    { where: 'item 1', actual: { n: 0 } },
    { where: 'item 3: of.tags.0', expected: 'x', actual: 'y' },
  ]);
});

async function scrub(secret, type, body) {
  const plan = await planForUrl(url);
  const response = { url, status: 200, headers: { 'content-type': type }, body };
  const withSecret = { ...plan, context: { ...plan.context, secrets: { k: secret } } };
  return new Scrubber(withSecret, { askedUrl: url, response }).response(response).body;
}

test.each([
  'pä/s &1',
  'p%C3%A4%2fs+%261',
  'p%25C3%25A4%252Fs%2520%25261',
  'p&#228;&#x2F;s &amp;1',
  'p\\u00e4\\/s \\u00261',
])('takes out a secret that is spelled %s', async (spelling) => {
  expect(String(await scrub('pä/s &1', 'text/html', Buffer.from(`<${spelling}>`)))).toBe('<secret-k-hidden>');
});

test('takes a secret out of other encodings, and leaves JSON valid', async () => {
  const latin = (text) => Buffer.from(text, 'latin1');
  expect(await scrub('abcあ', 'text/html; charset=shift_jis', latin('\x82\xa2 abc\x82\xa0 \xff'))).toEqual(
    latin('\x82\xa2 secret-k-hidden \xff'),
  );
  const wide = (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16();
  expect(await scrub('abcあ', 'text/html', wide('é abcあ'))).toEqual(wide('é secret-k-hidden'));
  expect(String(await scrub('123456', 'application/json', latin('{"a": 123456,"b":"123456"}')))).toBe(
    '{"a": 0,"b":"secret-k-hidden"}',
  );
});

test('a secret is taken out of a packed page', async () => {
  const plan = await planForUrl(url);
  const response = { url, status: 200, headers: {}, body: gzipSync('key\nhunter22') };
  const scrubber = new Scrubber(
    { ...plan, context: { ...plan.context, secrets: { key: 'hunter22' } } },
    { askedUrl: url, response },
  );
  expect(gunzipSync(scrubber.response(response).body).toString()).toMatch(/^key\n(?!hunter22)./);
});
