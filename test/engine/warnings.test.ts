import { describe, expect, test } from 'vitest';
import { crawl, loadSpider } from '../../src/index.ts';
import { folder } from '../support/folder.ts';
import { anchors, api, moved, page, respond, serve } from '../support/site.ts';

const times = (amount, make) => Array.from({ length: amount }, (_, index) => make(index));
const cards = (amount, more = () => '') =>
  `<ul>${times(amount, (n) => `<li class="card"><h3>Item ${n}</h3><b>${n}</b>${more(n)}</li>`).join('')}</ul>`;
const detailLink = (n) => `<a href="/item/${n}">more</a>`;
const details = (amount, route) => Object.fromEntries(times(amount, (n) => [`/item/${n}`, route]));
const APP = '<title>Shop</title><div id="root"></div><script src="/app.js"></script>';

/** Gives the function that runs a spider with these lines after `rules:`, which is line 4, and gives its summary. */
async function spiderOn(routes, files = {}) {
  const site = await serve(routes);
  const { dir, write } = folder(files);
  return async (rules, top = '') => {
    const lines = rules.map((line) => `  ${line}`).join('\n');
    write('shop.yaml', `name: shop\nstart_urls: [${site.url}/]\nrate_limit: none\nrules:\n${lines}\n${top}\n`);
    const run = crawl(await loadSpider('shop.yaml', { cwd: dir }), { cwd: dir });
    for await (const _item of run);
    return run.summary;
  };
}

describe('a slip is named at its line, with what to try', () => {
  const LIST = ['- each: li', '  scrape:', '    name: h3'];
  test.each([
    [
      'each',
      { '/': '<p>Closed</p>' },
      LIST,
      'never_matched',
      /^shop.yaml:5: `each` of rule 1 never.*crawl try shop.yaml/,
    ],
    ['a field', { '/': cards(2) }, [...LIST, '    price: .price'], 'never_matched', /:8: `price`.*`default: null`/],
    [
      'img as text',
      { '/': cards(2, () => '<img class="pic" src="a.png">') },
      [...LIST, '    photo: .pic'],
      'never_matched',
      /:8: `photo` of rule 1 was always empty.*<img>.*`attr: src`/,
    ],
    [
      'meta as text',
      { '/': '<meta name="author" content="A"><h1>a</h1>' },
      ['- scrape: { title: h1, by: { css: "meta[name=author]", all: true } }'],
      'never_matched',
      /`by`.*`attr: content`/,
    ],
    [
      'a regex',
      { '/': cards(2) },
      [...LIST, "    sku: { css: h3, regex: 'SKU(.+)' }"],
      'never_matched',
      /`sku`.*the regex did not match "Item 0"/,
    ],
    [
      'a nested field',
      { '/': cards(2) },
      [...LIST, '    offer:', '      fields:', '        price: b', '        tax: i'],
      'never_matched',
      /:11: `offer.tax`/,
    ],
    [
      'paginate',
      { '/': `${cards(2)}<p class="next"><a href="/2">Next</a></p>` },
      [...LIST, '  paginate: a.next'],
      'never_matched',
      /:8: `paginate.next`.*try `p.next a`/,
    ],
    [
      'a cursor',
      { '/': api({ rows: [{ id: 1 }], after: 'x' }) },
      ['- each: $.rows[*]', '  scrape: { id: $.id }', '  paginate: { param: after, cursor: $.next }'],
      'never_matched',
      /:7: `paginate.cursor`/,
    ],
    [
      'an unescaped ?',
      { '/': anchors('/item.php?id=1') },
      ["- match: 'item.php?id='", '  scrape: { title: h1 }'],
      'never_matched',
      /:5: `match` of rule 1 never matched.*write `'item.php\\\?id='`/,
    ],
    [
      'a match',
      { '/': anchors('/item/1') },
      ['- { match: /product/, scrape: { title: h1 } }'],
      'never_matched',
      /whole URLs such as http.*\/item\/1/,
    ],
    ['scripts make the rows', { '/': APP }, LIST, 'never_matched', /`each`.*`render: true`/],
    [
      'scripts make the links',
      { '/': APP },
      ['- { match: /item/, scrape: { a: h1 } }'],
      'never_matched',
      /`render: true`/,
    ],
    [
      'a login form',
      { '/': '<form><input type="password"></form>' },
      ['- scrape: { a: h1, b: h2 }'],
      'never_matched',
      /fields of rule 1 never matched, in 1 page: `a`, `b`.*login form/,
    ],
    [
      'a paging form that is not there',
      { '/': cards(2) },
      ['- { each: li, scrape: { a: h3 }, paginate: { form: "#pager" } }'],
      'never_matched',
      /`paginate.form` of rule 1 never matched/,
    ],
    ['no each', { '/': cards(4) }, ['- scrape: { name: h3, price: b }'], 'missing_each', /4 rows.*`each: li.card`/],
    ['no each, XPath', { '/': cards(4) }, ['- scrape: { a: //h3/text(), b: //b }'], 'missing_each', /`each: li.card`/],
    ['no each, one field', { '/': cards(6) }, ['- scrape: { name: h3 }'], 'missing_each', /`each: li.card`/],
    [
      'no each, JSON',
      { '/': api(times(3, (id) => ({ id, name: 'a' }))) },
      ['- scrape: { id: "$[*].id", name: "$[*].name" }'],
      'missing_each',
      /3 rows/,
    ],
    [
      'no each, a JSON list',
      { '/': api([{ id: 1, name: 'a' }]) },
      ['- scrape: { id: $.id, name: $.name }'],
      'never_matched',
      /`each: \$\[\*\]`/,
    ],
    [
      'no carry',
      { '/': cards(3, detailLink), ...details(3, '<p>Text</p>') },
      ['- { match: /item/, scrape: { text: p } }', ...LIST, '  follow: li a'],
      'missing_carry',
      /:9: The rows of rule 2.*`carry: true`/,
    ],
    [
      'pages redirect to a login',
      { '/': cards(3, detailLink), ...details(3, moved('/login?next=a')), '/login?next=a': '<h1>Sign in</h1>' },
      ['- { match: /item/, scrape: { title: h1 } }'],
      'logged_out',
      /3 pages were redirected to the login page http.*\/login\. Add `login`/,
    ],
  ])('%s', async (_name, routes, rules, code, message) => {
    const { warnings, status } = await (await spiderOn(routes))(rules);
    expect([status, warnings]).toEqual(['finished', [{ code, message: expect.stringMatching(message) }]]);
  });

  test.each([
    [['1700000000'], ['logged_out']],
    [['1700000000', '0'], []],
  ])('cookies that expire at %j give %j', async (expiries, codes) => {
    const cookies = expiries.map((expiry, n) => `127.0.0.1\tFALSE\t/\tFALSE\t${expiry}\tc${n}\tv\n`).join('');
    const run = await spiderOn({ '/': '<h1>a</h1>' }, { 'cookies.txt': cookies });
    const { warnings } = await run(['- scrape: { title: h1 }'], 'cookies: { file: cookies.txt }');
    expect(warnings.map(({ code }) => code)).toEqual(codes);
  });
});

