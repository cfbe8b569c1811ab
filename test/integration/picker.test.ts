import fs from 'node:fs';
import { chromium } from 'playwright-core';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { findChromium } from '../../src/fetch/browser/executable.ts';
import { HOSTILE_TEXT, hostileRoutes } from '../picker/hostile.ts';
import { startPicker } from '../picker/picking.ts';
import { until } from '../server/serving.ts';
import { ROOT } from '../support/command.ts';
import { serve } from '../support/site.ts';
import { POSTS, startWordPress } from '../support/wordpress.ts';

let browser;
beforeAll(async () => {
  browser = await chromium.launch({
    executablePath: findChromium(process.env),
    args: ['--disable-gpu', '--disable-quic'],
  });
  return () => browser.close();
});

/** The picker in a tab that notes its errors and what it requests. */
async function open(args, files = {}, prepare = (_tab) => {}) {
  const picker = await startPicker(args, files);
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 } });
  onTestFinished(() => context.close());
  const tab = await context.newPage();
  tab.setDefaultTimeout(60_000);
  const [errors, origins] = [[], new Set()];
  tab.on('pageerror', (error) => errors.push(error.message));
  context.on('request', (request) => origins.add(new URL(request.url()).origin));
  await prepare(tab);
  await tab.goto(picker.url);
  const settled = () =>
    tab.waitForFunction(() => {
      const frame = document.querySelector('iframe');
      const isAttached = frame && frame.parentElement.dataset.shown === frame.getAttribute('src');
      return isAttached && !document.querySelector('[data-busy]');
    });
  const click = (locator, options = {}) => locator.first().click(options).then(settled);
  const button = (name) => click(tab.getByRole('button', { name, exact: true }));
  const press = async (...keys) => {
    for (const key of keys) await tab.keyboard.press(key).then(settled);
  };
  const headings = () => tab.locator('.preview th').allInnerTexts();
  await settled();
  return { ...picker, tab, site: tab.frameLocator('iframe'), errors, origins, settled, click, button, press, headings };
}

const DEMO = 'spiders/news-site';
function openDemo(path = '', prepare = undefined) {
  const names = fs.readdirSync(`${ROOT}${DEMO}`, { recursive: true }).filter((name) => /\.\w+$/.test(name));
  const files = Object.fromEntries(names.map((name) => [`${DEMO}/${name}`, fs.readFileSync(`${ROOT}${DEMO}/${name}`)]));
  return open([`https://news.example/${path}`, '--local-site', DEMO], files, prepare);
}

test('clicks alone make a spider for every article of the demo site', async () => {
  const { tab, site, click, button, errors, crawled, command, running } = await openDemo();
  await button('Go to a link');
  await click(site.getByText('Coming next week'));
  expect(await tab.getByRole('alert').innerText()).toContain('robots.txt');
  await click(site.getByText('Oyster farm'));
  for (const css of ['h1', '.section', 'time', '.tags li']) await click(site.locator(css));
  await click(tab.getByLabel('List of values for tag'));
  expect(
    await site
      .locator('.tags li')
      .last()
      .evaluate((tag) => getComputedStyle(tag).outlineStyle),
  ).toBe('solid');
  expect(await tab.locator('.preview tbody tr').count()).toBeGreaterThan(2);
  await button('Save');
  await tab.getByText('Saved news.yaml, with 1 test.').waitFor();
  await tab.getByRole('button', { name: 'Finish', exact: true }).click();
  await tab.getByText('You can close this tab').waitFor();
  expect((await running).code).toBe(0);

  const items = await crawled('news.yaml');
  expect(items).toHaveLength(24);
  expect(items).toContainEqual({
    url: 'https://news.example/articles/boatyard-wins-order-for-two-electric-ferries.html',
    title: 'Boatyard wins order for two electric ferries',
    section: 'Business',
    date: '2026-03-11',
    tags: ['jobs', 'harbour'],
  });
  expect((await command(['test', 'news.yaml'])).code).toBe(0);
  expect(errors).toEqual([]);
});

