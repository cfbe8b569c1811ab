// Many slow hosts with a rate limit each, judged from the times at which requests arrive.
import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import { hasEachPageOnce } from '../items.mjs';
import { DEFAULT_RUNS, measure, summarise } from '../measure.mjs';
import { ours } from '../programs.mjs';
import { count, percent, printProgress, printTable, USAGE_HEADINGS, usageCells } from '../report.mjs';

const LATENCY_MS = 100;
const LIMIT = 5;
const WINDOW_MS = 1000;
const LEAST_SHARE = 0.9;

function answer(target, first, pages) {
  const number = /^\/(\d+)\.html$/.exec(target)?.[1];
  const linked = Number(number) === first ? Array.from({ length: pages }, (_, index) => first + index) : [first];
  const links = linked.map((link) => `<a href="/${link}.html">Page ${link}</a>`).join('');
  const [type, body] = number
    ? ['html', `<!DOCTYPE html><title>Page ${number}</title><h2>Heading</h2><p>Text</p>${links}`]
    : ['plain', 'User-agent: *\nDisallow: /private/\n'];
  return `HTTP/1.1 200 OK\r\ncontent-type: text/${type}\r\ncontent-length: ${body.length}\r\n\r\n${body}`;
}

/** On bare sockets, so that as little as possible comes between a request and the noting of its time. */
async function startHost(index, pages) {
  const [address, first] = [`127.0.0.${index + 1}`, index * pages];
  const arrivals = [];
  const server = net.createServer({ noDelay: true }, (socket) => {
    let head = '';
    socket.on('error', () => socket.destroy());
    socket.on('data', (chunk) => {
      head += chunk.toString('latin1');
      if (!head.endsWith('\r\n\r\n')) return;
      arrivals.push(performance.now());
      const target = head.split(' ', 2)[1];
      head = '';
      setTimeout(() => socket.write(answer(target, first, pages)), LATENCY_MS);
    });
  });
  await once(server.listen(0, address), 'listening');
  return { server, arrivals, start: `http://${address}:${server.address().port}/${first}.html` };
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
  needs: () => ['time'],
  async run(bench) {
    // With robots.txt, each host gets a whole number of windows of requests.
    const [hostCount, pages] = bench.small ? [10, 3 * LIMIT - 1] : [200, 30 * LIMIT - 1];
    const { runs = DEFAULT_RUNS } = bench;
    const sites = await Promise.all(Array.from({ length: hostCount }, (_, index) => startHost(index, pages)));
    const job = {
      starts: sites.map(({ start }) => start),
      pattern: '\\.html$',
      rateLimit: { requests: LIMIT, per: `${WINDOW_MS}ms` },
      concurrency: { total: 200, per_host: 8 },
    };
    const folder = path.join(bench.folder, 'run');
    const samples = [];
    let isWhole = true;
    try {
      for (let run = 1; run <= runs; run++) {
        const usage = await measure(ours(job, bench), folder, bench.tools);
        printProgress('spiderfile', run, runs, usage);
        samples.push({ ...usage, ...judgeArrivals(sites.map(({ arrivals }) => arrivals.splice(0))) });
        isWhole &&= await hasEachPageOnce(folder, hostCount * pages);
      }
    } finally {
      for (const { server } of sites) server.close();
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
