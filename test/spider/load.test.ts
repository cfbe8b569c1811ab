import { describe, expect, test } from 'vitest';
import { loadSpider, planSpider, planSpiderData, validateSpider } from '../../src/spider/load.ts';
import { folder } from '../support/folder.ts';
import { HEAD, load, MINIMAL, report, withField } from './spiders.ts';

const RUN = { run: { id: 'r', date: '2026-03-04' }, cwd: '.', env: {} };

test('a file reads the same in each encoding', async () => {
  const text = withField('title: h1.é');
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  for (const bytes of [
    `\ufeff${text}`,
    utf16,
    utf16.subarray(2),
    Buffer.from(utf16).swap16(),
    Buffer.from(text, 'latin1'),
  ]) {
    const { dir } = folder({ 's.yaml': bytes });
    const loaded = await loadSpider('s.yaml', { cwd: dir });
    expect(structuredClone(loaded)).toMatchObject({
      file: 's.yaml',
      dir,
      spider: { rules: [{ scrape: { title: 'h1.é' } }] },
    });
  }
});

test('a guessed code page gets a warning', async () => {
  const { dir } = folder({ 's.yaml': Buffer.from(withField('title: h1.é'), 'latin1') });
  expect(await validateSpider('s.yaml', { cwd: dir })).toMatchObject([{ severity: 'warning', line: 5, column: 17 }]);
});

test('a missing file gets the name that was meant', async () => {
  const { dir } = folder({ 'news.yaml': MINIMAL });
  const [{ message }] = await validateSpider('news', { cwd: dir });
  expect(message).toBe('no such file; did you mean `news.yaml`?');
});

test('the report shows the line, without passwords or control characters', async () => {
  await expect(load(`${MINIMAL}prxy: http://me:hunter2@p.example/ # \x1b[2J\n`)).rejects.toThrow(
    [
      's.yaml:4:1: unknown key `prxy`; did you mean `proxy`?',
      '  4 | prxy: http://me:***@p.example/ # \\u001b[2J',
      '    | ^^^^',
    ].join('\n'),
  );
});

describe('-a', () => {
  const text = `${MINIMAL}params: { size: 10, deep: false, site: null, q: a }\n`;

  test('a value takes the type of its default', async () => {
    const { params } = await load(text, { params: { size: '25', deep: 'yes', q: '7' } });
    expect(params).toEqual({ size: 25, deep: true, q: '7' });
  });

  test('wrong names and values are errors', async () => {
    expect(await report(text, { params: { sise: '1', size: 'big' } })).toEqual([
      '1:1 -a sise: the spider has no param `sise`; did you mean `size`?',
      '1:1 -a size: `size` takes a number, like its default',
    ]);
  });
});

describe('--set', () => {
  const text = `${HEAD}concurrency: 4\nrate_limit: none\nproxy: http://p.example/\noutputs: a.csv
rules:\n  - { name: one, match: a, scrape: &f { a: //h1 } }\n  - { scrape: *f }\n`;

  test.for([
    ['limits.depth=0', 'limits', { depth: 0 }],
    ['limits={ pages: 2 }', 'limits', { pages: 2 }],
    ['concurrency.per_host=1', 'concurrency', { total: 4, per_host: 1 }],
    ['rate_limit.requests=9', 'rate_limit', { requests: 9 }],
    ['rate_limit.hosts.a.example=none', 'rate_limit', { hosts: { 'a.example': 'none' } }],
    ['outputs.0.mode=append', 'outputs', [{ file: 'a.csv', mode: 'append' }]],
    ['outputs[1]=b.json', 'outputs', ['a.csv', 'b.json']],
    ['user_agent=Bot: v1 #2', 'user_agent', 'Bot: v1 #2'],
    ['headers."x.y"={{ run.id }}', 'headers', { 'x.y': '{{ run.id }}' }],
    ['proxy=null', 'proxy', undefined],
    [
      'rules.1.scrape.a=#main',
      'rules',
      [expect.objectContaining({ scrape: { a: '//h1' } }), { scrape: { a: '#main' } }],
    ],
    [
      'rules.one.scrape.a.all=true',
      'rules',
      [{ name: 'one', match: 'a', scrape: { a: { xpath: '//h1', all: true } } }, { scrape: { a: '//h1' } }],
    ],
  ])('%s', async ([assignment, key, value]) => {
    expect((await load(text, { set: [assignment] })).spider[key]).toEqual(value);
  });

  test.for([
    ['limits.dept=1', '--set limits.dept: unknown key `dept`; did you mean `depth`?'],
    ['timeout=5', '--set timeout: `timeout` needs a unit'],
    ['rules.0.match=(', '--set rules.0.match: invalid regex'],
    ['rules.7.follow=true', '`7` is not an entry of this list, which has 2 entries'],
    ['name.first=a', '`name` has no keys'],
    ['__proto__.a=1', '`__proto__` cannot be used'],
    ['limits', 'write it as key.path=value'],
  ])('%s is an error', async ([assignment, message]) => {
    expect(await report(text, { set: [assignment] })).toEqual([expect.stringContaining(message)]);
  });
});

