import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HEAD, load, MINIMAL, report, withField } from './spiders.ts';

test.for([
  ['title: #main', /^5:\d+ .*comment.*'#main'/],
  ['title: div #main', /^5:14 .*comment.*'div #main'/],
  ['title: [itemprop=name] b', /^5:14 .*quotes: '\[itemprop=name\] b'/],
  ['title: [href]', /^5:14 .*as a list.*'\[href\]'/],
  ['title: {{ page.url }}', /^5:14 .*quotes/],
  ['title: { value: {{ page.url }}/a }', /^5:\d+ .*`\{\{`.*quotes/],
  ['title: { regex: "\\d+" }', /^5:\d+ .*single quotes/],
  ['title: { regex: "\\bword" }', /^5:23 .*`\\b` is a control character/],
  ['title: { regex: [0-9] }', /^5:23 .*'\[0-9\]'/],
  ['title: { css: a[href] }', /^5:\d+ .*needs quotes/],
  ['title: { css: h1, h2 }', /^5:25 .*a comma ends a value/],
  ['title: { css: #main }', /^5:\d+ .*comment/],
  ['title: { css:h1 }', /^5:16 .*space after its colon/],
  ['title: { css: h1', /^5:14 .*never closed/],
  ["title: 'h1", /^5:14 .*never closed/],
  ["title: 'a[rel='next']'", /^5:14 .*quotes end before/],
  ['title: * > a', /^5:14 .*alias.*'\* > a'/],
  ['title: > a', /^5:14 .*'> a'/],
  ['title: @href', /^5:14 .*'@href'/],
  ['title: p:contains(Price: 5)', /^5:14 .*`: `.*quotes/],
  ['title: “h1”', /^5:14 .*typographic/],
  ['title: div\u00a0p', /^5:14 .*no-break/],
  ['title: !!python/object h1', /^5:14 .*tag/],
  ['__proto__: h1', /^5:7 `__proto__` cannot/],
])('%s', async ([line, expected]) => {
  expect(await report(withField(line))).toEqual([expect.stringMatching(expected)]);
});

test.for([
  ['a tab', `${HEAD}rules:\n  - scrape:\n\ttitle: h1\n`, /^5:1 .*tab/],
  ['a duplicate key', `${MINIMAL}name: t\n`, /^4:1 duplicate key `name`/],
  ['two documents', `${MINIMAL}---\n${MINIMAL}`, /^4:1 a second YAML document/],
  ['an empty file', '# nothing\n', /^1:1 the file is empty/],
  ['a list', '- a\n', /^1:1 a spider is a map/],
  ['a bare star', `${MINIMAL}allowed_domains: [*]\n`, /^4:\d+ .*"\*"/],
  ['a wildcard domain', `${MINIMAL}allowed_domains: *.a.example\n`, /^4:18 .*'\*\.a\.example'/],
  ['a misspelt alias', `x-a: &shared 1\n${MINIMAL}retries: *shard\n`, /^5:10 .*did you mean `shared`/],
  ['a recursive alias', `${MINIMAL}x-a: &a [*a]\n`, /^4:10 .*inside the value/],
  ['no space after a colon', `name:s\n${MINIMAL.slice(8)}`, /^1:5 .*space after its colon/],
  ['bad indentation', `${HEAD}rules:\n  - match: a\n   follow: true\n`, /^5:\d+ .*indentation/],
  ['a Windows path', `${MINIMAL}outputs: "data\\new.csv"\n`, /^4:10 .*`\\n` is a control character/],
  [
    'a list without dashes',
    'name: s\nstart_urls:\n  https://a.example/\n  https://b.example/\nrules: {}',
    /^3:3 YAML joins/,
  ],
  ['a regex in a block', `${HEAD}rules:\n  match: |\n    /a\n`, /^4:10 .*write `\|-`/],
  ['a misspelt true', `${HEAD}rules: { follow: ture }`, /^3:18 .*did you mean `true`/],
  ['a JSON comment', '{\n// a\n"name": "s"}', /^2:1 a comment starts with `#`/],
  ['a newer version', `version: 2\nfuture: 1\n${MINIMAL}`, /^1:10 .*version 2.*upgrade/],
  ['deep nesting', `${MINIMAL}x-a: ${'['.repeat(100_000)}`, /^4:\d+ .*more than 100 deep/],
  ['too many entries', `${MINIMAL}x-a:\n${'#\n'.repeat(300_000)}`, /too many entries/],
  ['a huge file', `${MINIMAL}#${'a'.repeat(5_000_000)}`, /at most 4MB/],
])('%s', async ([, text, expected]) => {
  expect(await report(text)).toEqual([expect.stringMatching(expected)]);
});

