import http from 'node:http';
import { describe, expect, test } from 'vitest';
import { routes } from '../../src/picker/routes.ts';
import { crawl } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { api, page, respond, serve } from '../support/site.ts';
import { commandOn, picking, pickingOn } from './picking.ts';

const NAMES = ['Kettle', 'Toaster', 'Teapot', 'Whisk', 'Ladle', 'Sieve'];
const price = (index) => `<span class="price">£${index + 10}.50</span>`;
const card = (index, inner = price(index), classes = 'card') =>
  `<div class="${classes}"><a href="/p/${index}.html"><img src="data:," data-src="/i/${index}.jpg"></a>
   <h2><a href="/p/${index}.html">${NAMES[index]}</a></h2>${inner}</div>`;
const list = (...cards) => `<h1>All we sell</h1><section>${cards.join('')}</section>`;
const product = (index) =>
  `<a href="/">Shop</a><h1>${NAMES[index]}</h1><p class="code">Code: AB${index}7</p>
   ${index === 2 ? '<b class="offer">Half price</b>' : ''}
   <ul class="tags"><li>steel</li><li>t${index}</li><li>gift</li></ul>`;
const SHOP = {
  'index.html': `${list(card(0), card(1), card(2), card(3))}<a href="/more.html">Onwards</a><a href="/about.html">About</a><button>Go on</button>`,
  'more.html': list(card(4), card(5)),
  'about.html': '<p>We sell things.</p>',
  ...Object.fromEntries(NAMES.map((_, index) => [`p/${index}.html`, product(index)])),
};
const of = (name, selector) => `div:contains("${name}") ${selector}`;

