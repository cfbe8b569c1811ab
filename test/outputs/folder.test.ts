import fs from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { nameOfUrl, safeName } from '../../src/core/file-names.ts';
import { bench, entriesOf } from './harness.ts';

const types = { title: 'string', text: 'string' };
const NAMED = { folder: 'out', field: 'text', format: 'text', name: '{{ item.title }}' };
const contents = (scratch) =>
  Object.fromEntries(fs.readdirSync(scratch.at('out')).map((name) => [name, scratch.read(`out/${name}`)]));

test('Markdown has the other fields as front matter, under a name from the URL', async () => {
  const scratch = bench({ folder: 'out', field: 'text' }, { types });
  const others = { title: 'a: "b"\n---\n\x7f\u2028', no: [1] };
  await scratch.run([{ ...others, text: '# Body' }]);
  const [[name, content]] = Object.entries(contents(scratch));
  const [, matter, body] = content.split(/^---\n/m);
  expect(name).toMatch(/^p1-[0-9a-f]{12}\.md$/);
  expect([parse(matter, { version: '1.1' }), body]).toEqual([others, '\n# Body\n']);
});

test('names are safe on every system, and different texts never share one', () => {
  const texts = [
    '../../x',
    '..',
    '.git',
    'a/b',
    'a\\b',
    'a:b',
    'CON',
    'nul.txt',
    'x.',
    '-rf',
    '\x1b[2J',
    'a~2',
    '',
    '東'.repeat(200),
  ];
  const names = texts.map(safeName);
  expect(new Set(names).size).toBe(texts.length);
  for (const name of names) expect(name).toMatch(/^[\p{L}\p{N}][\p{L}\p{N}-]*-[0-9a-f]{12}$/u);
  expect(Buffer.byteLength(names.at(-1))).toBeLessThan(200);
  expect(safeName('Café 2.0 (new)')).toBe('Café 2.0 (new)');
  const urls = ['/', '/index.html', '/a/b', '/a-b', '/A/b', '/a/b/', '/a/b?x=%zz'].map(
    (path) => `https://site.example${path}`,
  );
  expect(new Set(urls.map((url) => nameOfUrl(url).toLowerCase())).size).toBe(urls.length);
});

test('repeated names are numbered the same way from every saved position', async () => {
  const journal = entriesOf(['a', 'A', 'b.txt', 'a'].map((title, text) => ({ title, text })));
  for (const saved of [0, 1, 2, 3]) {
    const scratch = bench(NAMED, { types });
    const cursors = await scratch.feed(journal.slice(0, 3), { batch: 1 });
    fs.rmSync(scratch.at('out/a.txt'));
    await scratch.feed(journal, { from: cursors[saved], ending: 'finished' });
    expect(contents(scratch)).toEqual({ 'a.txt': '0\n', 'A~2.txt': '1\n', 'b.txt': '2\n', 'a~3.txt': '3\n' });
  }
});

test('no link leads a write elsewhere', async () => {
  const files = { 'other/a.txt': 'safe', 'out/real/keep': '' };
  const scratch = bench({ ...NAMED, name: '{{ item.title }}/a' }, { types, files });
  fs.symlinkSync(scratch.at('other/a.txt'), scratch.at('out/real/a.txt'));
  fs.symlinkSync(scratch.at('other'), scratch.at('out/link'));
  await scratch.run([{ title: 'real', text: 'new' }]);
  await expect(scratch.run([{ title: 'link', text: 'new' }])).rejects.toThrow('cannot write in out/link');
  expect([scratch.read('other/a.txt'), scratch.read('out/real/a.txt')]).toEqual(['safe', 'new\n']);
});

test('HTML is marked as UTF-8, and empty content is told of', async () => {
  const scratch = bench({ ...NAMED, format: 'html' }, { types });
  await scratch.run([
    { title: 'a', text: '<meta charset=latin1>é' },
    { title: 'b', text: null },
  ]);
  expect(contents(scratch)).toEqual({ 'a.html': '\ufeff<meta charset=latin1>é\n', 'b.html': '' });
  expect(scratch.warnings).toEqual(['`text` was empty for 1 of the files in out/']);
});
