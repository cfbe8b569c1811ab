import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/command.ts';

const SRC = path.join(ROOT, 'src');

/** The rows of the table of layers in the architecture page, from the top, so that the page cannot go stale. */
const layers = /## Layers\n([\s\S]*?)\n## /
  .exec(fs.readFileSync(path.join(ROOT, 'docs/internals/architecture.md'), 'utf8'))[1]
  .split('\n')
  .map((row) => /^\|([^|]*)\| `([\w.]+)\/?` \|/.exec(row))
  .filter(Boolean)
  .reduce((rows, [, layer, folder]) => {
    if (layer.trim()) rows.push([]);
    rows.at(-1).push(folder);
    return rows;
  }, []);

const files = fs
  .readdirSync(SRC, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => ({ file, text: fs.readFileSync(path.join(SRC, file), 'utf8') }));

const folderOf = (file) => file.split(path.sep)[0];
const layerOf = (folder) => layers.findIndex((row) => row.includes(folder));

/** Static, dynamic and type imports that leave their folder. */
const imports = files
  .flatMap(({ file, text }) =>
    [...text.matchAll(/(?:from |import ?\(?\s*)'(\.[^']+)'/g)].map(([, target]) => ({
      file,
      from: folderOf(file),
      to: folderOf(path.join(path.dirname(file), target)),
    })),
  )
  .filter(({ from, to }) => from !== to);

test('every folder of src/ is in one layer', () => {
  expect(layers.flat().sort()).toEqual(fs.readdirSync(SRC).sort());
});

test('no file imports from a layer above its own', () => {
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(({ from, to }) => layerOf(to) < layerOf(from))).toEqual([]);
});

test('no folders import each other in a cycle', () => {
  // An import of a folder that imports nothing is in no cycle. What is left when none can be removed is.
  let [left, before] = [imports, []];
  while (left.length !== before.length) {
    const importers = new Set(left.map(({ from }) => from));
    const imported = new Set(left.map(({ to }) => to));
    [before, left] = [left, left.filter(({ from, to }) => importers.has(to) && imported.has(from))];
  }
  expect(left).toEqual([]);
});

test('every source file opens with a comment on its job', () => {
  expect(files.filter(({ text }) => !/^(#!.*\n)?\/\/ \S/.test(text)).map(({ file }) => file)).toEqual([]);
});
