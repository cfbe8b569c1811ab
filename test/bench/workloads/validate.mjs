import path from 'node:path';
import { inRepository } from '../machine.mjs';
import { measure, summarise } from '../measure.mjs';
import { printTable, times, USAGE_HEADINGS, usageCells } from '../report.mjs';

const MOST_RATIO = 6;

export const validate = {
  title: "`crawl validate` of one spider, against `node -e ''`",
  needs: () => ['time'],
  async run({ runs = 21, folder, tools }) {
    const programs = [
      { name: 'crawl validate', args: [tools.crawl.path, 'validate', inRepository('spiders/news.yaml')] },
      { name: "node -e ''", args: ['-e', ''] },
    ].map(({ name, args }) => ({ name, command: [process.execPath, ...args], samples: [] }));
    for (let run = 0; run < runs; run++) {
      for (const program of programs) program.samples.push(await measure(program, path.join(folder, 'run'), tools));
    }
    const usages = programs.map(({ name, samples }) => ({ name, ...summarise(samples) }));
    printTable(
      ['Command', ...USAGE_HEADINGS],
      usages.map((usage) => [usage.name, ...usageCells(usage)]),
    );
    const ratio = usages[0].wall / usages[1].wall;
    const target = `Within ${MOST_RATIO}× of node -e ''`;
    return [{ target, measured: times(ratio), met: ratio <= MOST_RATIO, isSpeed: true }];
  },
};
