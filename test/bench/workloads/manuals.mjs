// Real pages behind nginx, crawled by each program in turn.
import path from 'node:path';
import { differences, NORMALISATION, normalisedItems } from '../items.mjs';
import { DEFAULT_RUNS, measure, summarise } from '../measure.mjs';
import { withNginx } from '../nginx.mjs';
import { ours, PEER_NEEDS, patternBelow, peers } from '../programs.mjs';
import { count, printProgress, printTable, times, USAGE_HEADINGS, usageCells } from '../report.mjs';

/** Programs take turns, so that a slow spell of the machine falls on all. Every run is held to our first one's items. */
async function race(programs, server, { runs = DEFAULT_RUNS, folder, tools }) {
  const entries = programs.map((program) => ({ ...program, samples: [], differing: [] }));
  const runFolder = path.join(folder, 'run');
  let expected;
  for (let run = 1; run <= runs; run++) {
    for (const entry of entries) {
      const before = await server.requests();
      const usage = await measure(entry, runFolder, tools);
      printProgress(entry.name, run, runs, usage);
      const items = await normalisedItems(runFolder);
      entry.samples.push({ ...usage, items: items.size, requests: (await server.requests()) - before });
      expected ??= items;
      if (!entry.linksOnly && entry.differing.length === 0) entry.differing = differences(expected, items);
    }
  }
  return entries.map((entry) => ({ ...entry, ...summarise(entry.samples) }));
}

function printRace(entries) {
  const [first] = entries;
  printTable(
    ['Program', 'Requests', 'Items', ...USAGE_HEADINGS, 'Wall ÷ ours', 'CPU ÷ ours'],
    entries.map((entry) => [
      entry.name,
      count(entry.requests),
      entry.linksOnly ? 'links only' : count(entry.items),
      ...usageCells(entry),
      times(entry.wall / first.wall),
      times(entry.cpu / first.cpu),
    ]),
  );
  if (entries.length > 1) console.log(`\n${NORMALISATION}`);
  for (const { name, differing } of entries)
    for (const difference of differing.slice(0, 3)) console.log(`  ${name} differs at ${difference}`);
}

function judge(entries, { pages, factors }) {
  const [first, ...others] = entries;
  const isWhole = pages === undefined ? first.items > 0 : first.items === pages;
  return [
    {
      target: `${pages === undefined ? 'Some' : count(pages)} items, the same in each run`,
      measured: `${count(first.items)}, ${count(first.differing.length)} differ`,
      met: isWhole && first.differing.length === 0,
    },
    ...others
      .filter(({ linksOnly }) => !linksOnly)
      .map(({ name, differing }) => ({
        target: `The same items as ${name}`,
        measured: `${count(differing.length)} differ`,
        met: differing.length === 0,
      })),
    ...Object.entries(factors).map(([name, factor]) => {
      const peer = others.find((other) => other.name === name);
      const ratio = peer && peer.wall / first.wall;
      const outcome = peer ? { measured: times(ratio), met: ratio >= factor } : { measured: 'not run' };
      return { target: `${factor}× as fast as ${name}`, ...outcome, isSpeed: true };
    }),
  ];
}

/** `small` names the pages that a smoke test keeps to, and those that it starts from. */
function manualWorkload({ title, debianPackage, copies, pages, factors, small }) {
  return {
    title,
    needs: ({ onlyOurs }) => ['time', 'nginx', debianPackage, ...(onlyOurs ? [] : PEER_NEEDS)],
    run(bench) {
      const folders = Array.from({ length: bench.small ? 1 : copies }, (_, copy) => `/copy${copy}/`);
      const locations = folders.map((folder) => `location ${folder} { alias ${bench.tools[debianPackage].path}/; }`);
      const firstPages = bench.small ? small.starts : ['index.html'];
      return withNginx(bench, locations.join('\n'), async (server) => {
        const job = {
          starts: folders.flatMap((folder) => firstPages.map((page) => server.origin + folder + page)),
          pattern: patternBelow(server.origin, bench.small ? `copy0/${small.paths}` : 'copy'),
          concurrency: 32,
        };
        const entries = await race([ours(job, bench), ...(bench.onlyOurs ? [] : peers(job, bench))], server, bench);
        printRace(entries);
        return judge(entries, { pages: bench.small ? undefined : pages, factors });
      });
    },
  };
}

export const postgres = manualWorkload({
  title: 'The PostgreSQL manual ten times over',
  debianPackage: 'postgresql-doc-15',
  copies: 10,
  pages: 11_690,
  factors: { Scrapy: 12, Crawlee: 9 },
  small: { paths: 'tutorial', starts: ['tutorial.html'] },
});

export const python = manualWorkload({
  title: 'The Python manual, whose pages are large',
  debianPackage: 'python3.11-doc',
  copies: 1,
  pages: 526,
  factors: { Scrapy: 6 },
  small: { paths: '(tutorial|search|contents)', starts: ['contents.html', 'search.html'] },
});