describe('fields', () => {
  test('clicks in different rows make named, typed fields, which can be renamed, removed and undone', async () => {
    const { act, column, spider } = await pickingOn(SHOP);
    expect((await act('pick', { at: of('Kettle', 'h2 a') })).fields[0]).toMatchObject({ name: 'title', filled: 4 });
    await act('pick', { at: of('Teapot', '.price') });
    await act('pick', { at: of('Whisk', 'img') });
    const view = await act('pick', { at: of('Kettle', 'h2'), take: 'link' });
    expect(view).toMatchObject({ kind: 'list', columns: ['title', 'price', 'image', 'url'] });
    expect(view.fields.map(({ elements }) => elements.length)).toEqual([4, 4, 4, 4]);
    expect(view.items[1].values).toEqual([
      'Toaster',
      '11.5',
      'https://shop.example/i/1.jpg',
      'https://shop.example/p/1.html',
    ]);

    await act('rename', { field: 'price', name: 'cost' });
    await expect(act('rename', { field: 'cost', name: 'title' })).rejects.toThrow('named `title` already');
    await expect(act('rename', { field: 'cost', name: '{{ x }}' })).rejects.toThrow('A name starts with a letter');
    await act('remove', { field: 'title' });
    expect(Object.keys(spider().rules[0].scrape)).toEqual(['cost', 'image', 'url']);
    await act('undo');
    expect(column('title')).toEqual(NAMES.slice(0, 4));
    expect((await act('redo')).columns).toEqual(['cost', 'image', 'url']);
  });

  test('a page that is one item is checked on its siblings, where a field can be added too', async () => {
    const session = await pickingOn(SHOP, 'p/0.html');
    const { act, column } = session;
    expect((await act('pick', { at: 'h1' })).kind).toBe('detail');
    await act('pick', { at: '.code' });
    await act('part', { field: 'code', part: 'AB07' });
    await expect(act('part', { field: 'code', part: 'ZZ' })).rejects.toThrow('no part of that value');
    await act('pick', { at: '.tags li:nth-child(2)' });
    await act('all', { field: 'tag', all: true });
    const teapot = column('title').indexOf('Teapot');
    expect([column('code')[teapot], column('tags')[teapot]]).toEqual(['AB27', '["steel","t2","gift"]']);
    expect((await act('show', { page: session.view.items[teapot].page.id })).shown.isSibling).toBe(true);
    await act('pick', { at: '.offer' });
    expect(column('offer')).toEqual(column('title').map((title) => (title === 'Teapot' ? 'Half price' : null)));
  });

  test('the kind of page can be overruled, and a heading above the rows is a field of each', async () => {
    const { act, column } = await pickingOn(SHOP);
    expect((await act('pick', { at: 'h1' })).kind).toBe('detail');
    await expect(act('kind', { kind: 'list' })).rejects.toThrow('No list was found');
    await act('pick', { at: of('Kettle', 'h2 a') });
    await act('pick', { at: of('Kettle', '.price') });
    await act('kind', { kind: 'list' });
    expect(column('title')).toEqual(Array(4).fill('All we sell'));
    expect(column('title_2')).toEqual(NAMES.slice(0, 4));
  });

  test('the rows widen to hold a value that is beside the first', async () => {
    const row = (name, index) =>
      `<div class="card"><div class="top"><h3>${name}</h3></div><div>${price(index)}</div></div>`;
    const { act, spider } = await pickingOn({ 'index.html': NAMES.map(row).join('') });
    await act('pick', { at: 'h3' });
    await act('pick', { at: of('Whisk', '.price') });
    expect(spider().rules[0]).toMatchObject({ each: '.card', scrape: { price: { css: '.price' } } });
  });

  test('a table and a definition list are lists', async () => {
    const rows = NAMES.map((name, index) => `<tr><td>${name}<td>${index + 3}`).join('');
    const terms = NAMES.map((name) => `<dt>${name}<dd>About the ${name}`).join('');
    const { act, column } = await pickingOn({
      'index.html': `<table><tr><th>Thing<th>In stock${rows}</table><dl>${terms}</dl>`,
    });
    await act('pick', { at: 'tr:nth-child(2) td:first-child' });
    await act('pick', { at: 'tr:nth-child(4) td:last-child' });
    expect([column('thing'), column('in_stock')]).toEqual([NAMES, ['3', '4', '5', '6', '7', '8']]);
    await act('undo');
    await act('undo');
    await act('pick', { at: 'dt' });
    await act('pick', { at: 'dd:nth-of-type(2)' });
    expect(column('description')).toEqual(NAMES.map((name) => `About the ${name}`));
  });

  test('the rows widen to hold what was clicked, and not something like it', async () => {
    const code = (text) => `<span class="pre">${text}</span>`;
    const entry = (name) =>
      `<dl><dt><b class="name">${code(name)}</b></dt><dd><p>Use ${code('soap')} on the ${name}; see <a href="#more">next</a></p></dd></dl>`;
    const { act, column } = await pickingOn({ 'index.html': NAMES.map(entry).join('') });
    await act('pick', { at: 'dt .pre:eq(1)' });
    const { columns } = await act('pick', { at: 'dd p:eq(1)' });
    expect(column(columns[0])).toEqual(NAMES);
    expect(column(columns[1])[0]).toBe('Use soap on the Kettle; see next');
  });

  test('where the markup names nothing, the text suggests a name', async () => {
    const { act } = await pickingOn({
      'index.html': '<body class="locked"><h1>Kettle</h1><p>Item code: AB7</p><div>£5.50</div><i>Steel</i>',
    });
    for (const at of ['h1', 'p', 'div']) await act('pick', { at });
    expect((await act('pick', { at: 'i' })).columns).toEqual(['url', 'title', 'item_code', 'price', 'text']);
  });

  describe('a price', () => {
    const amount = (number) => `<span class="amount">£${number}</span>`;
    const shown = [amount(5), `<del>${amount(90)}</del> <ins>${amount(6)}</ins>`, '<span>Sold out</span>', amount(8)];
    const prices = shown.map((html) => `<div class="price">${html}</div>`);
    const cards = prices.map((html, index) => card(index, html));

    test.each(['.amount', 'ins .amount'])('picked at %s is the current one, and null if sold out', async (at) => {
      const { act, column } = await pickingOn({ 'index.html': list(...cards) });
      await act('pick', { at: 'h2 a' });
      await act('pick', { at });
      expect(column('price')).toEqual(['5', '6', null, '8']);
    });

    test('is not taken from a related product, also after a correction', async () => {
      const related = (index) => list(card(4, prices[0]), card(5, prices[index < 2 ? 3 : 1]));
      const pages = prices.map((html, index) => [`p/${index}.html`, `<h3>No. ${index}</h3>${html}${related(index)}`]);
      const { act, column } = await pickingOn({ 'index.html': list(...cards), ...Object.fromEntries(pages) });
      await act('pick', { at: 'h2 a' });
      await act('follow', { at: 'h2 a' });
      const { items } = await act('pick', { at: '.amount' });
      expect(column('price')).toEqual(['5', '6', null, '8']);
      await act('show', { page: items[1].detailPage.id });
      await act('correct', { field: 'price', at: 'ins .amount' });
      expect(column('price')).toEqual(['5', '6', null, '8']);
    });
  });

  test('--example gives the first fields', async () => {
    const { column } = await commandOn(SHOP, ['-e', 'name=Toaster', '-e', 'cost=11.50']);
    expect([column('name')[0], column('cost')[0]]).toEqual(['Kettle', '10.5']);
  });
});

