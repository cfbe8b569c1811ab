import { describe, expect, test, vi } from 'vitest';
import { describeEstimate } from '../../src/core/estimate-text.ts';
import { Estimator } from '../../src/engine/progress/estimator.ts';
import { SpiderFolder } from '../../src/state/folder.ts';
import { StateStore } from '../../src/state/state-store.ts';
import { project } from '../support/command.ts';
import { anchors, api, page, respond, serve } from '../support/site.ts';

const upTo = (amount) => Array.from({ length: amount }, (_, index) => index + 1);
const numberIn = (request) => Number(/\d+$/.exec(request.url)?.[0] ?? 1);

function storedRun(spider) {
  const store = new StateStore(new SpiderFolder(spider.at('.crawl'), 'test'));
  try {
    return store.runs.latest();
  } finally {
    store.close();
  }
}

/** Lets a crawl read so many pages, one at a time, and gives the share that its stored status then has. */
async function progressAfter(pages, route, keysFor, { resumesAt = 0 } = {}) {
  let allowed = resumesAt || pages;
  let served = 0;
  const site = await serve({
    '*': (request, response) => (request.url.endsWith('.xml') || served++ < allowed) && route(request, response),
  });
  const spider = project({ concurrency: 1, ...keysFor(site.url) });
  const runAt = (amount) =>
    vi.waitFor(
      () => {
        expect(served).toBeGreaterThan(amount);
        const run = storedRun(spider);
        expect(run.counters.pages).toBe(amount);
        return run;
      },
      { timeout: 30_000 },
    );
  const first = spider.start();
  if (resumesAt) {
    await runAt(resumesAt);
    first.child.kill('SIGKILL');
    await first;
    [served, allowed] = [resumesAt, pages];
    void spider.start(['--resume']);
  }
  const { estimate } = (await runAt(pages)).live;
  return estimate && describeEstimate({ ...estimate, leftMs: undefined });
}

const LEAF = { scrape: { title: 'h1' } };
const rowsOf = (request) => upTo(2).map((row) => ({ id: `${numberIn(request)}-${row}` }));
const pagedApi = (url, paginate = {}) => ({
  start_urls: url,
  rules: [{ each: { json: '$.rows[*]' }, scrape: { id: { json: '$.id' } }, paginate: { param: 'page', ...paginate } }],
});
const answering = (more) => (request, response) => api({ rows: rowsOf(request), ...more })(request, response);

describe('the share is given for', () => {
  test('a list of start URLs', async () => {
    const keys = (url) => ({ start_urls: upTo(8).map((n) => `${url}/${n}`), rules: [LEAF] });
    expect(await progressAfter(2, page('<h1>a</h1>'), keys)).toBe('25%');
  });

  test('a sitemap', async () => {
    const route = (request, response) => {
      const urls = upTo(5).map((n) => `<url><loc>http://${request.headers.host}/${n}</loc></url>`);
      const sitemap = respond(200, { 'content-type': 'application/xml' }, `<urlset>${urls.join('')}</urlset>`);
      (request.url.endsWith('.xml') ? sitemap : page('<h1>a</h1>'))(request, response);
    };
    expect(await progressAfter(2, route, (url) => ({ start_urls: [{ sitemap: `${url}/s.xml` }], rules: [LEAF] }))).toBe(
      '40%',
    );
  });

  test('an API that states its total, also after a resume', async () => {
    expect(await progressAfter(3, answering({ total: 19 }), pagedApi, { resumesAt: 2 })).toBe('30%');
  });

  test('a list that shows its page count, with its detail pages', async () => {
    const route = (request, response) => {
      const n = numberIn(request);
      const list = `<ul>${anchors(`/item/${n}1`, `/item/${n}2`)}</ul>Page <b>${n}</b> of 5 <a rel=next href=/list/${n + 1}>`;
      page(request.url.includes('item') ? '<h1>a</h1>' : list)(request, response);
    };
    const rules = [
      { match: '/list', follow: 'ul', paginate: '[rel=next]' },
      { match: '/item', ...LEAF },
    ];
    expect(await progressAfter(6, route, (url) => ({ start_urls: `${url}/list`, rules }))).toBe('40%');
  });

  test('`paginate.max`, as a bound', async () => {
    expect(await progressAfter(2, answering({}), (url) => pagedApi(url, { max: 4 }))).toBe('at least 50%');
  });
});

describe('no share is given for', () => {
  test('a list of unknown length', async () => {
    expect(await progressAfter(3, answering({ count: 2 }), pagedApi)).toBeUndefined();
  });

  test('a crawl that follows every link, even while its pages have no new ones', async () => {
    const route = page(`<h1>a</h1>${anchors(upTo(30).map((n) => `/${n}`))}`);
    expect(await progressAfter(15, route, (url) => ({ start_urls: url }))).toBeUndefined();
  });
});

describe('the time left', () => {
  const NONE = { pages: Infinity, items: Infinity, timeMs: Infinity };

  /** The text after so many seconds at two pages and four items a second. */
  function textAfter(seconds, { limits = {}, total = undefined, queued = 1, heldAt = -1 }) {
    const estimator = new Estimator({ ...NONE, ...limits });
    const estimates = [0, ...upTo(seconds)].map((second) => {
      const pages = second * 2;
      const pagesLeft = total && { amount: total - pages, isMost: false };
      return estimator.estimate({
        atMs: second * 1000,
        pages,
        items: pages * 2,
        queued,
        files: { read: 0, queued: 0, perPage: 0 },
        pagesLeft,
        isHeld: second === heldAt,
      });
    });
    return estimates.at(-1) && describeEstimate(estimates.at(-1));
  }

  test.each([
    [30, { total: 300 }, '20%, about 2m left'],
    [3, { total: 300 }, '2%'],
    [30, { total: 300, heldAt: 30 }, '20%'],
    [30, { total: 60 }, '99%, about 5s left'],
    [30, { total: 300, limits: { items: 240 } }, '50%, about 30s left'],
    [30, { limits: { pages: 120 } }, 'at least 50%, up to 30s left'],
    [30, { limits: { pages: 120 }, queued: 500 }, '50%, about 30s left'],
    [30, { limits: { timeMs: 120_000 } }, 'at least 25%, up to 2m left'],
    [30, { limits: { pages: 1_000_000 } }, undefined],
    [30, {}, undefined],
  ])('after %i seconds with %j is %j', (seconds, run, expected) => {
    expect(textAfter(seconds, run)).toBe(expected);
  });

  test.each([[{}], [{ pages: 10 }]])('counts the files that are left after the last page, with limits %j', (limits) => {
    const estimator = new Estimator({ ...NONE, ...limits });
    const estimates = [0, ...upTo(20)].map((read) =>
      estimator.estimate({
        atMs: read * 1000,
        pages: 10,
        items: 0,
        queued: 0,
        files: { read, queued: 140 - read, perPage: 14 },
        pagesLeft: { amount: 0, isMost: false },
        isHeld: false,
      }),
    );
    expect(describeEstimate(estimates.at(-1))).toBe('20%, about 2m left');
  });
});
