// Holds the fast parser to parse5's tree on real pages.
import fs from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { htmlFilesBelow, inRepository } from '../machine.mjs';
import { count, percent, printTable } from '../report.mjs';

const MANUALS = ['postgresql-doc-15', 'python3.11-doc'];

/** Node 20 can't import TypeScript. The link lets the bundle find the packages that the parser loads lazily. */
async function loadComparison(folder) {
  const { build } = await import('esbuild');
  const outfile = path.join(folder, 'trees.mjs');
  const entryPoints = [inRepository('test/support/trees.ts')];
  await build({ entryPoints, outfile, bundle: true, packages: 'external', format: 'esm', platform: 'node' });
  fs.symlinkSync(inRepository('node_modules'), path.join(folder, 'node_modules'));
  return (await import(pathToFileURL(outfile))).compareParsers;
}

export const parsers = {
  title: 'The fast parser against parse5, on every page of both manuals and on the saved pages',
  needs: () => MANUALS,
  async run({ folder, tools, small, savedPages }) {
    const compareParsers = await loadComparison(folder);
    const rows = [];
    let differing = 0;
    const sets = MANUALS.map((manual) => [manual, htmlFilesBelow(tools[manual].path)]);
    if (savedPages) sets.push(['saved pages', savedPages]);
    for (const [title, pages] of sets) {
      const outcomes = [];
      for (const name of small ? pages.slice(0, 20) : pages) {
        outcomes.push({ name, ...compareParsers(fs.readFileSync(name)) });
        // Lets Ctrl-C in.
        await nextTurn();
      }
      const [fallen, wrong] = ['fellBack', 'difference'].map((key) => outcomes.filter((outcome) => key in outcome));
      for (const { name, fellBack } of fallen.slice(0, 5)) console.log(`  ${name} falls back: ${fellBack}`);
      for (const { name, difference } of wrong.slice(0, 5)) console.log(`  ${name} differs: ${difference}`);
      const share = percent(fallen.length / outcomes.length);
      rows.push([title, count(outcomes.length), `${count(fallen.length)} (${share})`, count(wrong.length)]);
      differing += wrong.length;
    }
    printTable(['Set', 'Pages', 'Fall back to parse5', 'Trees that differ'], rows);
    return [{ target: "parse5's tree on every page", measured: `${count(differing)} differ`, met: differing === 0 }];
  },
};
