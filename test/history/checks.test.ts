import { expect, test } from 'vitest';
import { parseLines, project } from '../support/command.ts';
import { api, serve } from '../support/site.ts';

const RULES = [{ each: '$[*]', scrape: { sku: '$.sku', price: '$.price' } }];
const catalogue = (amount, priceOf = (_sku) => 10) =>
  Array.from({ length: amount }, (_, sku) => ({ sku, price: priceOf(sku) }));

/** A spider whose site gives these rows in each run. */
async function shop(keys) {
  const site = await serve({});
  const spider = project({ start_urls: site.url, rules: RULES, ...keys });
  const runWith = (rows, args = []) => {
    site.routes['/'] = api(rows);
    return spider.run(args);
  };
  return { ...spider, runWith };
}

test('the guard lets good batches through, stops at a bad one, and keeps its baseline', async () => {
  const spider = await shop({ guard: { key: 'sku', fields: { price: '20%' }, batch: 10 } });
  await spider.runWith(catalogue(30));
  const broken = catalogue(30, (sku) => (sku < 2 ? 11 : sku >= 17 ? '=0' : 10));
  const { code, items, summary, stderr } = await spider.runWith(broken);
  expect([code, items.length, summary.status, summary.reason]).toEqual([3, 10, 'failed', 'guard']);
  expect(stderr).toContain('`price` changed in 3 of 10 items (30%, above 20%)');
  expect(spider.read(summary.guard_report).split(/\r?\n/)).toEqual([
    'key,field,old,new',
    "17,price,10,'=0",
    "18,price,10,'=0",
    "19,price,10,'=0",
    '',
  ]);
  expect((await spider.runWith(broken)).code).toBe(3);
  expect((await spider.runWith(broken, ['--resume', '--accept-changes'])).items).toHaveLength(20);
  expect((await spider.runWith(broken)).code).toBe(0);
});

test('the short last batch is checked too, but not by one change', async () => {
  const spider = await shop({ guard: { key: 'sku', batch: 20 } });
  await spider.runWith(catalogue(23));
  expect((await spider.runWith(catalogue(23, (sku) => (sku > 20 ? 0 : 10)))).code).toBe(3);
  expect((await spider.runWith(catalogue(23, (sku) => (sku > 21 ? 0 : 10)))).code).toBe(0);
});

test('the guard can ignore spelling and new values, and only warn', async () => {
  const guard = { key: 'sku', fields: { price: { transform: 'digits' } }, null_to_value: false, stop: false };
  const spider = await shop({ guard });
  await spider.runWith(catalogue(2, (sku) => ['123-456', null][sku]));
  expect((await spider.runWith(catalogue(2, (sku) => ['123456', '7'][sku]))).stderr).not.toContain('warning');
  const { code, items, stderr } = await spider.runWith(catalogue(2, () => null));
  expect([code, items.length]).toEqual([0, 2]);
  expect(stderr).toMatch(/warning: .*`price` changed in 2 of 2 items/);
});

test('expect names all that was missed, and leaves the old file', async () => {
  const spider = await shop({ expect: { items: { min: 5 }, coverage: { price: '75%' } }, outputs: 'out.jsonl' });
  expect((await spider.runWith(catalogue(8, (sku) => (sku < 6 ? 0 : null)))).code).toBe(0);
  const { code, stderr } = await spider.runWith(catalogue(3, (sku) => sku || null));
  expect([code, parseLines(spider.read('out.jsonl')).length]).toEqual([3, 8]);
  expect(stderr).toContain('expected at least 5 items, but got 3');
  expect(stderr).toContain('expected `price` in 75% of the items, but it is in 66.6% (2 of 3)');
});

test("expect compares the items with the site's own count", async () => {
  const rules = [{ each: '$.rows[*]', scrape: { sku: '$.sku' }, stats: { total: '$.total' } }];
  const spider = await shop({ rules, expect: { items: { min: '{{ stats.total }}', tolerance: '10%' } } });
  expect(await spider.runWith({ total: 10, rows: catalogue(9) })).toMatchObject({
    code: 0,
    summary: { stats: { total: 10 } },
  });
  expect((await spider.runWith({ total: 10, rows: catalogue(8) })).code).toBe(3);
  expect((await spider.runWith({ rows: catalogue(8) })).stderr).toContain('`{{ stats.total }}` gave no value');
});

test('diff and `changed` give what is new, gone and different', async () => {
  const spider = await shop({ outputs: { file: 'news.jsonl', changed: 'sku' } });
  await spider.runWith(catalogue(3));
  await spider.runWith(catalogue(4, (sku) => (sku === 1 ? 12 : 10)).slice(1));
  expect(parseLines(spider.read('news.jsonl'))).toEqual([
    { sku: 1, price: 12 },
    { sku: 3, price: 10 },
  ]);
  expect((await spider.command(['diff', 'spider.yaml'])).stdout).toMatch(
    /^\+ 3\n- 0\n~ 1\n {4}price: 10 → 12\n1 added, 1 removed, 1 changed .* by sku\n$/,
  );
  expect(JSON.parse((await spider.command(['diff', 'test', '--key', 'sku', '--json'])).stdout)).toMatchObject({
    added: [{ sku: 3, price: 10 }],
    removed: [{ sku: 0, price: 10 }],
    changed: [{ item: { sku: 1, price: 12 }, changes: { price: { old: 10, new: 12 } } }],
  });
});

test('export writes any kept run again, and old runs are pruned', async () => {
  const spider = await shop({ keep_runs: 2 });
  const runs = [];
  for (const amount of [1, 2, 3]) runs.push((await spider.runWith(catalogue(amount))).summary.run);
  expect(parseLines((await spider.command(['export', 'test'])).stdout)).toEqual(catalogue(3));
  await spider.command(['export', 'spider.yaml', '--run', runs[1], '-O', 'old.csv']);
  expect(spider.read('old.csv').split(/\r?\n/)).toEqual(['sku,price', '0,10', '1,10', '']);
  expect(await spider.command(['export', 'test', '--run', runs[0]])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`${runs[2]}, ${runs[1]}.`),
  });
});

test('the guard compares only with runs that have the same params', async () => {
  const spider = await shop({ params: { shop: null }, guard: { key: 'sku' } });
  const dearer = catalogue(2, () => 20);
  await spider.runWith(catalogue(2), ['-a', 'shop=a']);
  expect((await spider.runWith(dearer, ['-a', 'shop=b'])).code).toBe(0);
  expect((await spider.runWith(dearer, ['-a', 'shop=a'])).code).toBe(3);
  expect((await spider.runWith(catalogue(2), ['-a', 'shop=a'])).code).toBe(0);
});
