import { expect, test } from 'vitest';
import { parseLines, project } from '../support/command.ts';
import { anchors, moved, page, respond, serve } from '../support/site.ts';

const rows = (links) =>
  Object.entries(links)
    .map(([name, href]) => `<li><b>${name}</b>${href ? anchors(href) : ''}`)
    .join('');
const LISTING = { match: '/$', each: 'li', scrape: { name: 'b' }, follow: [{ css: 'a', rule: 'detail', carry: true }] };
const DETAIL = { name: 'detail', scrape: { more: 'h1' } };
const asText = (items) => items.map((item) => Object.values(item).map(String).join(' ')).sort();

test('every row is written, whatever becomes of its detail page, and a shared page is fetched once', async () => {
  const site = await serve({
    '/robots.txt': 'User-agent: *\nDisallow: /closed',
    '/': rows({
      a: '/d',
      b: '/d',
      c: '/gone',
      d: '',
      e: '/old',
      f: '/closed',
      g: 'https://elsewhere.example/',
      h: '/ping',
      i: '/pong',
    }),
    '/d': '<h1>D</h1>',
    '/old': moved('/d'),
    '/ping': moved('/pong'),
    '/pong': moved('/ping'),
  });
  const { items } = await project({ start_urls: site.url, rules: [LISTING, DETAIL] }).run();
  expect(asText(items)).toEqual(['a D', 'b D', 'c null', 'd null', 'e D', 'f null', 'g null', 'h null', 'i null']);
  expect(site.paths().filter((path) => path === '/d')).toHaveLength(1);
});

test('a row that is found after its detail page was read still gets it', async () => {
  const site = await serve({
    '/': rows({ early: '/d' }),
    '/d': `<h1>D</h1><nav>${anchors('/later/')}</nav>`,
    '/later/': rows({ late: '/d' }),
  });
  const { items } = await project({ start_urls: site.url, rules: [LISTING, { ...DETAIL, follow: 'nav' }] }).run();
  expect(asText(items)).toEqual(['early D', 'late D']);
});

test('a detail page behind a cookie gate that redirects back is joined', async () => {
  const gated = (request, response) =>
    (request.headers.cookie ? page('<h1>D</h1>') : moved('/gate'))(request, response);
  const site = await serve({
    '/': rows({ a: '/d' }),
    '/d': gated,
    '/gate': respond(302, { location: '/d', 'set-cookie': 'in=1' }),
  });
  expect(asText((await project({ start_urls: site.url, rules: [LISTING, DETAIL] }).run()).items)).toEqual(['a D']);
});

test('rows are carried over several hops, and a later value wins unless it is null', async () => {
  const site = await serve({
    '/': rows({ a: '/d', b: '/gone' }),
    '/d': `<h1>D</h1>${anchors('/r')}`,
    '/r': '<p>good<p><i>A</i>',
  });
  const detail = { ...DETAIL, follow: [{ css: 'a', rule: 'reviews', carry: true }] };
  const reviews = { name: 'reviews', each: 'p', scrape: { name: 'i', review: '::text' } };
  const { items } = await project({ start_urls: site.url, rules: [LISTING, detail, reviews] }).run();
  expect(items.toSorted((x, y) => x.name.localeCompare(y.name))).toEqual([
    { name: 'a', more: 'D', review: 'good' },
    { name: 'A', more: 'D', review: expect.toBeOneOf([null, '']) },
    { name: 'b', more: null, review: null },
  ]);
});

test('a row is joined with every page of a paginated detail', async () => {
  const site = await serve({
    '/': rows({ a: '/d' }),
    '/d': '<p>1</p><a href=/d2>next</a>',
    '/d2': '<p>2</p><a href=/d3>next</a>',
    '/d3': 'none',
  });
  const detail = { name: 'detail', each: 'p', scrape: { n: ':scope' }, paginate: { next: 'a' } };
  expect(asText((await project({ start_urls: site.url, rules: [LISTING, detail] }).run()).items)).toEqual([
    'a 1',
    'a 2',
  ]);
});

test('pages that carry to each other in a circle end', async () => {
  const site = await serve({
    '/': rows({ a: '/x' }),
    '/x': `<h1>X</h1>${anchors('/y')}`,
    '/y': `<h1>Y</h1>${anchors('/x')}`,
  });
  const detail = { ...DETAIL, follow: [{ css: 'a', rule: 'detail', carry: true }] };
  expect(asText((await project({ start_urls: site.url, rules: [LISTING, detail] }).run()).items)).toEqual(['a Y']);
});

test('rows that wait at the page limit are written without their details', async () => {
  const site = await serve({ '/': rows({ a: '/1', b: '/2' }), '*': '<h1>D</h1>' });
  const { items } = await project({ start_urls: site.url, rules: [LISTING, DETAIL], limits: { pages: 2 } }).run();
  expect(asText(items)).toEqual(['a D', 'b null']);
});

test('waiting rows survive a kill', async () => {
  const site = await serve({ '/': rows({ a: '/1', b: '/2' }), '/1': '<h1>one</h1>', '/2': () => {} });
  const spider = project({
    start_urls: site.url,
    rules: [LISTING, DETAIL],
    outputs: { file: 'out.jsonl', mode: 'append' },
  });
  const first = spider.start();
  await expect.poll(() => spider.has('out.jsonl') && spider.read('out.jsonl'), { timeout: 30_000 }).toContain('one');
  first.child.kill('SIGKILL');
  await first;
  site.routes['/2'] = '<h1>two</h1>';
  await spider.run(['--resume']);
  expect(asText(parseLines(spider.read('out.jsonl')))).toEqual(['a one', 'b two']);
  expect(site.paths().filter((path) => path === '/')).toHaveLength(1);
});

test('--retry-failed completes a row whose detail page had failed', async () => {
  const site = await serve({ '/': rows({ a: '/1', b: '/2' }) });
  const spider = project({ start_urls: site.url, rules: [LISTING, DETAIL] });
  expect(asText((await spider.run()).items)).toEqual(['a null', 'b null']);
  site.routes['/1'] = '<h1>one</h1>';
  expect(asText((await spider.run(['--retry-failed'])).items)).toEqual(['a one']);
});
