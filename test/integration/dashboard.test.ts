import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { findChromium } from '../../src/fetch/browser/executable.ts';
import { gatedSite, hasEnded, isAtGate, spiderFolder, until } from '../server/serving.ts';
import { anchors, api, page, serve } from '../support/site.ts';
import { startRedis, startWorkers } from './cluster.ts';

const HOSTILE = [
  '</script><script>window.pwned = 1</script><!--<script>',
  '<img src=x onerror="window.pwned = 1">',
  'javascript:window.pwned=1',
  'data:text/html,pwned',
  `${'W'.repeat(5000)}\u202e`,
];

let browser;
beforeAll(async () => {
  browser = await chromium.launch({
    executablePath: findChromium(process.env),
    args: ['--disable-gpu', '--disable-quic'],
  });
  return () => browser.close();
});

/** A page that notes its errors, the policy's complaints and what it requests. */
async function open(url, options = {}) {
  const context = await browser.newContext(options);
  onTestFinished(() => context.close());
  const tab = await context.newPage();
  const [errors, origins] = [[], new Set()];
  tab.on('pageerror', (error) => errors.push(error.message));
  tab.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  tab.on('request', (request) => origins.add(new URL(request.url()).origin));
  await tab.goto(url);
  const go = async (name, text) => {
    await tab.locator('.tabs').getByRole('link', { name }).click();
    await tab.locator('main').getByText(text).first().waitFor();
  };
  return { tab, errors, origins, go };
}

/** Two runs of a shop with hostile text. The second has other prices, which the guard reports. */
async function hostileShop(...args) {
  const rows = (price) =>
    Array.from({ length: 60 }, (_, sku) => ({
      sku,
      price,
      title: HOSTILE[sku] ?? `Product ${sku}`,
      kind: HOSTILE[sku % 5],
    }));
  const next = ['/missing?<b>', 'https://elsewhere.example/'];
  const site = await serve({ '/': api({ rows: rows('1'), next }) });
  const spiders = spiderFolder();
  const scrape = { sku: '$.sku', title: '$.title', kind: '$.kind', price: '$.price' };
  const rules = [{ each: '$.rows[*]', scrape, follow: [{ json: '$.next[*]' }] }];
  const guard = { key: ['sku'], fields: { price: '10%' }, stop: false };
  spiders.define('shop', { description: HOSTILE[1], start_urls: [site.url], rules, guard });
  expect((await spiders.command(['run', 'spiders/shop.yaml'])).code).toBe(0);
  site.routes['/'] = api({ rows: rows(HOSTILE[1]), next });
  expect((await spiders.command(['run', 'spiders/shop.yaml', ...args])).code).toBe(0);
  return spiders;
}