describe('planning', () => {
  const text = `${MINIMAL}params:\n  site:\nsecrets: [token]\n`;

  test('absent params and secrets are errors at their lines', async () => {
    const { diagnostics } = await planSpider(await load(text), RUN).catch((error) => error);
    expect(diagnostics).toMatchObject([
      { line: 5, message: 'the param `site` is required; pass it with -a site=VALUE' },
      { line: 6, message: expect.stringContaining('CRAWL_SECRET_TOKEN') },
    ]);
  });

  test('only declared secrets are read', async () => {
    const env = { CRAWL_SECRET_TOKEN: 'abcd', CRAWL_SECRET_OTHER: 'efgh' };
    const { context } = await planSpider(await load(text, { params: { site: 'a' } }), { ...RUN, env });
    expect(context.secrets).toEqual({ token: 'abcd' });
  });

  test('an error that a secret causes does not show it', async () => {
    const loaded = await load(`${MINIMAL}secrets: p\nproxy: "{{ secrets.p }}"\n`);
    const { message } = await planSpider(loaded, { ...RUN, env: { CRAWL_SECRET_P: 'gopher://hunter2' } }).catch(
      (e) => e,
    );
    expect(message).toMatch(/^s\.yaml:5:8: /);
    expect(message).not.toContain('hunter2');
  });

  test('plain data is checked like a file', async () => {
    const { spider } = await load(MINIMAL);
    expect((await planSpiderData(spider, { ...RUN, dir: '.' })).context.spider).toEqual(spider);
    await expect(planSpiderData({ ...spider, rules: [{ match: '(' }] }, { ...RUN, dir: '.' })).rejects.toThrow(
      'spider: rules.0.match: invalid regex',
    );
  });
});

test('a single value stands for a list of one under every key', async () => {
  const { spider } = await load(`name: s
start_urls: { url: "https://a.example/{{ n }}", for: { n: a } }
rules: { name: product page, scrape: { id: h1, price: b }, render: { block: font } }
pipeline: { keep_if: { any: { id: { in: a } } } }
guard: { key: id, fields: price }`);
  expect(spider).toMatchObject({
    start_urls: { for: { n: ['a'] } },
    rules: { name: 'product page', render: { block: ['font'] } },
    pipeline: { keep_if: { any: [{ id: { in: ['a'] } }] } },
    guard: { fields: ['price'] },
  });
});

test('fields that are named by numbers keep their places among the columns', async () => {
  const loaded = await load(`${HEAD}rules: { scrape: { land: th, 2025: b, 2024: i } }`);
  const { pipeline } = await planSpider(loaded, RUN);
  expect(pipeline.shapes[0].columns.map(({ name }) => name)).toEqual(['land', '2025', '2024']);
  expect(loaded.warnings[0].message).toContain('comes first in JSON');
});
