// Real pages behind nginx, crawled by each program in turn.
import { withNginx } from '../nginx.mjs';
import { ours, patternBelow, peerNeeds, peers } from '../programs.mjs';
import { printRace, race } from '../race.mjs';
import { count, times } from '../report.mjs';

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
    needs: (options) => ['time', 'nginx', debianPackage, ...peerNeeds(options)],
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
        const entries = await race([ours(job, bench), ...peers(job, bench)], server, bench);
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
