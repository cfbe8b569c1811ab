import { describe, expect, test } from 'vitest';
import { parseLines, project } from '../support/command.ts';
import { anchors, api, moved, page, respond, serve } from '../support/site.ts';

const echo = (request, response) => page(`<h1>${request.url}</h1>`)(request, response);
const column = (items, field) => items.map((item) => item[field]).sort();
const APPENDED = { file: 'out.jsonl', mode: 'append' };

describe('`changed` and the guard', () => {
  const rowsOf = (skus, price = 10) => [...skus].map((sku) => ({ sku, price }));
  async function shop(keys) {
    const site = await serve({});
    const rules = [{ each: '$[*]', scrape: { sku: '$.sku', price: '$.price' } }];
    const spider = project({
      start_urls: site.url,
      rules,
      keep_runs: 1,
      outputs: { file: '-', changed: 'sku' },
      ...keys,
    });
    const runWith = (rows, args = []) => {
      site.routes['/'] = api(rows);
      return spider.run(args);
    };
    const news = async (rows, args = []) => column((await runWith(rows, args)).items, 'sku').join('');
    return { ...spider, runWith, news };
  }

  test('only a complete run makes an output forget an item', async () => {
    const { news } = await shop({});
    expect(await news(rowsOf('abcd'))).toBe('abcd');
    expect(await news(rowsOf('abcd'), ['--set', 'limits.items=1'])).toBe('');
    expect(await news([])).toBe('');
    expect(await news(rowsOf('abc'))).toBe('');
    expect(await news(rowsOf('abcd'))).toBe('d');
  });

  test('a run into another file uses nothing up, even as the first run', async () => {
    const { news } = await shop({});
    await news(rowsOf('ab'), ['-O', 'look.csv']);
    expect(await news(rowsOf('ab'))).toBe('ab');
    await news(rowsOf('abc'), ['-O', 'look.csv']);
    expect(await news(rowsOf('abc'))).toBe('c');
  });

  test('a trial into standard output, or with a lower depth, uses nothing up', async () => {
    const site = await serve({
      '/': `<h1>a</h1>${anchors('/b', '/c')}`,
      '/b': `<h1>b</h1>${anchors('/d')}`,
      '*': echo,
    });
    const spider = project({ start_urls: site.url, outputs: { file: '-', changed: 'title' } });
    await spider.run(['-o', '-']);
    expect((await spider.run()).items).toHaveLength(4);
    await spider.run(['--set', 'limits.depth=1']);
    expect((await spider.run()).items).toEqual([]);
  });

  test('values that were accepted for another file are not accepted for the spider’s outputs', async () => {
    const { runWith } = await shop({ guard: { key: 'sku' } });
    const codeOf = async (price, ...args) => (await runWith(rowsOf('ab', price), args)).code;
    await codeOf(10);
    expect(await codeOf(0, '-O', 'look.csv')).toBe(3);
    await codeOf(0, '-O', 'look.csv', '--accept-changes');
    expect([await codeOf(0, '-O', 'look.csv'), await codeOf(0), await codeOf(10)]).toEqual([0, 3, 0]);
  });

  test('each set of params has its own memory, until it is forgotten', async () => {
    const { news, command } = await shop({ params: { shop: null }, guard: { key: 'sku' } });
    const visit = (name, price) => news(rowsOf('ab', price), ['-a', `shop=${name}`]);
    expect([await visit('north', 1), await visit('south', 2), await visit('north', 1)]).toEqual(['ab', 'ab', '']);
    const { stderr } = await command(['forget', 'test', '-a', 'shop=north', '--all']);
    expect(stderr).toBe('Forgot 0 finished pages and the items of 2 runs of `test`.\n');
    expect([await visit('north', 5), await visit('south', 2)]).toEqual(['ab', '']);
    expect((await command(['forget', 'test', '-a', 'shop=west'])).stderr).toContain('has no run with shop=west');
  });

  test('a spider that gains a param keeps its memory while that param has its default', async () => {
    const { news, define } = await shop({});
    await news(rowsOf('ab'));
    define({ params: { lang: 'en' } });
    expect(await news(rowsOf('ab'), ['-a', 'lang=de'])).toBe('ab');
    expect([await news(rowsOf('abc')), await news(rowsOf('abcd'))]).toEqual(['c', 'd']);
  });

  test('an item is news when it meets `when` again, or for the first time', async () => {
    const outputs = (most) => ({ file: '-', changed: 'sku', when: { price: { lt: most } } });
    const { news, define } = await shop({ outputs: outputs(20) });
    expect([await news(rowsOf('a')), await news(rowsOf('a', 30)), await news(rowsOf('a'))]).toEqual(['a', '', 'a']);
    await news(rowsOf('a', 30));
    define({ outputs: outputs(50) });
    expect(await news(rowsOf('a', 30))).toBe('a');
  });

  test('items that share a key, or have none, are not news each time', async () => {
    const { news } = await shop({});
    const rows = [...rowsOf('a', 1), ...rowsOf('a', 2), { price: 3 }];
    expect([await news(rows), await news(rows)]).toEqual(['aa', '']);
  });

  test('an output that gains `changed` knows what it took, under a name that differs in each run', async () => {
    const { runWith, define, read } = await shop({ outputs: '{{ run.id }}.jsonl' });
    await runWith(rowsOf('ab'));
    define({ outputs: { file: '{{ run.id }}.jsonl', changed: 'sku' } });
    const { summary } = await runWith(rowsOf('abc'));
    expect(parseLines(read(`${summary.run}.jsonl`))).toEqual(rowsOf('c'));
  });

  test('a file that a failed run did not replace gets its changes from the next run', async () => {
    const { runWith, read } = await shop({ outputs: { file: 'out.jsonl', changed: 'sku' } });
    await runWith(rowsOf('a'));
    expect((await runWith(rowsOf('ab'), ['--set', 'expect.items.min=3'])).code).toBe(3);
    await runWith(rowsOf('ab'));
    expect(parseLines(read('out.jsonl'))).toEqual(rowsOf('b'));
  });

  test('the guard knows an item that the last runs lacked', async () => {
    const { runWith } = await shop({ guard: { key: 'sku' } });
    for (const skus of ['abcd', 'ab', 'ab', 'ab']) await runWith(rowsOf(skus));
    expect((await runWith([...rowsOf('ab'), ...rowsOf('cd', 0)])).summary.reason).toBe('guard');
  });

  test('the nulls of a lost detail page are no change', async () => {
    const site = await serve({ '/': `<li>${anchors('/a')}<li>${anchors('/b')}`, '*': echo });
    const rules = [
      { match: '/$', each: 'li', scrape: { sku: 'a::attr(href)' }, follow: { css: 'a', rule: 'item', carry: true } },
      { name: 'item', scrape: { title: 'h1' } },
    ];
    const keys = { rules, retries: 0, guard: { key: 'sku' }, outputs: { file: '-', changed: 'sku' } };
    const spider = project({ start_urls: site.url, ...keys });
    await spider.run();
    site.routes['/a'] = respond(500);
    expect(await spider.run()).toMatchObject({ code: 0, items: [], summary: { items: 2, complete: false } });
    site.routes['/a'] = echo;
    expect(await spider.run()).toMatchObject({ code: 0, items: [] });
  });

  test('diff passes over a trial, and says when a run is not complete', async () => {
    const { runWith, command } = await shop({ keep_runs: 5 });
    await runWith(rowsOf('abc'));
    await runWith(rowsOf('abc'), ['--set', 'limits.items=1']);
    expect((await command(['diff', 'test', '--key', 'sku'])).stderr).toContain('what it missed is listed as removed');
    await runWith(rowsOf('abcd'));
    expect(await command(['diff', 'test', '--key', 'sku'])).toMatchObject({
      stdout: expect.stringMatching(/^\+ d\n1 added, 0 removed, 0 changed/),
      stderr: '',
    });
  });
});

