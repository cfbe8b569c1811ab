// How a distributed run gains from more workers, and what it keeps for each URL.
import fs from 'node:fs';
import path from 'node:path';
import { Redis } from 'ioredis';
import { BenchError } from '../machine.mjs';
import { count, printTable, times } from '../report.mjs';
import { cpuOf, startCrawl, startRedis, startWorkers } from './processes.mjs';
import { HOSTS, startSite } from './site.mjs';

const LATENCY_BOUND = { pages: 96 * HOSTS, delayMs: 400 };
const FLAT_OUT = { pages: 250 * HOSTS, delayMs: 0 };
const QUEUED_URLS = 200_000;
const TARGET = 3.2;

function startRun(scratch, redis, startUrls) {
  const dir = fs.mkdtempSync(path.join(scratch, 'run-'));
  const spider = {
    name: 'bench',
    start_urls: startUrls,
    rate_limit: { requests: 1000, per: '1s' },
    concurrency: { total: 256 },
    timeout: '1h',
    graceful_shutdown: '1s',
    rules: [{ scrape: { url: { page: 'url' }, title: 'h1' }, follow: true }],
  };
  fs.writeFileSync(path.join(dir, 'spider.json'), JSON.stringify(spider));
  const run = startCrawl(['run', 'spider.json', '--redis', redis.url, '-O', 'items.jsonl'], dir);
  return {
    ...run,
    read: (name) => fs.readFileSync(path.join(dir, name), 'utf8'),
    stateBytes: () => fs.statSync(path.join(dir, '.crawl/bench/state.db')).size,
  };
}

/** With `isStopped`, a page that never answers keeps the run open, since a finished run forgets the URLs it has seen. */
async function measureRun(scratch, { pages, delayMs }, workerCount, { isStopped = false } = {}) {
  const redis = await startRedis(scratch);
  const workers = await startWorkers(redis, workerCount, scratch);
  const client = new Redis(redis.url);
  const memory = async () => Number(/used_memory:(\d+)/.exec(await client.info('memory'))[1]);
  // CPU time is taken over the middle of the run, without the start of its processes.
  const [from, to] = [Math.round(pages * 0.2), Math.round(pages * 0.9)];
  const marks = [];
  const onPage = (served) => {
    if (served === from || served === to) {
      const ofWorkers = workers.reduce((sum, worker) => sum + cpuOf(worker), 0);
      marks.push({ run: cpuOf(run), redis: cpuOf(redis), workers: ofWorkers, memory: memory() });
    }
    if (isStopped && served === pages) run.stop();
  };
  const site = await startSite({ pages, delayMs, onPage });
  const startedAt = performance.now();
  const run = startRun(scratch, redis, [...site.startUrls, ...(isStopped ? [`${site.origins[0]}/never`] : [])]);
  const code = await run.ended;
  const seconds = (performance.now() - startedAt) / 1000;
  if (code !== (isStopped ? 143 : 0)) throw run.failure(code);
  const items = run.read('items.jsonl').trim().split('\n');
  if (items.length !== pages || new Set(items).size !== pages)
    throw new BenchError(`${pages} pages gave ${items.length} items, of which ${new Set(items).size} differ.`);
  const keysLeft = await client.dbsize();
  const redisBytes = await Promise.all(marks.map((mark) => mark.memory));
  client.disconnect();
  await Promise.all(workers.map((worker) => worker.stop()));
  await redis.stop();
  site.close();
  const perPage = (name) => ((marks[1][name] - marks[0][name]) / (to - from)) * 1000;
  const cpu = { run: perPage('run'), redis: perPage('redis'), workers: perPage('workers') };
  return { workerCount, pages, seconds, cpu, keysLeft, redisBytes, bytesEach: run.stateBytes() / pages };
}

/** With no worker, every start URL stays in the queue. */
async function bytesOfQueuedUrl(scratch) {
  const redis = await startRedis(scratch);
  const site = await startSite({ pages: HOSTS });
  const each = { n: { from: 1, to: QUEUED_URLS / HOSTS } };
  const run = startRun(
    scratch,
    redis,
    site.origins.map((origin) => ({ url: `${origin}/products/a-thing-with-a-name/{{ n }}`, for: each })),
  );
  await run.says(`${count(QUEUED_URLS)} queued`);
  await run.stop();
  await redis.stop();
  site.close();
  return run.stateBytes() / QUEUED_URLS;
}

function printRuns(results) {
  const cpuHeadings = ['`crawl run` µs', 'Redis µs', 'Workers µs'];
  printTable(
    ['Workers', 'Seconds', 'Pages/s', 'Speed-up', ...cpuHeadings, 'Redis MB', 'Keys left'],
    results.map(({ workerCount, pages, seconds, cpu, redisBytes, keysLeft }) => [
      workerCount,
      seconds.toFixed(1),
      count(pages / seconds),
      results.length > 1 ? times(results[0].seconds / seconds) : '',
      ...[cpu.run, cpu.redis, cpu.workers].map(count),
      redisBytes.map((bytes) => (bytes / 2 ** 20).toFixed(1)).join(', '),
      keysLeft,
    ]),
  );
}

/** Gives whether the target is met. */
export async function measureScaling({ folder }) {
  console.log('µs is CPU time for each page. Redis MB is its memory at 20% and at 90% of the pages.');

  console.log(`\n${count(LATENCY_BOUND.pages)} pages on ${HOSTS} hosts that answer in ${LATENCY_BOUND.delayMs} ms:`);
  const scaled = [];
  for (const workerCount of [1, 2, 4]) scaled.push(await measureRun(folder, LATENCY_BOUND, workerCount));
  printRuns(scaled);

  console.log(`\n${count(FLAT_OUT.pages)} pages on ${HOSTS} hosts that answer at once:`);
  const flatOut = await measureRun(folder, FLAT_OUT, 4, { isStopped: true });
  printRuns([flatOut]);

  const speedUp = scaled[0].seconds / scaled[2].seconds;
  printTable(
    ['Figure', 'Measured'],
    [
      [`4 workers against 1 (the target is ${times(TARGET)})`, times(speedUp)],
      ['Pages a second that fill one core of `crawl run`', count(1e6 / flatOut.cpu.run)],
      ['Pages a second that fill one core of Redis', count(1e6 / flatOut.cpu.redis)],
      ['Bytes of state for a queued URL', count(await bytesOfQueuedUrl(folder))],
      ['Bytes of state for a finished URL and its item', count(flatOut.bytesEach)],
    ],
  );
  return speedUp >= TARGET;
}