describe('there is no false alarm', () => {
  const related = `<main><h3>Kettle</h3><b>5</b></main><aside>${cards(4)}</aside>`;
  test.each([
    [
      'a default, and a deny rule',
      { '/': '<h1>a</h1>' },
      ['- match: /cart', '- scrape: { a: h1, b: { css: i, default: null } }'],
    ],
    [
      'a field in only one row',
      { '/': cards(9, (n) => (n === 8 ? '<i>x</i>' : '')) },
      ['- { each: li, scrape: { a: i } }'],
    ],
    ['a product beside related ones', { '/': related }, ['- scrape: { name: h3, price: b }']],
    ['the first of many paragraphs', { '/': '<p>a'.repeat(9) }, ['- scrape: { lead: p }']],
    [
      'an article in sections',
      { '/': `<h1>Title</h1>${'<section><h2>Part</h2><p>Text</p></section>'.repeat(5)}` },
      ['- scrape: { title: h1, heading: h2, lead: p }'],
    ],
    [
      'two kinds of item, with `carry: false`',
      { '/': cards(3, detailLink), ...details(3, '<p>Text</p>') },
      [
        '- { match: /item/, scrape: { text: p } }',
        '- { each: li, scrape: { a: h3 }, follow: { css: a, carry: false } }',
      ],
    ],
    ['a rule whose page is gone', { '/': anchors('/item/1') }, ['- { match: /item/, scrape: { title: h1 } }']],
    [
      'a list whose next page is null',
      { '/': api({ rows: [1], next: null }) },
      ['- { each: "$.rows[*]", scrape: { id: $ }, paginate: { next: $.next } }'],
    ],
    [
      'a list cut by max',
      { '/': `${cards(2)}<a class="next" href="/2">Next</a>` },
      ['- { each: li, scrape: { a: h3 }, paginate: { next: a.next, max: 1 } }'],
    ],
    [
      'rows that are carried',
      { '/': cards(3, detailLink), ...details(3, '<p>Text</p>') },
      [
        '- { match: /item/, scrape: { text: p } }',
        '- { each: li, scrape: { a: h3 }, follow: { css: a, carry: true } }',
      ],
    ],
    [
      'one page for members',
      { '/': `<h1>a</h1>${anchors('/account')}`, '/account': moved('/login'), '/login': '<h1>Sign in</h1>' },
      ['- { scrape: { title: h1 }, follow: true }'],
    ],
  ])('%s', async (_name, routes, rules) => {
    expect(await (await spiderOn(routes))(rules)).toMatchObject({ warnings: [], complete: true });
  });

  test('a once run with nothing new, though a page that never gives an item is read again', async () => {
    const routes = { '/': cards(4, detailLink), ...details(3, '<h1>a</h1>'), '/item/3': '<p>About us</p>' };
    const run = await spiderOn(routes);
    const again = () =>
      run(['- { match: /item/, once: true, scrape: { title: h1 } }'], 'pipeline: [{ require: title }]\nkeep_runs: 1');
    expect(await again()).toMatchObject({ items: 3, warnings: [] });
    for (let day = 0; day < 3; day++) expect(await again()).toMatchObject({ items: 0, warnings: [], complete: true });
    Object.assign(routes, { '/': cards(6, detailLink), '/item/4': '<h2>b</h2>', '/item/5': '<h2>c</h2>' });
    for (let day = 0; day < 2; day++) expect((await again()).warnings).toMatchObject([{ code: 'never_matched' }]);
  });
});