describe('corrections', () => {
  async function titlesAndPrices(...cards) {
    const session = await pickingOn({ 'index.html': list(...cards) });
    await session.act('pick', { at: of('Kettle', 'h2 a') });
    await session.act('pick', { at: of('Kettle', '.price') });
    return session;
  }
  const sale = (index) => `<span class="price old">£99.00</span> ${price(index)}`;

  test.each([
    ['the right one', '.price:not(.old)'],
    ['the wrong one', '.old'],
  ])('a click on %s mends a former price in every row', async (_, clicked) => {
    const { act, column } = await titlesAndPrices(card(0), card(1, sale(1)), card(2), card(3, sale(3)));
    await act('correct', { field: 'price', at: of('Toaster', clicked) });
    expect(column('price')).toEqual(['10.5', '11.5', '12.5', '13.5']);
  });

  test('a value that is marked up in another way is added', async () => {
    const deal = (index) => `<i>New</i><strong class="deal">£${index}.25</strong>`;
    const { act, column } = await titlesAndPrices(card(0), card(1, deal(1)), card(2), card(3, deal(3)));
    expect(column('price')).toEqual(['10.5', null, '12.5', null]);
    await act('correct', { field: 'price', at: of('Toaster', '.deal') });
    expect(column('price')).toEqual(['10.5', '1.25', '12.5', '3.25']);
  });

  test('a click elsewhere in the first row moves the field', async () => {
    const both = (index) => `${price(index)}<span class="net">£${index + 1}</span>`;
    const { act, column } = await titlesAndPrices(...[0, 1, 2].map((index) => card(index, both(index))));
    await act('correct', { field: 'price', at: of('Kettle', '.net') });
    expect(column('price')).toEqual(['1', '2', '3']);
  });

  test('a row is left out with those like it, and one that is missing is added', async () => {
    const advert = (index) => card(index, `${price(index)}<em class="sponsored">Ad</em>`);
    const hero = `<article class="hero"><h3>Sieve</h3>${price(5)}</article>`;
    const { act, column } = await titlesAndPrices(hero, card(0), advert(1), card(2), advert(3), card(4));
    await act('correct', { field: 'title', at: of('Toaster', 'h2 a') });
    expect(column('title')).toEqual(['Kettle', 'Teapot', 'Ladle']);
    await act('correct', { field: 'title', at: '.hero h3' });
    expect(column('title')).toEqual(['Sieve', 'Kettle', 'Teapot', 'Ladle']);
    expect(column('price')[0]).toBe('15.5');
  });

  test('a wrong first field keeps its row if that has another value', async () => {
    const { act, column } = await pickingOn({ 'index.html': list(card(0), card(1, sale(1)), card(2)) });
    await act('pick', { at: of('Kettle', '.price') });
    await act('pick', { at: of('Kettle', 'h2 a') });
    await act('correct', { field: 'price', at: '.old' });
    expect(column('price')).toEqual(['10.5', '11.5', '12.5']);
  });

  test('what no selector can tell apart is refused, and changes nothing', async () => {
    const session = await titlesAndPrices(card(0), card(1), card(2));
    const before = session.view.spider;
    await expect(session.act('correct', { field: 'price', at: of('Toaster', '.price') })).rejects.toThrow(
      'No selector',
    );
    expect((await (await session.get('api/view')).json()).spider).toBe(before);
  });

  test('an entry is taken out of a list of values', async () => {
    const tags = '<h1>Kettle</h1><p class="tags"><a>steel</a><a>gift</a><a class="more">See all</a></p>';
    const { act, column } = await pickingOn({ 'index.html': tags });
    await act('pick', { at: 'h1' });
    await act('pick', { at: '.tags a' });
    await act('all', { field: 'tag', all: true });
    expect(column('tags')).toEqual(['["steel","gift","See all"]']);
    await act('correct', { field: 'tags', at: '.more' });
    expect(column('tags')).toEqual(['["steel","gift"]']);
  });
});

