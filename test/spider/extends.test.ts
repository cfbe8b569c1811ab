import fs from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { Catalog } from '../../src/server/catalog.ts';
import { findSpiders } from '../../src/spider/find.ts';
import { spiderForWorkers } from '../../src/spider/keys.ts';
import { keyLocator, loadSpider, planSpider, validateSpider } from '../../src/spider/load.ts';
import { crawl, ROOT } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { serve } from '../support/site.ts';
import { HEAD } from './spiders.ts';

const CHILD = `extends: base.yaml\n${HEAD}`;
const BASE = 'rules: [{ name: page, scrape: { title: h1 } }]\n';
const RUN = { run: { id: 'r', date: '2026-03-04' }, env: {} };

async function merged(base, child, options = {}) {
  const { dir } = folder({ 'base.yaml': base, 's.yaml': CHILD + child });
  return (await loadSpider('s.yaml', { cwd: dir, ...options })).spider;
}

async function report(files) {
  const diagnostics = await validateSpider('s.yaml', { cwd: folder(files).dir });
  return diagnostics.map(({ file, line, message }) => `${file}:${line} ${message}`);
}

test('maps merge, `pipeline` is appended, other lists replace, and null removes', async () => {
  const base = `${BASE}headers: { A: a, B: b }\npipeline: { require: title }\nallowed_domains: [b.example]\nretries: 1
concurrency: 4\noutputs: { file: a.csv, mode: append }\nparams: { q: tea }\ntimeout: 5s\n`;
  const child = `headers: { B: null, C: c }\npipeline: [{ dedupe: title }]\nallowed_domains: [a.example]\nretries: null
concurrency: { per_host: 2 }\noutputs: { sqlite: a.db }\nparams: { q: null }\n`;
  expect(await merged(base, child, { set: ['timeout=9s'] })).toEqual({
    name: 's',
    start_urls: ['https://a.example/'],
    rules: [{ name: 'page', scrape: { title: 'h1' } }],
    headers: { A: 'a', C: 'c' },
    pipeline: [{ require: 'title' }, { dedupe: 'title' }],
    allowed_domains: ['a.example'],
    concurrency: { total: 4, per_host: 2 },
    outputs: { sqlite: 'a.db' },
    params: { q: null },
    timeout: '9s',
  });
});

test('a field keeps what the child does not name, but has one source', async () => {
  const base =
    'rules: { name: r, paginate: a.next, scrape: { a: [h1, h2], b: { css: b, type: number }, c: { css: c, all: true }, d: d } }';
  const child =
    'rules: { name: r, paginate: { max: 2 }, scrape: { e: e, a: { required: true }, b: { meta: b }, c: i, d: null } }';
  const [{ scrape, paginate }] = (await merged(base, child)).rules;
  expect(paginate).toEqual({ next: 'a.next', max: 2 });
  expect(Object.entries(scrape)).toEqual([
    ['a', { css: ['h1', 'h2'], required: true }],
    ['b', { meta: 'b', type: 'number' }],
    ['c', 'i'],
    ['e', 'e'],
  ]);
});

test('a new rule goes where the parent does not shadow it', async () => {
  const base = 'rules: [{ name: item, match: /p/, scrape: { a: a } }, { name: rest, follow: true }]';
  const child = 'rules: [{ name: deny, match: /p/old }, { name: item }, { name: news, match: /n/, scrape: { a: b } }]';
  expect((await merged(base, child)).rules.map(({ name }) => name)).toEqual(['deny', 'item', 'news', 'rest']);
});

test('each problem points into the file that has it', async () => {
  const files = {
    's.yaml': `extends: shared/mid.yaml\n${HEAD}rules: { name: page, scrape: { b: 'b[' } }\n`,
    'shared/mid.yaml': '\ufeffextends: base.yaml\r\n\r\ntimeout: 5\r\n',
    'shared/base.yaml': "rules:\n  - name: page\n    scrape: { a: { regex: '(' } }\n",
  };
  expect(await report(files)).toEqual([
    expect.stringMatching(/^s.yaml:4 invalid CSS/),
    expect.stringMatching(/^shared.mid.yaml:3 `timeout` needs a unit/),
    expect.stringMatching(/^shared.base.yaml:3 invalid regex/),
  ]);
});

const chain = Object.fromEntries([0, 1, 2, 3, 4, 5].map((n) => [`${n}.yaml`, n < 5 ? `extends: ${n + 1}.yaml` : BASE]));

test.for([
  ['absent.yaml', {}, 's.yaml:1 `absent.yaml` does not exist'],
  ['../base.yaml', {}, "leads outside the spider's folder"],
  ['.base.yaml', { '.base.yaml': BASE }, 'is hidden'],
  ['shared', { 'shared/a': '' }, 'is not a file'],
  ['[a.yaml, b.yaml]', {}, 'names one file'],
  ['https://a.example/base.yaml', {}, 'no URL or template'],
  ['base.yaml', { 'base.yaml': '\nextends: s.yaml' }, 'base.yaml:2 `s.yaml` would extend itself'],
  ['base.yaml', { 'base.yaml': '- a' }, 'base.yaml:1 a file that is extended is a map'],
  ['base.yaml', { 'base.yaml': 'a: 1\n\tb: 2' }, 'base.yaml:2'],
  ['base.yaml', { 'base.yaml': 'retries: 1' }, 's.yaml:1 a spider needs `rules`'],
  ['0.yaml', chain, '4.yaml:1 `extends` goes at most 5 files deep'],
])('extends: %s is explained', async ([name, files, message]) => {
  expect(await report({ ...files, 's.yaml': `extends: ${name}\n${HEAD}` })).toEqual([expect.stringContaining(message)]);
});

