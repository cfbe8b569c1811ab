import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openDatabase } from '../../src/state/database.ts';
import { parseLines, project } from '../support/command.ts';
import { page, respond, serve } from '../support/site.ts';

const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 1) }, (_, index) => FIRST_SEED + index);
const BAD_DAYS = 6;
const FIRST_ITEMS = 24;
const NEW_A_DAY = 6;
const ROWS = 10;
const upTo = (amount) => Array.from({ length: amount }, (_, index) => index);

/** What the site answers while a fault lasts. */
const SITE_FAULTS = {
  outage: respond(503),
  reset: (request) => request.socket.destroy(),
  busy: respond(429, { 'retry-after': '600' }),
  block: respond(403),
  empty: page('<p>Back soon'),
};
const OTHER_FAULTS = ['kill', 'refusal', 'wrong prices', 'other file', 'page limit', 'item limit'];

const DAY = fc.record({
  fault: fc.constantFrom(...Object.keys(SITE_FAULTS), ...Object.keys(SITE_FAULTS), ...OTHER_FAULTS),
  /** The fault begins at this share of the run's requests, and lasts for so many of them. */
  from: fc.integer({ min: 0, max: 90 }),
  lasts: fc.constantFrom(2, 6, Infinity),
  isResumed: fc.boolean(),
});
const TRIALS = {
  'other file': ['-O', 'trial.jsonl'],
  'page limit': ['--set', 'limits.pages=5'],
  'item limit': ['--set', 'limits.items=2'],
};

/** A shop that gains items each day, and changes the price of two. `faultOf` may answer in its place. */
async function openShop() {
  const shop = { day: 0, arePricesWrong: false, spoiled: [], faultOf: (_request) => undefined };
  const skus = () => upTo(FIRST_ITEMS + shop.day * NEW_A_DAY);
  const priceOf = (sku) => (sku < 2 ? 100 + shop.day : 10);
  const route = (request, response) => {
    const [, kind, number] = request.url.split('/');
    const n = Number(number);
    const rows = skus()
      .slice(n * ROWS, (n + 1) * ROWS)
      .map((sku) => `<li><a href="/item/${sku}">${sku}</a></li>`);
    const next = skus().length > (n + 1) * ROWS ? `<a class="next" href="/list/${n + 1}">Next</a>` : '';
    const price = shop.arePricesWrong && n < FIRST_ITEMS ? 0 : priceOf(n);
    const html = kind === 'list' ? `<i>${skus().length}</i>${rows.join('')}${next}` : `<h1>${n}</h1><b>${price}</b>`;
    (shop.faultOf(request) ?? page(html))(request, response);
  };
  const { url } = await serve({ '*': route });
  return Object.assign(shop, { url, skus, priceOf });
}

const LIST = { match: '/list/', each: 'li', paginate: { next: 'a.next' } };
const [SKU, PRICE] = ['h1', 'b'].map((css) => ({ css, type: 'integer' }));
const outputsWith = (keys) => [
  { file: 'added.jsonl', mode: 'append', ...keys },
  { file: 'runs/{{ run.id }}.jsonl', ...keys },
  { sqlite: 'items.db', table: 'items', ...keys },
];
const SPIDERS = {
  once: {
    rules: [
      { ...LIST, each: undefined, follow: 'li a' },
      { match: '/item/', once: true, scrape: { sku: SKU, price: PRICE, at: { page: 'fetched_at' } } },
    ],
    outputs: outputsWith({}),
  },
  'changed and the guard': {
    rules: [
      {
        ...LIST,
        scrape: { sku: { ...SKU, css: 'a' } },
        stats: { total: { css: 'i', type: 'integer' } },
        follow: { css: 'a', rule: 'item', carry: true },
      },
      { name: 'item', scrape: { price: PRICE } },
    ],
    // A page that is empty under status 200 is no loss, so only the site's own count can tell.
    expect: { items: { min: '{{ stats.total }}' } },
    guard: { key: 'sku', fields: { price: '25%' }, batch: 10 },
    outputs: outputsWith({ changed: 'sku' }),
  },
};

function inDatabase(spider, work) {
  const database = openDatabase(spider.at('items.db'));
  try {
    return work(database);
  } finally {
    database.close();
  }
}

function readOutputs(spider) {
  const ofRuns = fs.readdirSync(spider.at('runs')).filter((name) => /^[\d-]+-\w{4}\.jsonl$/.test(name));
  const rows = inDatabase(spider, (database) => database.rows('SELECT sku, price FROM items'));
  return {
    appended: parseLines(spider.read('added.jsonl')),
    overwritten: ofRuns.flatMap((name) => parseLines(spider.read(`runs/${name}`))),
    table: rows.map(([sku, price]) => ({ sku, price })),
  };
}

