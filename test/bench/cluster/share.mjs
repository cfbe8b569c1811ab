// The CPU time of `crawl run --redis` as a share of that of a local run, which bounds what workers can add.
import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { differences, normalisedItems } from '../items.mjs';
import { BenchError } from '../machine.mjs';
import { measure, median } from '../measure.mjs';
import { ours } from '../programs.mjs';
import { count, percent, printTable } from '../report.mjs';
import { withSavedPages } from '../workloads/real.mjs';
import { cpuOf, startRedis, startWorkers } from './processes.mjs';
import { HOSTS, startSite } from './site.mjs';

const WORKERS = 2;
const SMALL_PAGES = { pages: 400 * HOSTS, links: 40 };

/** Runs a job to its end. Gives its CPU seconds, its items and its counts of skipped links. */
async function crawl(bench, job, flags) {
  const { name, command } = ours(job, bench);
  const folder = path.join(bench.folder, 'run');
  const { cpu } = await measure(
    { name, command: [...command, '--summary', 'summary.json', ...flags] },
    folder,
    bench.tools,
  );
  const { skipped } = JSON.parse(fs.readFileSync(path.join(folder, 'summary.json'), 'utf8'));
  return { cpu, skipped, items: await normalisedItems(folder) };
}

async function crawlOnWorkers(bench, job, flags = []) {
  const redis = await startRedis(bench.folder);
  const workers = await startWorkers(redis, WORKERS, bench.folder);
  const run = await crawl(bench, job, ['--redis', redis.url, ...flags]);
  const workersCpu = workers.reduce((sum, worker) => sum + cpuOf(worker), 0) / 1000;
  const redisCpu = cpuOf(redis) / 1000;
  await Promise.all(workers.map((worker) => worker.stop()));
  await redis.stop();
  return { ...run, workersCpu, redisCpu };
}

/** Local and distributed runs take turns, and must give the same. */
async function compare(bench, job) {
  const samples = [];
  for (let run = 1; run <= bench.runs; run++) {
    const local = await crawl(bench, job, []);
    const { items, skipped, cpu, redisCpu, workersCpu } = await crawlOnWorkers(bench, job);
    const [difference] = differences(local.items, items);
    if (difference) throw new BenchError(`Workers gave other items than a local run: ${difference}`);
    if (!isDeepStrictEqual(local.skipped, skipped))
      throw new BenchError(`Workers skipped ${JSON.stringify(skipped)}, a local run ${JSON.stringify(local.skipped)}`);
    samples.push({ items: items.size, localCpu: local.cpu, cpu, redisCpu, workersCpu });
    console.error(`  Run ${run} of ${bench.runs}: ${cpu.toFixed(2)} s against ${local.cpu.toFixed(2)} s`);
  }
  const medians = Object.keys(samples[0]).map((key) => [key, median(samples.map((sample) => sample[key]))]);
  const onePage = await crawlOnWorkers(bench, job, ['--set', 'limits.pages=1']);
  return { ...Object.fromEntries(medians), onePageCpu: onePage.cpu };
}

async function compareOnSmallPages(bench) {
  const site = await startSite(SMALL_PAGES);
  const job = { starts: site.startUrls, pattern: '/products/', concurrency: { total: 64 } };
  return compare(bench, job).finally(site.close);
}

/** Gives whether the targets are met. */
export async function measureShare(bench) {
  const results = [];
  if (bench.savedPages) {
    const figures = await withSavedPages(bench, bench.savedPages, (job) => compare(bench, job));
    results.push({ site: 'Saved real pages', target: 1 / 6, ...figures });
  }
  const site = `Small pages with ${SMALL_PAGES.links} links`;
  results.push({ site, target: 1 / 3, ...(await compareOnSmallPages(bench)) });
  const isMet = ({ cpu, localCpu, target }) => cpu / localCpu < target;
  console.log(`\nCPU seconds of whole processes, with ${WORKERS} workers, as the median of ${count(bench.runs)}:`);
  printTable(
    [
      'Site',
      'Items',
      'Local run',
      '`crawl run --redis`',
      'The same, one page',
      'Redis',
      'Workers',
      'Share',
      'Target',
      'Verdict',
    ],
    results.map((result) => [
      result.site,
      count(result.items),
      ...[result.localCpu, result.cpu, result.onePageCpu, result.redisCpu, result.workersCpu].map((seconds) =>
        seconds.toFixed(2),
      ),
      percent(result.cpu / result.localCpu),
      percent(result.target),
      isMet(result) ? 'met' : 'MISSED',
    ]),
  );
  return results.every(isMet);
}
