import fs from 'node:fs';
import { expect, test } from 'vitest';
import { crawl } from '../../support/command.ts';
import { folder } from '../../support/folder.ts';
import { respond, serve } from '../../support/site.ts';
import { each, layout, productPages } from '../shop.ts';

const design = ([row, link, sku]) => ({
  '/': layout(
    each(
      ({ name, slug }) =>
        `<div class="${row}"><a href="/about">i</a><a class="${link}" href="/product/${slug}">${name}</a></div>`,
    ),
  ),
  '/about': layout('About'),
  ...productPages((product) => layout(`<p class="${sku}">${product.sku}</p>`)),
});

const spiderText = (url, [row, link, sku]) =>
  `# Café prices
name: shop
start_urls: [${url}/]
rate_limit: none
rules:
  - each:   .${row}   # one a product
    scrape: { name: '.${link}' }
    follow: { css: .${link}, carry: true, rule: product }

  - name: product
    scrape:
      sku: ".${sku}"
pipeline:
  - rename: { sku: code }
`.replaceAll('\n', '\r\n');

const [OLD, NEW] = [
  ['card', 'more', 'sku'],
  ['tile', 'title', 'ref'],
];

async function shop(encode = (text) => Buffer.from(text)) {
  const site = await serve(design(OLD));
  const { dir: cwd, at } = folder({ 'shop.yaml': encode(spiderText(site.url, OLD)) });
  const command = (name, ...args) => crawl([name, 'shop.yaml', ...args], { cwd });
  return { site, command, bytes: () => fs.readFileSync(at('shop.yaml')) };
}

test.each([
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['windows-1252', (text) => Buffer.from(text, 'latin1')],
])('the last good run mends rows, a carried link and its page, in %s', async (_, encode) => {
  const { site, command, bytes } = await shop(encode);
  await command('run');
  Object.assign(site.routes, design(NEW));
  await command('run');

  const proposed = await command('repair');
  expect(proposed).toMatchObject({ code: 3, stderr: expect.stringContaining('shop.yaml:6: `each` finds no rows') });
  expect(proposed.stdout).toContain('-      sku: ".sku"\r\n+      sku: ".ref"');
  expect(bytes()).toEqual(encode(spiderText(site.url, OLD)));
  expect((await command('repair', '--write')).code).toBe(0);
  expect(bytes()).toEqual(encode(spiderText(site.url, NEW)));
});

test('--json gives the diff and each result, and writes nothing', async () => {
  const { site, command, bytes } = await shop();
  await command('run');
  Object.assign(site.routes, design(NEW));
  const { code, stdout, stderr } = await command('repair', '--json');
  const report = JSON.parse(stdout);
  expect({ code, stderr }).toEqual({ code: 3, stderr: '' });
  expect(report).toMatchObject({ file: 'shop.yaml', tests: 0, failures: [], written: false });
  expect(report.diff).toContain('+      sku: ".ref"');
  expect(report.results[0]).toMatchObject({ name: 'each', place: 'shop.yaml:6', mend: '.tile' });
  expect(bytes().toString()).toBe(spiderText(site.url, OLD));
});

test('tests are evidence too, and one command records them again', async () => {
  const { site, command } = await shop();
  await command('test', '--record', `${site.url}/`);
  expect(await command('repair')).toMatchObject({
    code: 0,
    stdout: '',
    stderr: expect.stringContaining('Nothing is broken'),
  });
  Object.assign(site.routes, design(NEW));
  expect((await command('repair', '--write')).stderr).toMatch(/Wrote 3 mends.*crawl test shop\.yaml --live --update/s);
  await command('test', '--live', '--update');
  expect((await command('test')).code).toBe(0);
});

test('with no earlier values it is bad usage, and with no pages a failure', async () => {
  const { site, command } = await shop();
  expect(await command('repair')).toMatchObject({ code: 2, stderr: expect.stringContaining('--record') });
  await command('run');
  site.routes['/'] = respond(404);
  expect(await command('repair')).toMatchObject({ code: 1, stderr: expect.stringContaining('404') });
});

test('one recorded page is enough to fix a list field, if another start page has one too', async () => {
  const recipe = (...parts) => `<ul class="ingredients"><li>${parts.join('<li>')}</ul>`;
  const site = await serve({ '/1': '<p class="need">2 ripe pears</p><p class="need">200 g flour</p>' });
  const scrape = { url: { page: 'url' }, ingredients: { css: '.need', all: true } };
  const spider = {
    name: 'food',
    start_urls: [`${site.url}/1`, `${site.url}/2`],
    rate_limit: 'none',
    rules: [{ scrape }],
  };
  const { dir: cwd, read } = folder({ 'food.json': JSON.stringify(spider) });
  await crawl(['test', 'food.json', '--record', `${site.url}/1`], { cwd });
  Object.assign(site.routes, { '/1': recipe('2 ripe pears', '200 g flour'), '/2': recipe('1 cup rice', 'Salt') });

  expect((await crawl(['repair', 'food.json', '--write'], { cwd })).code).toBe(0);
  expect(JSON.parse(read('food.json')).rules[0].scrape).toEqual({
    url: { page: 'url' },
    ingredients: { css: '.ingredients li', all: true },
  });
});