/** Runs the spider with one fault, and gives its summary unless it was killed. */
async function runBadDay(spider, shop, { fault, from, lasts }, requests) {
  const first = Math.floor((from / 100) * requests);
  let asked = 0;
  shop.arePricesWrong = fault === 'wrong prices' && spider.hasGuard;
  if (fault === 'refusal') {
    const refuse = "BEFORE INSERT ON items WHEN NEW.sku % 3 = 0 BEGIN SELECT RAISE(ABORT, 'no'); END";
    inDatabase(spider, (database) => database.exec(`CREATE TRIGGER refuse ${refuse}`));
  }
  const run = spider.start(TRIALS[fault] ?? []);
  shop.spoiled = [];
  shop.faultOf = ({ url }) => {
    const isDue = asked >= first && asked < first + lasts;
    if (isDue) shop.spoiled.push(url);
    asked++;
    if (!isDue || fault !== 'kill') return isDue ? SITE_FAULTS[fault] : undefined;
    return () => setTimeout(() => run.child.kill('SIGKILL'), from * 3);
  };
  const { code, stderr } = await run;
  Object.assign(shop, { arePricesWrong: false, faultOf: () => undefined });
  inDatabase(spider, (database) => database.exec('DROP TRIGGER IF EXISTS refuse'));
  expect([null, 0, 1, 3], stderr).toContain(code);
  return code === null ? undefined : JSON.parse(spider.read('summary.json'));
}

describe.each(Object.keys(SPIDERS))('with %s, after days of faults', (name) => {
  test.each(SEEDS)('every output has every item once (seed %i)', { timeout: 180_000 }, async (seed) => {
    const shop = await openShop();
    const keys = { ...SPIDERS[name], pipeline: [{ require: ['price'] }], limits: { outage: '200ms' }, retries: 0 };
    const hasGuard = name !== 'once';
    const spider = {
      ...project({ start_urls: `${shop.url}/list/0`, concurrency: 2, keep_runs: 2, ...keys }),
      hasGuard,
    };
    const days = fc.sample(fc.noBias(DAY), { seed: seed * 2 + Number(hasGuard), numRuns: BAD_DAYS });
    const story = () => JSON.stringify(days.slice(0, shop.day));
    const versionOf = ({ sku, price }) => (hasGuard ? `${sku} at ${price}` : `${sku}`);
    const expectEveryItem = (mayLack = (_sku) => false) => {
      const current = shop
        .skus()
        .filter((sku) => !mayLack(sku))
        .map((sku) => versionOf({ sku, price: shop.priceOf(sku) }));
      for (const [output, items] of Object.entries(readOutputs(spider))) {
        const versions = items.map(versionOf);
        const missing = current.filter((version) => !versions.includes(version));
        const repeated = versions.filter((version, index) => versions.indexOf(version) < index);
        const wrong = items.filter(({ price }) => !price);
        expect({ missing, repeated, wrong }, `${output} after ${story()}`).toEqual({
          missing: [],
          repeated: [],
          wrong: [],
        });
      }
    };

    expect((await spider.run()).summary.complete).toBe(true);
    for (const day of days) {
      shop.day++;
      const requests = Math.ceil(shop.skus().length / ROWS) + (hasGuard ? shop.skus().length : NEW_A_DAY);
      const summary = await runBadDay(spider, shop, day, requests);
      // An empty page and a 403 on a new one are answers, so a complete run may lack what lies behind those alone.
      const answered = !hasGuard && (day.fault === 'empty' || day.fault === 'block') ? shop.spoiled : [];
      const isBehind = (sku, path) =>
        path === `/item/${sku}` || (path.startsWith('/list/') && sku >= Number(path.slice('/list/'.length)) * ROWS);
      const mayLack = (sku) => answered.some((path) => isBehind(sku, path));
      if (summary?.complete && day.fault !== 'other file') expectEveryItem(mayLack);
      if (day.isResumed && (summary?.resumable ?? true) && !TRIALS[day.fault]) {
        const resumed = await spider.run(['--resume']);
        if (resumed.summary.complete) expectEveryItem(mayLack);
      }
    }
    const last = await spider.run();
    expect([last.code, last.summary.complete], `${last.stderr} after ${story()}`).toEqual([0, true]);
    expectEveryItem();
    const before = readOutputs(spider);
    await spider.run();
    expect(readOutputs(spider)).toEqual(before);
  });
});