test('five parents are allowed, and a link that leads out of the folder is not', async () => {
  expect(await report({ ...chain, 's.yaml': `extends: 1.yaml\n${HEAD}` })).toEqual([]);
  const { dir, at } = folder({ 's.yaml': CHILD });
  fs.symlinkSync(folder({ 'base.yaml': BASE }).at('base.yaml'), at('base.yaml'));
  await expect(loadSpider('s.yaml', { cwd: dir })).rejects.toThrow('leads outside');
});

test('a run knows the lines of inherited keys, and workers need no parent', async () => {
  const { dir } = folder({ 'base.yaml': `${BASE}secrets: [key]\n`, 's.yaml': CHILD });
  const loaded = await loadSpider('s.yaml', { cwd: dir });
  expect(keyLocator(loaded)(['rules', 0, 'scrape', 'title'])).toBe('base.yaml:1');
  await expect(planSpider(loaded, { ...RUN, cwd: dir })).rejects.toThrow(/^base.yaml:2:.* is not set/);
  const sent = spiderForWorkers(await planSpider(loaded, { ...RUN, cwd: dir, env: { CRAWL_SECRET_KEY: 'value' } }));
  expect([sent.extends, sent.rules]).toEqual([undefined, [{ name: 'page', scrape: { title: 'h1' } }]]);
});

test('a folder gives its children and whole parents, and no partial parent', async () => {
  const { dir } = folder({
    'base.yaml': BASE,
    'whole.yaml': CHILD,
    'leaf.yaml': 'extends: whole.yaml\nname: leaf\n',
    'unused.yaml': BASE,
    'tsconfig.json': '{ "extends": "./base.json", "compilerOptions": { "plugins": [{ "name": "a" }] } }',
  });
  expect((await findSpiders([dir])).map((file) => path.basename(file))).toEqual([
    'leaf.yaml',
    'unused.yaml',
    'whole.yaml',
  ]);
});

test('a server loads a spider again when its parent changes', async () => {
  const { dir, write } = folder({ 'base.yaml': BASE, 's.yaml': CHILD });
  const catalog = new Catalog(dir, {}, {});
  for (const retries of [1, 22, 3]) {
    write('base.yaml', `${BASE}retries: ${retries}\n`);
    await catalog.scan();
    expect([catalog.problems, catalog.entries.get('s').context.spider.retries]).toEqual([[], retries]);
  }
});

test('the published schema takes a child, and no other file without the required keys', () => {
  const schema = JSON.parse(fs.readFileSync(`${ROOT}schema/spider.schema.json`, 'utf8'));
  const isValid = new Ajv({ allowUnionTypes: true }).compile(schema);
  expect([isValid({ extends: 'base.yaml', name: 's' }), isValid({ name: 's' })]).toEqual([true, false]);
});

test('--explain shows the result, and --record and repair write only to the child', async () => {
  let [title, unit] = ['title', 'unit'];
  const product = (name, amount) => (_request, response) =>
    response
      .setHeader('content-type', 'text/html')
      .end(`<h1 class=${title}>${name}</h1><p class=${unit}>${amount}</p>`);
  const site = await serve({
    '/': product('Green tea', 'By the kilogram'),
    '/jam': product('Plum jam', 'In small jars'),
  });
  const base = 'rate_limit: none\nrules:\n  - { match: /cart }\n  - { name: page, scrape: { title: .title } }\n';
  const child = `extends: base.yaml\nname: s\nstart_urls: [${site.url}/]\nrules:\n  - { name: page, scrape: { unit: .unit } }\n`;
  const { dir, read } = folder({ 'base.yaml': base, 's.yaml': child });
  const command = (...args) => crawl(args, { cwd: dir });
  expect((await command('validate', '.', '--explain')).stdout).toMatch(
    /merged with base.yaml\n.*title: .title\n +unit: .unit/s,
  );
  expect((await command('test', 's.yaml', '--record', `${site.url}/`, '--record', `${site.url}/jam`)).code).toBe(0);
  [title, unit] = ['name', 'amount'];
  const { stderr } = await command('repair', 's.yaml', '--write');
  expect(stderr).toMatch(/base.yaml:4: `title`.*\n.*inherited from a shared file/);
  expect(read('s.yaml')).toMatch(/unit: \.amount.*\ntests:/s);
  expect(read('base.yaml')).toBe(base);
});

test('a choice of the child replaces that of the parent', async () => {
  const base = `headers: { Accept: a, Via: v }\nauth: { user: me, password: secret }
rules: { name: r, paginate: { param: page, start: 0, max: 3 }, scrape: { a: $.a, b: { css: script, json: $.b } } }`;
  const child = `headers: { accept: b, via: null }\nauth: { bearer: t }
rules: { name: r, paginate: { next: a }, scrape: { a: { css: h1 }, b: { xpath: //pre } } }`;
  const { headers, auth, rules } = await merged(base, child);
  expect([headers, auth]).toEqual([{ accept: 'b' }, { bearer: 't' }]);
  expect(rules).toEqual([
    { name: 'r', paginate: { next: 'a', max: 3 }, scrape: { a: { css: 'h1' }, b: { xpath: '//pre', json: '$.b' } } },
  ]);
});

test("a rule whose name nearly is a parent's draws a warning, unless something leads to it", async () => {
  const reportOn = (rules) => report({ 'base.yaml': BASE, 's.yaml': `${CHILD}rules: ${rules}\n` });
  const warning = 's.yaml:4 no parent has a rule `pages`, so this is a new rule for every URL; did you mean `page`?';
  expect(await reportOn('{ name: pages, scrape: { a: a } }')).toContain(warning);
  const named = '[{ name: page, follow: { css: a, rule: pages } }, { name: pages, scrape: { a: a } }]';
  expect(await reportOn(named)).toEqual([]);
});