test('keys alone pick, rename, undo, open a detail page and save', async () => {
  const { tab, press, headings, errors, crawled, write, read } = await openDemo('sections/business/');
  const focused = () => tab.evaluate(() => document.activeElement.id || document.activeElement.textContent);
  for (let presses = 0; presses < 12 && (await focused()) !== 'stage'; presses++) await press('Tab');
  expect(await tab.getByRole('status').textContent()).toContain('The Harbour Courier');
  await press(...Array(6).fill('ArrowDown'));
  expect(await tab.getByRole('status').textContent()).toBe('Oyster farm ships its first harvest. Add a field');
  expect(await tab.locator('.cursor').isVisible()).toBe(true);
  await press('Enter');
  await tab.keyboard.type('headline');
  await press('Enter', 'ArrowDown', 'Enter');
  expect(await headings()).toEqual(['Page', 'headline', 'date']);
  await press('Control+z');
  expect(await headings()).toEqual(['Page', 'headline']);
  await press('Control+Shift+z', 'ArrowUp', 'm', 'ArrowDown');
  expect(await focused()).toBe('Pick on the page that it links to');
  await press('Enter', '/');
  await tab.keyboard.type('desk');
  await press('Enter', 'Enter');
  expect(await headings()).toEqual(['Page', 'headline', 'date', 'byline']);

  write('news.yaml', 'mine');
  await press('Control+s');
  expect([await focused(), read('news.yaml')]).toEqual(['keep', 'mine']);
  await press('Tab', 'Enter');
  expect(await focused()).toBe('saved');
  const items = await crawled('news.yaml');
  expect(items).toHaveLength(6);
  expect(items).toContainEqual({
    headline: 'Rope works to become forty workshops',
    date: '2026-03-07',
    byline: 'Business desk',
  });
  expect(errors).toEqual([]);
});

test('the pointer works in a browser that runs no listener in the frame', async () => {
  const deafen = () => {
    const { get } = Object.getOwnPropertyDescriptor(HTMLIFrameElement.prototype, 'contentDocument');
    Object.defineProperty(HTMLIFrameElement.prototype, 'contentDocument', {
      get() {
        return Object.assign(get.call(this), { addEventListener() {} });
      },
    });
  };
  const { tab, site, settled, headings } = await openDemo('', (tab) => tab.addInitScript(deafen));
  await tab.locator('.shield').hover();
  await tab.mouse.wheel(0, 500);
  await until(() => site.locator('html').evaluate(({ scrollTop }) => scrollTop > 0));
  const { x, y } = await site.getByText('Lower speed limit').boundingBox();
  await tab.mouse.click(x + 20, y + 8).then(settled);
  expect(await headings()).toEqual(['Page', 'title']);
});

test('a banner can be hidden, what styles hide can be shown, and a match is corrected by a click', async () => {
  const row = (name, prices) => `<li class="card"><a class="all" href="/${name}">${name}</a><p>${prices}</p></li>`;
  const price = (amount, more = '') => `<span class="price ${more}">$${amount}</span> `;
  const shop = await serve({
    '/': `<!doctype html><style>li{position:relative} .all::after{content:"";position:absolute;inset:0} .tab{display:none}</style>
      <ul>${row('Kettle', price(5))}${row('Teapot', price(9, 'old') + price(6))}${row('Whisk', price(7))}</ul>
      <p class="tab">Delivery</p><nav style="position:absolute;inset:0;text-align:right">Menu</nav>
      <div style="position:fixed;inset:0;background:#fff"><p>We use cookies</p></div>`,
  });
  const { tab, site, click, button } = await open([shop.url]);
  await click(site.getByText('We use cookies'), { button: 'right' });
  await click(tab.getByRole('menuitem', { name: 'Hide it' }));
  // A clear box lies over the list, and each link is stretched over its price.
  await click(site.getByText('Kettle'), { force: true });
  await click(site.getByText('$5'), { force: true });
  await button('Correct price');
  await click(site.getByText('$6'), { force: true });
  expect(await tab.locator('.preview td:last-child').allInnerTexts()).toEqual(['5', '6', '7']);
  await button('Plain');
  expect(await site.getByText('Delivery').isVisible()).toBe(true);
});

test('a banner goes with its backdrop and stays away on other pages, and lazy images show', async () => {
  const covered = (body) => `<!doctype html><style>.lazyload{opacity:0} .veil,#consent{position:fixed;inset:0}</style>
    ${body}<div class="veil" style="background:#0008"></div><div id="consent" style="top:80%">We use cookies</div>`;
  const shop = await serve({
    '/': covered('<a href="/kettle">Kettle</a>'),
    '/kettle': covered('<h1>Kettle</h1><img class="lazyload" data-src="/kettle.png" width="90" height="90">'),
  });
  const { tab, site, click, button, headings } = await open([shop.url]);
  const covers = () => site.locator('.veil:visible, #consent:visible').count();
  await click(site.getByText('We use cookies'), { button: 'right', position: { x: 20, y: 8 } });
  await click(tab.getByRole('menuitem', { name: 'Hide it' }));
  expect(await covers()).toBe(0);
  await button('Go to a link');
  await click(site.getByText('Kettle'));
  expect(await covers()).toBe(0);
  await click(site.locator('img'));
  expect(await headings()).toContain('image');
});

