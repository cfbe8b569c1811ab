// Runs several programs on one site, and compares their time and their items.
import path from 'node:path';
import { differences, NORMALISATION, normalisedItems } from './items.mjs';
import { DEFAULT_RUNS, measure, summarise } from './measure.mjs';
import { count, printProgress, printTable, times, USAGE_HEADINGS, usageCells } from './report.mjs';

/** Programs take turns, so that a slow spell of the machine falls on all. Every run is held to our first one's items. */
export async function race(programs, server, { runs = DEFAULT_RUNS, folder, tools }) {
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
      if (!entry.linksOnly && !entry.hasOtherFields && entry.differing.length === 0)
        entry.differing = differences(expected, items);
    }
  }
  return entries.map((entry) => ({ ...entry, ...summarise(entry.samples) }));
}

export function printRace(entries) {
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