test('aliases that multiply are refused, and many honest ones are not', async () => {
  const levels = Array.from({ length: 12 }, (_, n) => `x-${n + 1}: &l${n + 1} [${Array(9).fill(`*l${n}`)}]\n`);
  expect(await report(`${MINIMAL}x-0: &l0 [a]\n${levels.join('')}`)).toEqual([expect.stringMatching(/aliases repeat/)]);
  const rules = Array.from({ length: 500 }, (_, n) => `  - { match: /${n}/, <<: *page }\n`);
  const { spider } = await load(`x-page: &page { scrape: { title: h1 } }\n${HEAD}rules:\n${rules.join('')}`);
  expect(spider.rules[499]).toEqual({ match: '/499/', scrape: { title: 'h1' } });
});

test("a map's own keys win over merged ones, wherever they stand", async () => {
  const anchors = 'x-a: &a { pages: 1, items: 1 }\nx-b: &b { items: 2, depth: 2, errors: 2 }\n';
  const { spider } = await load(`${anchors}${MINIMAL}limits: { pages: 3, <<: [*a, *b], depth: 3 }\n`);
  expect(spider.limits).toEqual({ pages: 3, items: 1, depth: 3, errors: 2 });
});

test('the schema decides what a scalar is', async () => {
  const { spider } = await load(`name: 2024
start_urls: https://a.example/
robots: no
retries: 03
params: { zip: 01234, release: 3.10, country: no, size: 20, id: 9007199254740993 }
rules: { match: 404, follow: off, scrape: { id: { value: 9007199254740993 }, cost: { value: 1.50 } } }`);
  expect(spider).toMatchObject({
    name: '2024',
    robots: false,
    retries: 3,
    params: { zip: '01234', release: '3.10', country: 'no', size: 20, id: '9007199254740993' },
    rules: { match: '404', follow: false, scrape: { id: { value: 9007199254740993n }, cost: { value: 1.5 } } },
  });
});

test('line ends, markers, comments and no-break indentation change nothing', async () => {
  const clean = withField('title: h1');
  const { spider } = await load(clean);
  const variants = [
    clean.replaceAll('\n', '\r\n'),
    clean.replaceAll('\n', '\r'),
    clean.replaceAll('\n', ' # note\n'),
    clean.replaceAll(' ', '\u00a0'),
    `\ufeff%YAML 1.1\n---\n${clean}---\n`,
    JSON.stringify(spider, undefined, '\t'),
  ];
  for (const text of variants) expect((await load(text)).spider).toEqual(spider);
});

test('any typing error gives a spider or diagnostics, never a crash', async () => {
  const text = `x-f: &f { css: .a, type: number }\n${withField('a: *f')}    follow: [a, { url: "/{{ item.a }}" }]\npipeline:\n  - require: [a]\nlimits: { time: 5s }\n`;
  const edit = fc.tuple(fc.nat(text.length), fc.nat(3), fc.constantFrom(...'#[]{}*&!|>\'":,-?\t\n \\', ''));
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      await report(edits.reduce((now, [at, cut, put]) => now.slice(0, at) + put + now.slice(at + cut), text));
    }),
    { seed: 1, numRuns: 1000 },
  );
});