describe('`once`', () => {
  const PAGE = { match: '/p', once: true, scrape: { title: 'h1' } };
  const titles = ({ items }) => column(items, 'title');

  test('a page on which nothing was found is fetched again, and its nulls are not repeated', async () => {
    const site = await serve({ '/': anchors('/p1', '/p2'), '/p1': echo, '/p2': '<p>One moment' });
    const scrape = { title: 'h1', url: { page: 'url' }, at: { page: 'fetched_at' } };
    const spider = project({ start_urls: site.url, rules: [{ ...PAGE, scrape }] });
    expect([titles(await spider.run()), titles(await spider.run())]).toEqual([['/p1', null], []]);
    site.routes['/p2'] = echo;
    expect(titles(await spider.run())).toEqual(['/p2']);
  });

  test('a page that redirects to a browser check, or shows one in place of its links, is fetched again', async () => {
    const site = await serve({ '/': anchors('/p1', '/month'), '/p1': moved('/check'), '*': '<p>One moment' });
    const rules = [PAGE, { match: '/month', once: true, follow: 'li a' }, { follow: true }];
    const spider = project({ start_urls: site.url, rules });
    await spider.run();
    Object.assign(site.routes, { '/p1': echo, '/p2': echo, '/month': `<li>${anchors('/p2')}` });
    expect(titles(await spider.run())).toEqual(['/p1', '/p2']);
    expect((await spider.run()).summary.pages).toBe(1);
  });

  test('a page with a dropped row gives only that row later, and a filtered row keeps no page open', async () => {
    const site = await serve({ '/': anchors('/p1', '/p2'), '/p1': '<li><h1>a</h1><li>', '/p2': '<li><h1>c</h1>' });
    const pipeline = [{ require: 'title' }, { drop_if: { title: 'c' } }];
    const spider = project({ start_urls: site.url, rules: [{ ...PAGE, each: 'li' }], pipeline });
    await spider.run();
    site.routes['/p1'] += '<h1>b</h1>';
    expect(titles(await spider.run())).toEqual(['b']);
    await spider.run();
    expect(site.paths().filter((path) => path !== '/')).toEqual(['/p1', '/p1', '/p2']);
  });

  test('pages are fetched again once a selector that never matched is mended', async () => {
    const site = await serve({ '/': anchors('/p1'), '/p1': '<h1>a</h1><b>5</b>' });
    const rules = (price) => [{ ...PAGE, scrape: { title: 'h1', price } }];
    const spider = project({ start_urls: site.url, rules: rules('.price') });
    await spider.run();
    spider.define({ rules: rules('b') });
    expect((await spider.run()).items).toEqual([{ title: 'a', price: '5' }]);
  });

  test('a field that is never found keeps its pages open for one more run, and again once it is mended', async () => {
    const site = await serve({ '/': anchors('/p1', '/p2'), '/p1': '<h1>a</h1><b>5</b>', '/p2': '<h1>b</h1>' });
    const rules = (price) => [{ ...PAGE, scrape: { title: 'h1', price } }];
    const spider = project({ start_urls: site.url, rules: rules('.price') });
    await spider.run();
    expect(await spider.run()).toMatchObject({ items: [], summary: { pages: 3 } });
    expect((await spider.run()).summary).toMatchObject({ pages: 1, warnings: [] });
    spider.define({ rules: rules('b') });
    expect((await spider.run()).items).toEqual([{ title: 'a', price: '5' }]);
    expect((await spider.run()).summary.pages).toBe(1);
  });

  test('a field that the site had before keeps its pages open while it is missing', async () => {
    const site = await serve({ '/': anchors('/p1'), '/p1': '<h1>a</h1><b>1</b>', '/p2': '<h1>One moment</h1>' });
    const spider = project({ start_urls: site.url, rules: [{ ...PAGE, scrape: { title: 'h1', price: 'b' } }] });
    await spider.run();
    site.routes['/'] = anchors('/p1', '/p2');
    for (let day = 0; day < 3; day++) await spider.run();
    site.routes['/p2'] = '<h1>b</h1><b>2</b>';
    expect((await spider.run()).items).toEqual([{ title: 'b', price: '2' }]);
  });

  test('a field with a `default` keeps no page open when something else never matched', async () => {
    const site = await serve({ '/': anchors('/p1'), '*': echo });
    const scrape = { title: 'h1', note: { css: 'i', default: null } };
    const spider = project({
      start_urls: site.url,
      rules: [
        { ...PAGE, scrape },
        { ...PAGE, match: '/nowhere' },
      ],
    });
    expect((await spider.run()).summary.warnings).toMatchObject([{ code: 'never_matched' }]);
    expect((await spider.run()).summary.pages).toBe(1);
  });

  test.each(['limits.pages=3', 'limits.depth=2'])(
    'two trials with %s hide no page from the real run',
    async (limit) => {
      const linking = (to) => `<h1>before ${to}</h1>${anchors(to)}`;
      const site = await serve({ '/': anchors('/p1'), '/p1': linking('/p2'), '/p2': linking('/p3'), '/p3': echo });
      const spider = project({ start_urls: site.url, rules: [{ ...PAGE, follow: true }] });
      await spider.run(['--set', limit]);
      await spider.run(['--set', limit]);
      expect(titles(await spider.run())).toEqual(['/p3']);
      expect((await spider.run()).summary.pages).toBe(1);
    },
  );

  test('a run that missed its `expect` finishes nothing, and an appended file gets nothing twice', async () => {
    const site = await serve({ '/': anchors('/p1', '/p2'), '*': echo });
    const spider = project({ start_urls: site.url, rules: [PAGE], outputs: ['-', APPENDED] });
    await spider.run(['--set', 'expect.items.min=3']);
    expect(titles(await spider.run())).toEqual(['/p1', '/p2']);
    expect(column(parseLines(spider.read('out.jsonl')), 'title')).toEqual(['/p1', '/p2']);
  });

  test('runs with -o have a memory of their own, and so has each set of params', async () => {
    const site = await serve({ '/': anchors('/p1'), '*': echo });
    const spider = project({ start_urls: site.url, rules: [PAGE], params: { shop: 'north' } });
    const counts = [];
    for (const args of [['-o', '-'], ['-o', '-'], [], [], ['-a', 'shop=south']])
      counts.push((await spider.run(args)).items.length);
    expect(counts).toEqual([1, 0, 1, 0, 1]);
  });

  test('`remember_by` leaves a param out of the memory, also for the runs before it', async () => {
    const site = await serve({ '/': anchors('/p1'), '*': echo });
    const spider = project({ start_urls: site.url, rules: [PAGE], params: { shop: 'north', since: 1 } });
    await spider.run();
    expect((await spider.run(['-a', 'since=2'])).stderr).toContain('set `remember_by`');
    spider.define({ remember_by: 'shop' });
    site.routes['/'] = anchors('/p1', '/p2');
    expect(titles(await spider.run(['-a', 'since=3']))).toEqual(['/p2']);
    expect(titles(await spider.run(['-a', 'shop=south']))).toEqual(['/p1', '/p2']);
    spider.define({ remember_by: 'shp' });
    expect((await spider.run()).stderr).toMatch(/has no param `shp`.*`shop`/);
  });

  test.each([
    ['was lost', [], respond(500)],
    ['a limit cut off', ['--set', 'limits.pages=3'], echo],
  ])('the way to a page that %s is walked again', async (_, args, third) => {
    const linking = (to) => `<h1>before ${to}</h1>${anchors(to)}`;
    const site = await serve({ '/': anchors('/p1'), '/p1': linking('/p2'), '/p2': linking('/p3'), '/p3': third });
    const spider = project({ start_urls: site.url, rules: [{ ...PAGE, follow: true }], retries: 0 });
    await spider.run(args);
    site.routes['/p3'] = echo;
    expect(titles(await spider.run())).toEqual(['/p3']);
    expect((await spider.run()).summary.pages).toBe(1);
  });

  test('a key counts only for its rule, wherever that rule stands', async () => {
    const site = await serve({ '/books': api([1]), '/authors': api([]), '*': echo });
    const rules = ['book', 'author'].flatMap((kind) => [
      {
        match: `/${kind}s$`,
        each: '$[*]',
        scrape: { id: '$' },
        follow: { url: `/${kind}/{{ item.id }}`, rule: kind, carry: true },
      },
      { name: kind, once: { key: '{{ item.id }}' }, scrape: { title: 'h1' } },
    ]);
    const spider = project({ start_urls: [`${site.url}/books`, `${site.url}/authors`], rules });
    await spider.run();
    site.routes['/authors'] = api([1]);
    spider.define({ rules: [...rules.slice(2), ...rules.slice(0, 2)] });
    expect(titles(await spider.run())).toEqual(['/author/1']);
    expect((await spider.command(['forget', 'test', '^1$'])).stderr).toContain('Forgot 2 finished pages');
  });
});