describe('links', () => {
  test('paging and a detail page give a spider whose crawl and tests pass', async () => {
    const { act, crawled, command } = await commandOn(SHOP, ['-O', 'things.yaml']);
    expect((await act('pick', { at: of('Kettle', 'h2 a') })).next).toBeUndefined();
    await expect(act('next', { at: 'a:contains("About")' })).rejects.toThrow('does not lead to a page with more rows');
    await expect(act('next', { at: 'h1' })).rejects.toThrow('not a link');
    await expect(act('next', { at: 'button' })).rejects.toThrow('--render');
    expect((await act('next', { at: 'a:contains("Onwards")' })).next.url).toBe('https://shop.example/more.html');
    expect((await act('follow', { at: of('Teapot', 'img') })).shown.isDetail).toBe(true);
    const view = await act('pick', { at: '.code' });
    expect(view.items[2].values).toEqual(['Teapot', 'Code: AB27']);

    expect((await act('save', { file: 'things.yaml', replace: false })).saved.tests).toHaveLength(2);
    expect((await command(['test', 'things.yaml'])).stdout).toContain('2 passed');
    const items = NAMES.map((title, index) => ({ title, code: `Code: AB${index}7` }));
    expect(await crawled('things.yaml')).toEqual(expect.arrayContaining(items));
    expect((await act('next', { element: false })).spider).not.toContain('paginate');
    expect((await act('forgetDetail')).columns).toEqual(['title']);
  });

  test('a row that is itself a link gives its address, its largest image and its detail page', async () => {
    const tile = (name, index) =>
      `<a class="tile" href="p/${index}.html#top"><img srcset="/s/${index}.jpg 1x, /l/${index}.jpg 2x"><b>${name}</b></a>`;
    const { act } = await pickingOn({ ...SHOP, 'index.html': NAMES.map(tile).join('') });
    await act('pick', { at: 'b' });
    await act('pick', { at: 'img:eq(3)' });
    await act('pick', { at: 'b:eq(1)', take: 'link' });
    await act('follow', { at: 'b:eq(2)' });
    expect((await act('pick', { at: '.offer' })).items[2].values).toEqual([
      'Teapot',
      'https://shop.example/l/2.jpg',
      'https://shop.example/p/2.html#top',
      'Half price',
    ]);
  });

  test('a click on a number of a pager gives every page', async () => {
    const link = (number) => `<a href="/?page=${number}">${number}</a>`;
    const listing = (at) => {
      const pager = [1, 2, 3].map((number) => (number === at ? `<b>${number}</b>` : link(number)));
      return `${list(card(2 * at - 2), card(2 * at - 1))}<nav class="pager">${pager.join(' ')}</nav>`;
    };
    const site = await serve({
      '/': listing(1),
      '/?page=1': listing(1),
      '/?page=2': listing(2),
      '/?page=3': listing(3),
    });
    const { act, crawled } = await picking([site.url]);
    await act('pick', { at: 'h2 a' });
    await act('next', { element: false });
    await act('next', { at: '.pager a' });
    await act('save', { file: 'all.yaml', replace: false });
    expect((await crawled('all.yaml')).map(({ title }) => title)).toEqual(NAMES);
  });

  test('a link that failed is asked for again', async () => {
    const site = await serve({ '/': '<a href="/late">Late</a>' });
    const { act } = await picking([site.url]);
    await expect(act('follow', { at: 'a' })).rejects.toThrow('404');
    site.routes['/late'] = page('<h1>Here now</h1>');
    expect((await act('follow', { at: 'a' })).shown.url).toBe(`${site.url}/late`);
  });

  test('a link that cannot be followed is explained', async () => {
    const links = ['/gone', '/secret/a.html', '/list.txt', 'https://other.example/'];
    const { act } = await pickingOn({
      'index.html': links.map((href) => `<a href="${href}">link</a>`).join(''),
      'robots.txt': 'User-agent: *\nDisallow: /secret/',
      'list.txt': 'text',
    });
    for (const [index, reason] of ['404', 'robots.txt', 'only HTML', 'another site'].entries())
      await expect(act('follow', { at: `a:eq(${index})` })).rejects.toThrow(reason);
  });
});

