// Many slow hosts with a rate limit each, judged from the times at which requests arrive.

import path from 'node:path';
import readline from 'node:readline';
import { hasEachPageOnce } from '../items.mjs';
import { BenchError, inRepository } from '../machine.mjs';
import { DEFAULT_RUNS, measure, startChild, summarise } from '../measure.mjs';
import { ours } from '../programs.mjs';
import { count, percent, printProgress, printTable, USAGE_HEADINGS, usageCells } from '../report.mjs';

const LATENCY_MS = 100;
const LIMIT = 5;
const WINDOW_MS = 1000;
const LEAST_SHARE = 0.9;

/** Gives the start URLs, and `finish`, which stops the hosts and gives the arrival times at each. */
async function startHosts(hostCount, pages, tools) {
  const args = [inRepository('test/bench/workloads/slow_hosts.py'), hostCount, pages, LATENCY_MS];
  const server = startChild(tools.python3.path, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = readline.createInterface({ input: server.stdout })[Symbol.asyncIterator]();
  const nextMessage = async () => {
    const { value, done } = await lines.next();
    if (done) throw new BenchError('The server of the hosts failed.');
    return JSON.parse(value);
  };
  const finish = () => {
    server.stdin.end();
    return nextMessage();
  };
  return { starts: await nextMessage(), finish };
}

/** `share` is the least time that the limits allow from the first arrival to the last, over the time that it took. */
function judgeArrivals(byHost) {
  const leastMs = Math.max(...byHost.map(({ length }) => (Math.ceil(length / LIMIT) - 1) * WINDOW_MS));
  const all = byHost.flat().sort((a, b) => a - b);
  const spans = byHost.flatMap((arrivals) => arrivals.slice(LIMIT).map((time, index) => time - arrivals[index]));
  return {
    requests: all.length,
    share: leastMs / (all.at(-1) - all[0]),
    excesses: spans.filter((span) => span < WINDOW_MS).length,
    tightest: spans.reduce((least, span) => Math.min(least, span), Infinity),
  };
}

export const hosts = {
  title: `200 hosts, each with ${LATENCY_MS} ms of latency and a limit of ${LIMIT} requests a second`,
  needs: () => ['time', 'python3'],
  async run(bench) {
    // With robots.txt, each host gets a whole number of windows of requests.
    const [hostCount, pages] = bench.small ? [10, 3 * LIMIT - 1] : [200, 30 * LIMIT - 1];
    const { runs = DEFAULT_RUNS } = bench;
    const job = {
      pattern: '\\.html$',
      rateLimit: { requests: LIMIT, per: `${WINDOW_MS}ms` },
      concurrency: { total: 200, per_host: 8 },
    };
    const folder = path.join(bench.folder, 'run');
    const samples = [];
    let isWhole = true;
    for (let run = 1; run <= runs; run++) {
      const { starts, finish } = await startHosts(hostCount, pages, bench.tools);
      const usage = await measure(ours({ ...job, starts }, bench), folder, bench.tools).catch(async (error) => {
        await finish();
        throw error;
      });
      printProgress('spiderfile', run, runs, usage);
      samples.push({ ...usage, ...judgeArrivals(await finish()) });
      isWhole &&= await hasEachPageOnce(folder, hostCount * pages);
    }
    const usual = summarise(samples);
    const excesses = samples.reduce((sum, sample) => sum + sample.excesses, 0);
    const tightest = Math.floor(Math.min(...samples.map((sample) => sample.tightest)));
    printTable(['Hosts', 'Requests', ...USAGE_HEADINGS], [[hostCount, count(usual.requests), ...usageCells(usual)]]);
    return [
      { target: 'One item for each page', measured: isWhole ? 'yes' : 'no', met: isWhole },
      {
        target: `${LEAST_SHARE * 100}% of the rate that the limits allow`,
        measured: percent(usual.share),
        met: usual.share >= LEAST_SHARE,
        isSpeed: true,
      },
      {
        target: 'No limit exceeded in any run',
        measured: `${count(excesses)} early; ${LIMIT + 1} requests took ${count(tightest)} ms or more`,
        met: excesses === 0,
      },
    ];
  },
};
