import fc from 'fast-check';
import { expect, test } from 'vitest';
import { conform } from '../../src/spider/schema/conform.ts';
import { formsOf, isSpider, SPIDER_SCHEMA } from '../../src/spider/schema/schema.ts';
import { nodeOf } from '../../src/spider/source.ts';
import { HEAD, MINIMAL, report, withField } from './spiders.ts';

test.for([
  ['timeout: 5000', '4:10 `timeout` needs a unit (ms, s, m, h or d), as in `5000ms`'],
  ['timeout: 5 seconds', 'write one number and one of the units'],
  ['retries: -1', '4:10 `retries` must be at least 0'],
  ['retries: "3"', 'remove the quotes'],
  ['limits: { pages: "{{ params.n }}" }', 'templates are not filled in here'],
  ['limits:', '`limits` has no value'],
  ['rate_limit: non', 'did you mean `none`?'],
  ['rate_limit: { requests: 1, per: 0s }', '4:33 `per` must be at least 1ms'],
  ['depth: 2', '4:1 unknown key `depth` here; it belongs under `limits`'],
  ['max_pages: 2', 'did you mean `pages` under `limits`?'],
  ['follow: true', 'it belongs in a rule'],
  ['DOWNLOAD_DELAY: 2', "Scrapy's name, and here it is `rate_limit"],
  ['constructor: 1', 'unknown key `constructor`'],
  ['params: { my site: a }', '4:11 the name `my site` may hold only letters, digits, `_` and `-`'],
  ['outputs: { sqlite: a.db, tabel: t }', '4:26 unknown key `tabel`; did you mean `table`?'],
  ['outputs: { mode: append }', '`outputs` needs one of `file`, `folder`'],
  ['outputs: { file: a.csv, mode: apend }', 'did you mean `append`?'],
  ['pipeline: [{ set: { a: 1 }, omit: a }]', '4:29 `set` and `omit` cannot be in one map'],
  ['pipeline: [dedupe]', '`dedupe` takes a value'],
  ['login: { url: "https://a.example/" }', '`login` needs `fields` and `success`'],
])('%s', async ([line, message]) => {
  expect(await report(`${MINIMAL}${line}\n`)).toEqual([expect.stringContaining(message)]);
});

test('schema errors and compile errors come together, in file order', async () => {
  const text = `${HEAD}rules:\n  - mach: '('\n    scrape: { a: 'h1[', b: { type: float } }\ntimeout: 5\npipeline: { require: c }\n`;
  expect((await report(text)).map((line) => line.split(' ', 3).join(' '))).toEqual([
    '4:5 unknown key',
    '4:11 invalid regex:',
    expect.stringMatching(/^5:18 /),
    '5:36 `type` must',
    '6:10 `timeout` needs',
    '7:22 unknown field',
  ]);
});

test.for([
  `${HEAD}rules: { scarpe: { a: h1 } }\npipeline: { require: a }`,
  `${HEAD}rules: { nonsense: { a: h1 } }\npipeline: { require: a }`,
  `${HEAD}rules: { scrape: [a] }\noutputs: { sqlite: a.db, key: a }`,
  `${withField('a: { css: {} }')}pipeline: { require: a }`,
  `${HEAD}rules: [{ name: a/b, scrape: { a: h1 } }, { follow: { css: a, rule: a/b } }]`,
  `${MINIMAL}params: [q]\nheaders: { a: "{{ params.q }}" }`,
  'name: s\nrules: { follow: true }',
  `${HEAD}rules: { follow: true, paginate: { nonsense: a } }`,
])('one mistake is one error: %j', async (text) => {
  expect(await report(text)).toHaveLength(1);
});

test('a flood of errors is cut short, and says so', async () => {
  const lines = await report(`name: s\nrules: {}\nstart_urls: [${'{},'.repeat(5000)}]`);
  expect([lines.length, lines.at(-1)]).toEqual([201, expect.stringContaining('more errors follow')]);
});

test('an error behind aliases and merges is given once, where it is written', async () => {
  const text = `x-f: &f { regex: '(' }\n${withField('a: *f')}      b: { <<: *f, css: b }\n`;
  expect(await report(text)).toEqual([expect.stringMatching(/^1:18 invalid regex/)]);
});

/** Values that follow the schema for a while, and then do not. */
function roughly(schema, depth) {
  const wrong = fc.constantFrom(null, true, 0, 7, 1.5, '', 'a', '5s', '5%', [], {}, { nonsense: 1 });
  if (depth === 0) return wrong;
  const shaped = fc.constantFrom(...formsOf(schema)).chain((form) => {
    if (form.items) return fc.array(roughly(form.items, depth - 1), { maxLength: 2 });
    if (form.type !== 'object') return fc.constantFrom(...(form.enum ?? form.examples ?? ['a']));
    const keys = Object.entries({
      ...form.properties,
      ...(form.additionalProperties && { a: form.additionalProperties }),
    });
    if (keys.length === 0) return wrong;
    const entry = fc
      .constantFrom(...keys)
      .chain(([key, inner]) => roughly(inner, depth - 1).map((value) => [key, value]));
    return fc.array(entry, { maxLength: 4 }).map(Object.fromEntries);
  });
  return fc.oneof({ arbitrary: wrong, weight: 1 }, { arbitrary: shaped, weight: 6 });
}

test('the walk agrees with Ajv, and what it leaves always compiles without a crash', async () => {
  const base = { name: 's', start_urls: 'https://a.example/', rules: { scrape: { a: 'h1' } } };
  await fc.assert(
    fc.asyncProperty(roughly(SPIDER_SCHEMA, 6), async (keys) => {
      const spider = { ...base, ...keys };
      const { value, problems } = conform(nodeOf(spider));
      expect(isSpider(value)).toBe(true);
      if (isSpider(spider)) expect(problems).toEqual([]);
      await report(JSON.stringify(spider));
    }),
    { seed: 2, numRuns: 1500 },
  );
});