describe('saving', () => {
  test('a file is replaced only if the picker wrote it as it is, or when asked', async () => {
    const { act, write, read, command, has, running } = await commandOn(SHOP);
    const save = (file, replace = false) => act('save', { file, replace });
    await expect(save('shop.yaml')).rejects.toThrow('nothing to save');
    expect((await act('pick', { at: of('Kettle', 'h2 a') })).file).toBe('shop.yaml');
    for (const file of ['../shop.yaml', '/tmp/shop.yaml', '.hidden.yaml', 'shop.sh'])
      await expect(save(file)).rejects.toThrow('with no folder');
    write('shop.yaml', 'mine');
    await expect(save('shop.yaml')).rejects.toThrow('shop.yaml already exists');
    expect(read('shop.yaml')).toBe('mine');
    await save('shop.yaml', true);
    expect((await act('pick', { at: '.price' })).saved).toBeUndefined();
    await save('shop.yaml');
    expect(has('shop.tests/index-2.http')).toBe(false);
    expect((await command(['test', 'shop.yaml'])).stdout).toContain('1 passed');
    write('shop.yaml', `${read('shop.yaml')}# edited\n`);
    await expect(save('shop.yaml')).rejects.toThrow('has been changed since');
    await save('other.json');
    expect(JSON.parse(read('other.json')).tests).toHaveLength(1);
    await act('quit');
    expect(await running).toMatchObject({
      code: 0,
      stdout: '',
      stderr: expect.stringContaining('crawl run other.json'),
    });
  });

  test('Ctrl-C prints a spider that was not saved', async () => {
    const { act, running } = await commandOn(SHOP);
    const { spider } = await act('pick', { at: of('Kettle', 'h2 a') });
    running.child.kill('SIGINT');
    expect((await running).stdout).toBe(spider);
  });
});

describe('the command', () => {
  test('explains a first page that cannot be picked on, and starts no server', async () => {
    const site = await serve({
      '/robots.txt': respond(200, {}, 'User-agent: *\nDisallow: /private'),
      '/data': api({ a: 1 }),
    });
    const { dir } = folder({ 'taken.yaml': 'mine' });
    const cases = [
      [[`${site.url}/gone`], 1, '404'],
      [[`${site.url}/private`], 1, 'robots.txt'],
      [[`${site.url}/data`], 1, 'with --example and without --pick'],
      [[site.url, '-O', 'taken.yaml'], 2, 'add --force'],
      [[site.url, '--local-site', 'absent'], 2, 'no such folder'],
      [[site.url, '--local-site', '.', '-O', 'deep/a.yaml'], 2, 'below its own'],
    ];
    for (const [args, code, text] of cases)
      expect(await crawl(['new', '--pick', ...args], { cwd: dir })).toMatchObject({
        code,
        stderr: expect.stringContaining(text),
      });
  });

  test('points to --render for a page that scripts make', async () => {
    const site = await serve({ '/': '<h1>Shop</h1><div id="root"></div><script src="/app.js"></script>' });
    const { view, act } = await picking([site.url]);
    expect(view.warnings.join()).toContain('--render');
    expect((await act('pick', { at: 'h1' })).warnings).toEqual([]);
  });

  test('answers only at the address that it printed', async () => {
    const { url, get } = await pickingOn(SHOP);
    const wrong = `/${'0'.repeat(32)}/`;
    for (const path of ['/', '/api/view', '/pages/0', wrong, `${wrong}api/view`])
      expect((await get(path)).status).toBe(403);
    expect((await fetch(new URL(`${wrong}api/actions`, url), { method: 'POST' })).status).toBe(403);
    expect((await get(url.slice(0, -1))).url).toBe(url);
  });

  test('gives the browser an address that works once', async () => {
    const { handle, home, entrance } = routes(undefined, undefined);
    const enter = () => handle('GET', new URL(`http://localhost/${entrance}`), undefined);
    expect((await enter()).headers.location).toBe(`/${home}`);
    await expect(enter()).rejects.toThrow('Open the whole address');
  });

  test('answers only its own page, and only actions', async () => {
    const { url, get, post } = await pickingOn(SHOP);
    const undo = { type: 'undo', shown: 0 };
    const rebound = await new Promise((resolve) => http.get(url, { headers: { host: 'evil.example' } }, resolve));
    const answers = await Promise.all([
      post(undo, { origin: 'https://evil.example' }),
      get('pages/0', { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'iframe' }),
      post(undo, { 'content-type': 'text/plain' }),
      post({ type: 'constructor', shown: 0 }),
      post({ type: 'pick', element: '1', shown: 0 }),
      post({ type: 'pick', element: 9999, shown: 0 }),
      post({ type: 'pick', element: 5, shown: 3 }),
      get('pages/7'),
      post(undo),
    ]);
    expect(rebound.resume().statusCode).toBe(403);
    expect(answers.map(({ status }) => status)).toEqual([403, 403, 415, 400, 400, 422, 422, 404, 200]);
  });
});