/** A spider of one rule on a site of one page, which `show` replaces. */
async function onePage(rule, html, keys = {}) {
  const site = await serve({ '/': html });
  const spider = { name: 'one', start_urls: [`${site.url}/`], rate_limit: 'none', rules: [rule], ...keys };
  const { dir: cwd, read } = folder({ 'one.json': JSON.stringify(spider, null, 2) });
  return {
    site,
    run: (args) => crawl(args, { cwd }),
    show: (page) => Object.assign(site.routes, { '/': page }),
    scrape: () => JSON.parse(read('one.json')).rules[0].scrape,
  };
}

const cards = (names) =>
  each(({ name, sku }) => `<div class="card"><h3>${name}</h3><p class="by"><i class="${names}">${sku}</i></p></div>`);
const adviceIn = (stderr) => /`crawl (repair [^`]+)`/.exec(stderr)?.[1].split(' ') ?? [];

test("a warning's command works with no test, after more broken runs than are kept", async () => {
  const rule = { each: '.card', scrape: { name: 'h3', sku: '.sku' } };
  const { run, show, scrape } = await onePage(rule, cards('sku'), { keep_runs: 1, params: { part: 'a' } });
  const crawlOnce = () => run(['run', 'one.json', '-a', 'part=b', '--state-dir', 'state']);
  await crawlOnce();
  show(cards('ref'));
  await crawlOnce();
  await crawlOnce();
  const { stderr } = await crawlOnce();
  expect((await run([...adviceIn(stderr), '--write'])).code).toBe(0);
  expect(scrape().sku).toBe('.ref');
}, 60_000);

test('a run is evidence though a param that `remember_by` leaves out has changed', async () => {
  const rule = { each: '.card', scrape: { name: 'h3', sku: '.sku' } };
  const { run, show, scrape } = await onePage(rule, cards('sku'), { params: { day: 'mon' }, remember_by: [] });
  await run(['run', 'one.json']);
  show(cards('ref'));
  await run(['repair', 'one.json', '-a', 'day=tue', '--write']);
  expect(scrape().sku).toBe('.ref');
});

test('an internal field is mended from a test, and a run says why it cannot be', async () => {
  const code = { css: '.sku', internal: true };
  const fields = { name: 'h3', code, maker: { css: '.by', fields: { code, id: { value: '{{ item.code }}' } } } };
  const { site, run, show, scrape } = await onePage({ each: '.card', scrape: fields }, cards('sku'));
  await run(['run', 'one.json']);
  show(cards('ref'));
  expect(await run(['repair', 'one.json'])).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('is `internal`'),
  });

  show(cards('sku'));
  await run(['test', 'one.json', '--record', `${site.url}/`]);
  show(cards('ref'));
  const { stderr } = await run(['run', 'one.json', '--state-dir', 'fresh']);
  expect((await run([...adviceIn(stderr), '--write'])).code).toBe(0);
  const mended = { css: '.ref', internal: true };
  expect(scrape()).toMatchObject({ code: mended, maker: { fields: { code: mended } } });
}, 60_000);

test.each([
  [
    'new text is left',
    '<main><h1 class="name">Teal kettle</h1><h2 class="title">Blue steel kettle</h2></main>',
    '.name',
  ],
  ['a slip is mended', '<form><b class="name">Sign in</b></form><main><h1>Blue steel kettle</h1></main>', 'h1'],
])('by the place that a selector had on the saved page, %s', async (_, page, selector) => {
  const data = '<meta property="og:title" content="Blue steel kettle">';
  const before = '<main><h1 class="name">Blue steel kettle</h1></main>';
  const { site, run, show, scrape } = await onePage({ scrape: { title: '.name' } }, before);
  await run(['test', 'one.json', '--record', `${site.url}/`]);
  show(data + page);
  await run(['repair', 'one.json', '--write']);
  expect(scrape().title).toBe(selector);
});

test("a broken fall-back is mended by its field's values in a run", async () => {
  const spare = { css: '.sku', internal: true };
  const fields = { name: 'h3', sku_fallback: spare, sku: { css: 'i', default: '{{ item.sku_fallback }}' } };
  const { run, show, scrape } = await onePage({ each: '.card', scrape: fields }, cards('sku'));
  await run(['run', 'one.json']);
  show(cards('sku-code'));
  expect((await run(['repair', 'one.json', '--write'])).code).toBe(0);
  expect(scrape()).toEqual({ ...fields, sku_fallback: { ...spare, css: '.sku-code' } });
});