test('after a redesign, the warnings point to repair, and to the run that can be exported', async () => {
  let body = cards(20, () => '<i>new</i>');
  const run = await spiderOn({ '/': (request, response) => page(body)(request, response) });
  const rules = ['- each: li', '  scrape:', '    name: h3', '    state: i'];
  await run(rules);
  body = cards(20, (n) => (n < 3 ? '<i>new</i>' : ''));
  const fell = await run(rules);
  expect(fell.warnings).toEqual([
    { code: 'coverage_fell', message: expect.stringMatching(/:8: `state`.* 15% .* 100% .*`crawl repair shop.yaml/) },
  ]);
  body = '<p>Back soon</p>';
  expect((await run(rules)).warnings).toEqual([
    { code: 'never_matched', message: expect.stringContaining('`crawl repair shop.yaml') },
    { code: 'fewer_items', message: expect.stringMatching(new RegExp(`crawl export shop.yaml.* --run ${fell.run}`)) },
  ]);
});

test('a field that is new to the spider is not said to have worked before', async () => {
  const run = await spiderOn({ '/': page(cards(2)) });
  const rules = ['- each: li', '  scrape:', '    name: h3'];
  await run(rules);
  const { warnings } = await run([...rules, '    price: .price']);
  expect(warnings).toEqual([{ code: 'never_matched', message: expect.stringContaining('`crawl try shop.yaml') }]);
});

test('a lost page does not also make its rule look unmatched', async () => {
  const run = await spiderOn({ '/': anchors('/list'), '/list': respond(500) });
  const summary = await run(['- { match: /item/, scrape: { title: h1 } }', '- follow: true'], 'retries: 0');
  expect(summary).toMatchObject({ complete: false, lost: 1, warnings: [{ code: 'lost' }] });
});

test.each([
  ['/item/', 'depth: 0', []],
  ['/item/', 'pages: 1', []],
  ['/product/', 'depth: 0', ['never_matched']],
  ['item?id=', 'pages: 1', ['never_matched']],
])('a rule for %s that no page reaches within `%s` gives %j', async (match, limit, codes) => {
  const run = await spiderOn({ '/': anchors('/item/1', '/other') });
  const { warnings } = await run(
    [`- { match: "${match}", scrape: { a: h1 } }`, '- follow: true'],
    `limits: { ${limit} }`,
  );
  expect(warnings.map(({ code }) => code)).toEqual(codes);
});

test.each([
  ['the field', '.gone', 'b', []],
  ['its fall-back', 'b', '.gone', []],
  ['both', '.gone', '.lost', [expect.stringMatching(/:9: `price` of rule 1 never matched/)]],
])('a field with a fall-back warns only if neither has a value: %s found nothing', async (_, own, spare, expected) => {
  const run = await spiderOn({ '/': cards(2) });
  const { warnings = [] } = await run([
    '- each: li',
    '  scrape:',
    '    name: h3',
    `    spare: { css: ${spare}, internal: true }`,
    `    price: { css: ${own}, default: "{{ item.spare }}" }`,
  ]);
  expect(warnings.map(({ message }) => message)).toEqual(expected);
});