test('with --render, what scripts make can be picked, and so can a button for more rows', async () => {
  const script = `const add = (...names) => names.forEach((name) => (list.innerHTML += '<li><h2>' + name + '</h2></li>'));
    add('Kettle', 'Teapot', 'Whisk');
    further.onclick = () => [add('Ladle', 'Sieve'), further.remove()];`;
  const shop = await serve({ '/': `<ul id="list"></ul><button id="further">Go on</button><script>${script}</script>` });
  const { site, click, button, crawled, command } = await open([shop.url, '--render', '-O', 'made/shop.yaml']);
  await click(site.getByText('Teapot'));
  await button('Pick the next link');
  await click(site.getByText('Go on'));
  await button('Save');
  expect((await crawled('made/shop.yaml')).map(({ title }) => title)).toEqual([
    'Kettle',
    'Teapot',
    'Whisk',
    'Ladle',
    'Sieve',
  ]);
  expect((await command(['test', 'made/shop.yaml'])).stdout).toContain('1 passed');
});

test('a hostile page runs nothing, and the browser asks only the picker', async () => {
  const hostile = await serve({});
  Object.assign(hostile.routes, hostileRoutes(hostile.url));
  const { tab, site, url, origins, errors, click, press } = await open([hostile.url]);
  await until(async () => (await site.locator('#good').evaluate(({ naturalWidth }) => naturalWidth)) === 1);
  await until(async () => (await site.locator('#drawing').evaluate(({ naturalWidth }) => naturalWidth)) === 7);
  await until(() => ['escaped', 'inline', 'set'].every((name) => hostile.paths().includes(`/${name}.png`)));
  expect(await site.locator('#out').evaluate((link) => getComputedStyle(link).color)).toBe('rgb(4, 5, 6)');
  expect(await tab.locator('iframe').getAttribute('sandbox')).toBe('allow-same-origin');
  expect(hostile.paths().filter((path) => path.startsWith('/never/'))).toEqual([]);

  await click(site.locator('h1'));
  expect(await tab.locator('.preview td:last-child').first().textContent()).toBe(HOSTILE_TEXT);
  await click(site.locator('#out'), { button: 'middle' });
  for (const css of ['#out', '#code', 'button']) await click(site.locator(css)).then(() => press('Escape'));
  expect(await tab.locator('#app img').count()).toBe(0);

  // Opened by itself, the copy has only its policy and its content to keep it inert.
  const alone = await tab.context().newPage();
  await alone.goto(`${url}pages/0`);
  for (const css of ['h1', '#out', '#code', 'button']) await alone.locator(css).click();
  expect(await Promise.all([tab, alone].map((page) => page.evaluate(() => window.pwned)))).toEqual([
    undefined,
    undefined,
  ]);
  expect([tab.url(), tab.context().pages().length, errors]).toEqual([url, 2, []]);
  expect([...origins]).toEqual([new URL(url).origin]);
  expect(hostile.requests.filter(({ headers }) => !headers['user-agent'].includes('spiderfile'))).toEqual([]);
});

describe('WordPress', () => {
  let wordpress;
  beforeAll(async () => {
    wordpress = await startWordPress();
    return wordpress.stop;
  });

  test.each([
    ['twentytwentyone', { title: '.entry-title a', author: '.byline a', tag: '.tags-links a' }],
    [
      'twentytwentythree',
      { title: '.wp-block-post-title a', author: '.wp-block-post-author__name', tag: '.taxonomy-post_tag a' },
    ],
  ])('a list, its next link and its detail pages in %s give every post', async (theme, parts) => {
    await wordpress.switchTheme(theme);
    const { tab, site, url, origins, click, button, press, crawled, errors } = await open([
      wordpress.url,
      '-O',
      'blog.yaml',
    ]);
    const pick = async (locator, name) => {
      await click(locator);
      await tab.keyboard.type(name);
      await press('Enter');
    };
    await pick(site.locator(parts.title), 'title');
    await pick(site.locator('time').nth(1), 'published');
    await button('Only this page');
    await click(site.getByRole('link', { name: /Older/i }));
    await tab.getByText('The list goes on at').waitFor();
    await button('Open a row’s link');
    await click(site.getByRole('link', { name: 'Repair café moves to the library', exact: true }));
    await pick(site.locator(parts.author), 'author');
    await pick(site.locator(parts.tag), 'tags');
    await click(tab.getByLabel('List of values for tags'));
    await button('Save');

    const byTitle = (one, other) => one.title.localeCompare(other.title);
    const items = (await crawled('blog.yaml')).map(({ published, tags, ...item }) => ({
      ...item,
      date: new Date(published).toISOString(),
      tags: tags ?? [],
    }));
    const posts = POSTS.map(({ title, author, date, tags }) => ({ title, author, date, tags: tags.toSorted() }));
    expect(items.sort(byTitle)).toEqual(posts.sort(byTitle));
    expect([[...origins], errors]).toEqual([[new URL(url).origin], []]);
  });
});
