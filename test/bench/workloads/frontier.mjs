// A site that nginx makes from the digits in the URL, so that serving it costs little and needs no files.
import path from 'node:path';
import { hasEachPageOnce } from '../items.mjs';
import { DEFAULT_RUNS, measure, summarise } from '../measure.mjs';
import { withNginx } from '../nginx.mjs';
import { ours, patternBelow } from '../programs.mjs';
import { count, printProgress, printTable, times, USAGE_HEADINGS, usageCells } from '../report.mjs';

const MOST_GROWTH = 1.25;
const MOST_MB = 400;
const PROSE = 'This page is one of very many, and says as little as the others do. '.repeat(4);

function page(number, links) {
  const list = links.map((link) => `<li><a href="/pages/${link}.html">Page ${link}</a></li>`).join('');
  const sections = ['Summary', 'Details', 'Notes'].map((name) => `<h2>${name} of ${number}</h2><p>${PROSE}</p>`);
  const head = `<head><title>Page ${number}</title></head>`;
  return `return 200 '<!DOCTYPE html><html>${head}<body>${sections.join('')}<ul>${list}</ul></body></html>';`;
}

const withEachDigit = (prefix) => Array.from('0123456789', (digit) => prefix + digit);

/**
 * Pages 0 to 10^digits - 1. Page 12 links to 120 to 129, so nine tenths of the site are in the frontier at once. Those
 * last pages link to their siblings, and to a far page that the crawler must look up among all that it has seen.
 */
function site(digits) {
  const leaf = `(?<first>[1-9])(?<middle>\\d{${digits - 2}})(?<last>\\d)`;
  return `
    location = /pages/0.html { ${page('0', withEachDigit(''))} }
    location ~ "^/pages/${leaf}\\.html$" {
      ${page('$first$middle$last', ['0', '$first$last$middle', ...withEachDigit(`\${first}\${middle}`)])}
    }
    location ~ "^/pages/(?<number>[1-9]\\d{0,${digits - 2}})\\.html$" {
      ${page('$number', ['0', '$number', ...withEachDigit(`\${number}`)])}
    }`;
}

function crawlSite(digits, runs, bench) {
  return withNginx(bench, site(digits), async ({ origin }) => {
    const pages = 10 ** digits;
    const program = ours({ starts: [`${origin}/pages/0.html`], pattern: patternBelow(origin), concurrency: 32 }, bench);
    const folder = path.join(bench.folder, 'run');
    const samples = [];
    let isWhole = true;
    for (let run = 1; run <= runs; run++) {
      samples.push(await measure(program, folder, bench.tools));
      printProgress(`${count(pages)} pages`, run, runs, samples.at(-1));
      isWhole &&= await hasEachPageOnce(folder, pages);
    }
    return { ...summarise(samples), pages, isWhole };
  });
}

export const frontier = {
  title: 'A generated site with a wide frontier, at 100,000 and 1,000,000 pages',
  needs: () => ['time', 'nginx'],
  async run(bench) {
    const digits = bench.small ? 3 : 5;
    const smaller = await crawlSite(digits, bench.runs ?? DEFAULT_RUNS, bench);
    const larger = await crawlSite(digits + 1, bench.runs ?? 1, bench);
    printTable(
      ['Pages', ...USAGE_HEADINGS, 'Wall µs a page', 'CPU µs a page'],
      [smaller, larger].map((crawl) => [
        count(crawl.pages),
        ...usageCells(crawl),
        ...[crawl.wall, crawl.cpu].map((seconds) => count((seconds / crawl.pages) * 1e6)),
      ]),
    );
    const growth = (what, ratio) => ({
      target: `${what} grows at most ${MOST_GROWTH}×`,
      measured: times(ratio),
      met: ratio <= MOST_GROWTH,
      isSpeed: true,
    });
    const isWhole = smaller.isWhole && larger.isWhole;
    const peak = Math.max(smaller.memory, larger.memory);
    return [
      { target: 'One item for each page', measured: isWhole ? 'yes' : 'no', met: isWhole },
      growth('Time for each page', larger.wall / larger.pages / (smaller.wall / smaller.pages)),
      growth('Peak memory', larger.memory / smaller.memory),
      { target: `Peak memory under ${MOST_MB} MB`, measured: `${count(peak)} MB`, met: peak < MOST_MB, isSpeed: true },
    ];
  },
};