/** Visits each part of the run, and checks that it is inert and fits the window. */
async function tour({ tab, errors, go }, otherParts = {}) {
  const parts = {
    ...otherParts,
    Fields: HOSTILE[0],
    Failures: '404',
    Skipped: 'elsewhere.example',
    Guard: HOSTILE[1],
    Overview: 'Latency',
    Items: HOSTILE[0],
  };
  for (const [name, text] of Object.entries(parts)) {
    await go(name, text);
    const found = await tab.evaluate(() => ({
      pwned: 'pwned' in window,
      markup: document.querySelectorAll('#app :is(img, script)').length,
      oddLinks: [...document.links].filter((link) => !/^(#|https?:)/.test(link.getAttribute('href'))).length,
      overflows: document.documentElement.scrollWidth > innerWidth,
    }));
    expect({ name, ...found }).toEqual({ name, pwned: false, markup: 0, oddLinks: 0, overflows: false });
  }
  await tab.getByRole('button', { name: 'Item 2 in full' }).click();
  expect(JSON.parse(await tab.locator('.whole pre').textContent()).title).toBe(HOSTILE[1]);
  await tab.getByRole('button', { name: 'Next' }).click();
  await tab.getByText('Product 49').waitFor();
  await tab.getByRole('searchbox').fill('PRODUCT 5');
  await tab.getByText('Product 59').waitFor();
  expect(await tab.locator('.opener').count()).toBe(11);
  await tab.getByRole('searchbox').fill('product');
  await tab.getByRole('button', { name: 'title' }).press('Enter');
  await tab.keyboard.press('Enter');
  const titles = () => tab.locator('tbody td:nth-child(3)').allTextContents();
  await until(async () => (await titles()).at(-1) === 'Product 35');
  expect((await titles())[0]).toBe('Product 59');
  expect(await tab.locator('th[aria-sort=descending]').textContent()).toBe('title');
  expect(errors).toEqual([]);
}

test('shows hostile text as text, in light and dark, on a desktop and a phone', async () => {
  const { url } = await (await hostileShop()).start(['--token', 'sesame']);
  const httpCredentials = { username: 'me', password: 'sesame' };
  const backgrounds = new Set();
  for (const [colorScheme, width] of [
    ['light', 1280],
    ['dark', 360],
  ]) {
    const visit = await open(url, { colorScheme, viewport: { width, height: 800 }, httpCredentials });
    await visit.tab.locator('main').getByRole('link', { name: 'shop' }).click();
    await tour(visit, { Changes: HOSTILE[1], Log: 'missing?' });
    await visit.go('Runs', 'Past runs');
    await visit.tab.locator('tbody a').last().click();
    await visit.tab.getByText('no earlier run').first().waitFor();
    expect([...visit.origins]).toEqual([new URL(url).origin]);
    backgrounds.add(await visit.tab.evaluate(() => getComputedStyle(document.body).backgroundColor));
  }
  expect(backgrounds.size).toBe(2);
});

test('a report works from the disk, with no network', async () => {
  const spiders = await hostileShop('--report', 'reports/run.html');
  const visit = await open(pathToFileURL(spiders.at('reports/run.html')).href, { offline: true });
  await tour(visit);
  expect([...visit.origins]).toEqual(['null']);
  expect(await visit.tab.getByRole('button', { name: 'Start' }).count()).toBe(0);
});

test('keeps every digit of a large integer', async () => {
  const site = await serve({ '/': '<h1>12345678901234567891</h1>' });
  const spiders = spiderFolder();
  spiders.define('s', { start_urls: [site.url], rules: [{ scrape: { id: { css: 'h1', type: 'integer' } } }] });
  const server = await spiders.start();
  await server.api('/s/start', 'POST');
  await server.when('s', hasEnded);
  const { tab } = await open(`${server.url}#spider=s&tab=items`);
  expect(await tab.locator('td.number').textContent()).toBe('12345678901234567891');
});

test('steers a live crawl by keyboard, and keeps focus and scroll as it updates', async () => {
  let pages = 0;
  const site = await serve({ '*': (...exchange) => page(`<h1>Page</h1>${anchors(`/${++pages}`)}`)(...exchange) });
  const spiders = spiderFolder();
  const pace = { rate_limit: { requests: 10, per: '1s' }, limits: { pages: 5000 } };
  spiders.define('endless', { start_urls: [site.url], ...pace });
  const server = await spiders.start();
  const { tab, errors, go } = await open(`${server.url}#spider=endless`, { viewport: { width: 1000, height: 500 } });
  const status = (text) => tab.locator('.title').getByText(text).waitFor();
  const changes = async (selector) => {
    const text = () => tab.locator(selector).first().textContent();
    const before = await text();
    await until(async () => (await text()) !== before);
  };
  await tab.getByRole('button', { name: 'Start' }).focus();
  for (const expected of ['Running', 'Paused', 'Running']) {
    await tab.keyboard.press('Enter');
    await status(expected);
  }

  await tab.getByRole('progressbar').getByText(/\d%/).waitFor();
  await tab.getByRole('img', { name: /^Latency over time/ }).press('ArrowLeft');
  await tab.getByRole('img', { name: /^Pages over time: .* at \d+:\d\d/ }).waitFor();
  const place = () => tab.evaluate(() => [scrollY, document.activeElement.className]);
  const before = await place();
  await changes('.value');
  expect(before).toEqual([expect.toSatisfy((top) => top > 0), 'plot']);
  expect(await place()).toEqual(before);

  await go('Items', 'title');
  await tab.getByRole('searchbox').pressSequentially('pa');
  await changes('.tabs .count');
  await tab.keyboard.type('ge');
  expect(await tab.getByRole('searchbox').inputValue()).toBe('page');
  await tab.getByRole('button', { name: 'title' }).click();
  await tab.getByRole('button', { name: 'Update' }).waitFor();
  await tab.locator('.toolbar').getByText('Page 1').waitFor();
  const sortedAgain = tab.waitForResponse(/sort=title/);
  await tab.getByRole('button', { name: 'Update' }).click();
  expect((await sortedAgain).ok()).toBe(true);

  await tab.getByRole('button', { name: 'Stop' }).press('Space');
  await status('Interrupted');
  expect(errors).toEqual([]);
  await server.kill('SIGTERM');
  await tab.getByRole('alert').getByText('The server does not answer').waitFor();
});

test('shows the workers of a distributed run', async () => {
  const [site, redis, spiders] = [await gatedSite(), await startRedis(), spiderFolder()];
  spiders.define('s', { start_urls: [site.url], timeout: '3m' });
  const { tab } = await open(`${(await spiders.start()).url}#spider=s`);
  spiders.command(['run', 'spiders/s.yaml', '--redis', redis.url]);
  await tab.getByText('Waiting for a worker').waitFor();
  await startWorkers(2, redis.url);
  const pages = () => tab.getByRole('region', { name: 'Workers' }).locator('td.number').allTextContents();
  await until(async () => ['0,2', '1,1'].includes((await pages()).sort().join()));
  site.open();
  await tab.locator('.title').getByText('Finished').waitFor();
});

test('starts with params, continues with them after a restart and downloads, by keyboard on a phone', async () => {
  const [site, spiders] = [await gatedSite(), spiderFolder()];
  const rules = [{ scrape: { title: 'h1', note: { value: '{{ params.note }}' } }, follow: true }];
  const params = { site: null, note: 'none', size: 3 };
  spiders.define('s', { params, start_urls: ['{{ params.site }}'], timeout: '3m', rules });
  const first = await spiders.start();
  const phone = { viewport: { width: 360, height: 740 } };
  const form = (await open(`${first.url}#spider=s`, phone)).tab;
  await form.getByRole('button', { name: 'Start…' }).press('Enter');
  for (const [text, key] of [
    [site.url, 'Tab'],
    ['--offline', 'Tab'],
    ['many', 'Enter'],
  ]) {
    await form.keyboard.type(text);
    await form.keyboard.press(key);
  }
  await form.locator('form').getByText('takes a number').waitFor();
  await form.getByLabel('size').fill('4');
  await form.keyboard.press('Enter');
  await first.when('s', isAtGate);
  await until(() => form.evaluate(() => document.activeElement.textContent === 'Pause'));
  await form.getByRole('button', { name: 'Stop' }).press('Enter');
  await form.locator('.title').getByText('Interrupted').waitFor();
  await first.kill('SIGTERM');

  site.open();
  const { tab, errors } = await open(`${(await spiders.start()).url}#spider=s`, phone);
  const main = tab.locator('.controls .primary');
  expect(await main.textContent()).toBe('Continue');
  const [badge, button] = [await tab.locator('.title .badge').boundingBox(), await main.boundingBox()];
  expect(button.y).toBeGreaterThan(badge.y + badge.height);
  await main.press('Enter');
  await tab.locator('.title').getByText('Finished').waitFor();

  await tab.getByRole('button', { name: 'Download' }).press('Enter');
  const downloading = tab.waitForEvent('download');
  for (const key of ['Tab', 'Tab', 'Enter', 'Escape']) await tab.keyboard.press(key);
  const download = await downloading;
  expect(download.suggestedFilename()).toMatch(/^s-[\w-]+\.csv$/);
  expect(fs.readFileSync(await download.path(), 'utf8')).toMatch(/^\ufefftitle;note\n(\w+;'?--offline\n){3}$/);
  expect(await tab.evaluate(() => document.activeElement.textContent)).toBe('Download');
  expect(errors).toEqual([]);
});

test('shows the changes of a run, and on request the repair of a selector, which it does not apply', async () => {
  const listing = (price) =>
    ['Kettle', 'Pan', 'Pot', 'Wok', 'Lid', 'Mug']
      .map((name, index) => `<li><h2>${name}</h2><i class="${price}">${index + 11}.50</i></li>`)
      .join('');
  const [site, spiders] = [await serve({ '/': `<ul>${listing('price')}</ul>` }), spiderFolder()];
  const rules = [{ each: 'li', scrape: { name: 'h2', price: '.price' } }];
  spiders.define('s', { start_urls: [site.url], rules, pipeline: [{ dedupe: 'name' }] });
  await spiders.command(['run', 'spiders/s.yaml']);
  site.routes['/'] = `<ul>${listing('amount')}<li><h2>Tray</h2></li></ul>`;
  await spiders.command(['run', 'spiders/s.yaml']);
  const [written, requests] = [spiders.read('spiders/s.yaml'), site.requests.length];
  const { tab, errors, go } = await open(`${(await spiders.start()).url}#spider=s`);

  const propose = tab.getByRole('button', { name: 'Propose a repair' });
  await propose.waitFor();
  expect(site.requests).toHaveLength(requests);
  await propose.press('Enter');
  expect(await tab.locator('.diff ins').textContent()).toContain('.amount');
  expect(await tab.locator('.diff del').textContent()).toContain('.price');
  await tab.getByText('crawl repair spiders/s.yaml --write').waitFor();
  expect(spiders.read('spiders/s.yaml')).toBe(written);

  await go('Changes', '11.50 → null');
  await tab.getByRole('button', { name: 'Added 1' }).press('Space');
  await until(async () => (await tab.locator('td.key').allTextContents()).join() === 'Tray');
  expect(errors).toEqual([]);

  await tab.goto(new URL('#spider=s&run=pruned&tab=items', tab.url()).href);
  await tab.getByText('no longer kept').waitFor();
  await tab.getByRole('link', { name: 'Show the newest' }).click();
  await tab.getByText('Kettle').waitFor();
});
