import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { parquetReadObjects } from 'hyparquet';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { bench, entriesOf } from './harness.ts';
import { workbookItems } from './workbook.ts';

const named = (...names) => names.map((name) => ({ name }));
const NAMES = ['n1', 'n2', 'n3', 'n4', 'n5', 'n6'];
const JOURNAL = entriesOf(named(...NAMES));
const types = { name: 'string' };

const between = (pattern) => (bytes) => [...bytes.toString().matchAll(pattern)].map((match) => match[1]);
const lines = (bytes) => bytes.toString().split('\n').slice(0, -1);
const jsonLines = (bytes) => lines(bytes).map((line) => JSON.parse(line).name);
const rows = (bytes) => {
  const [header, ...rest] = lines(bytes);
  expect(header).toBe('name');
  return rest;
};
const READERS = {
  'o.jsonl': jsonLines,
  'o.jsonl.gz': (bytes) => jsonLines(gunzipSync(bytes)),
  'o.csv': rows,
  'o.tsv.gz': (bytes) => rows(gunzipSync(bytes)),
  'o.json': (bytes) => JSON.parse(bytes).map(({ name }) => name),
  'o.xml': (bytes) => {
    expect(bytes.toString()).toMatch(/^<\?xml.*\n<items>(\n<item><name>\w+<\/name><\/item>)*\n<\/items>\n$/);
    return between(/<name>(\w+)/g)(bytes);
  },
  'o.parquet': async (bytes) =>
    (await parquetReadObjects({ file: new Uint8Array(bytes).buffer })).map(({ name }) => name),
  'o.xlsx': (bytes) => workbookItems(bytes).map(({ name }) => name),
  'o.rss': (bytes) => between(/<item>\s*<title>(\w+)/g)(bytes).sort(),
};
const IN_PLACE = Object.keys(READERS).slice(0, 6);

const namesIn = (scratch, file, as = file) => READERS[as](fs.readFileSync(scratch.at(file)));

/** Makes the first write of records stop half way, as a full disk or a kill does. */
function tearNextWrite({ killed }) {
  const [write, truncate] = [fs.writeSync, fs.ftruncateSync];
  const full = Object.assign(new Error('full'), { code: 'ENOSPC' });
  let isTorn = false;
  vi.spyOn(fs, 'writeSync').mockImplementation((fd, bytes, offset, length, position) => {
    if (isTorn || bytes.includes('"run"')) return write(fd, bytes, offset, length, position);
    isTorn = true;
    write(fd, bytes, offset, length >> 1, position);
    throw full;
  });
  vi.spyOn(fs, 'ftruncateSync').mockImplementation((fd, length) => {
    if (killed) throw full;
    truncate(fd, length);
  });
}

afterEach(() => vi.restoreAllMocks());

describe.each(Object.keys(READERS))('%s', (file) => {
  test.each(['overwrite', 'append'])('%s has each item once, from every saved position', async (mode) => {
    for (const ending of [undefined, 'stopped', 'failed', 'finished']) {
      // The engine saves the last write before it closes.
      for (const saved of ending ? [2, 3] : [0, 1, 2]) {
        const scratch = bench({ file, mode }, { types });
        await scratch.run(named('a'));
        const cursors = await scratch.feed(JOURNAL.slice(0, 4), { batch: 2, ending, id: 'next' });
        await scratch.feed(JOURNAL, { from: cursors[saved], batch: 3, ending: 'finished', id: 'next' });
        expect(await namesIn(scratch, file)).toEqual(mode === 'append' ? ['a', ...NAMES] : NAMES);
        expect(fs.readdirSync(scratch.dir)).toEqual([file]);
      }
    }
  });

  test.each(['overwrite', 'append'])('%s gives a valid file for no items, in a new folder', async (mode) => {
    const scratch = bench({ file: `a/b/${file}`, mode }, { types });
    await scratch.run([]);
    expect(await namesIn(scratch, `a/b/${file}`, file)).toEqual([]);
  });

  test.each(['overwrite', 'append'])('%s writes everything again if the file was deleted', async (mode) => {
    const scratch = bench({ file, mode }, { types });
    const cursors = await scratch.feed(JOURNAL.slice(0, 3), { ending: 'stopped' });
    expect(await namesIn(scratch, file)).toEqual(NAMES.slice(0, 3));
    fs.rmSync(scratch.at(file));
    await scratch.feed(JOURNAL, { from: cursors.at(-1), ending: 'finished' });
    expect(await namesIn(scratch, file)).toEqual(NAMES);
  });
});

describe.each(IN_PLACE)('appending to %s', (file) => {
  test.each([true, false])('mends a torn write (killed: %s)', async (killed) => {
    for (const written of [0, 2]) {
      const scratch = bench({ file, mode: 'append' }, { types });
      const from = (await scratch.feed(JOURNAL.slice(0, written))).at(-1);
      tearNextWrite({ killed });
      await expect(scratch.feed(JOURNAL, { from })).rejects.toThrow(
        `cannot write ${file}: no space is left on the disk`,
      );
      vi.restoreAllMocks();
      if (!killed && written) expect(namesIn(scratch, file)).toEqual(['n1', 'n2']);
      await scratch.feed(JOURNAL, { from, ending: 'finished' });
      expect(namesIn(scratch, file)).toEqual(NAMES);
    }
  });

  test('keeps what another run added after a stop', async () => {
    const scratch = bench({ file, mode: 'append' }, { types });
    const cursors = await scratch.feed(JOURNAL.slice(0, 2), { ending: 'stopped', id: 'ours' });
    await scratch.run(named('theirs'));
    await scratch.feed(JOURNAL.slice(0, 3), { from: cursors.at(-1), ending: 'finished', id: 'ours' });
    expect(namesIn(scratch, file)).toEqual(['n1', 'n2', 'theirs', 'n3']);
  });

  test.each([undefined, 'stopped'])('leaves a shortened file alone, and says so (%s)', async (ending) => {
    const scratch = bench({ file, mode: 'append' }, { types });
    const cursors = await scratch.feed(JOURNAL, { ending, batch: 3 });
    const size = fs.statSync(scratch.at(file)).size - 14;
    fs.truncateSync(scratch.at(file), size);
    await expect(scratch.feed(JOURNAL, { from: cursors.at(-1) })).rejects.toThrow(
      `${file} was shortened after this run`,
    );
    expect(fs.statSync(scratch.at(file)).size).toBe(size);
  });
});

test("a line added after a kill is kept, and the unsaved write before it isn't repeated", async () => {
  const scratch = bench({ file: 'o.csv', mode: 'append' }, { types });
  const cursors = await scratch.feed(JOURNAL.slice(0, 2), { batch: 1 });
  fs.appendFileSync(scratch.at('o.csv'), 'theirs');
  await scratch.feed(JOURNAL.slice(0, 3), { from: cursors[1], ending: 'finished' });
  expect(scratch.read('o.csv')).toBe('name\nn1\nn2\ntheirs\nn3\n');
});

test('a file that is added to, or rotated, during the run loses nothing', async () => {
  const scratch = bench({ file: 'o.csv', mode: 'append' }, { types });
  const output = await scratch.create();
  await output.open(undefined);
  await output.write(JOURNAL.slice(0, 1));
  fs.appendFileSync(scratch.at('o.csv'), 'theirs\n');
  await output.write(JOURNAL.slice(1, 2));
  fs.renameSync(scratch.at('o.csv'), scratch.at('old.csv'));
  await output.write(JOURNAL.slice(2, 3));
  await output.close('finished');
  expect([scratch.read('old.csv'), scratch.read('o.csv')]).toEqual(['name\nn1\ntheirs\nn2\n', 'name\nn3\n']);
});

describe('overwriting', () => {
  const old = { files: { 'o.csv': 'old\n' }, types };

  test('a failed run leaves the old file and nothing else', async () => {
    const scratch = bench('o.csv', old);
    await scratch.run(named('a'), 'failed');
    expect([scratch.read('o.csv'), fs.readdirSync(scratch.dir)]).toEqual(['old\n', ['o.csv']]);
  });

  test('a stopped run leaves a partial file beside the old one, until a new run replaces it', async () => {
    const scratch = bench('o.csv', old);
    const cursors = await scratch.run(named('a'), 'stopped');
    expect([scratch.read('o.csv'), scratch.read('o.partial.csv')]).toEqual(['old\n', 'name\na\n']);
    expect(scratch.warnings).toEqual([expect.stringContaining('o.partial.csv')]);
    await (await scratch.create()).discard(cursors.at(-1).position);
    expect(fs.readdirSync(scratch.dir)).toEqual(['o.csv']);
  });

  test('a second stop replaces what the first left, unless someone changed it', async () => {
    const scratch = bench('o.csv', { types });
    let cursors = await scratch.feed(JOURNAL.slice(0, 1), { ending: 'stopped' });
    cursors = await scratch.feed(JOURNAL.slice(0, 2), { from: cursors.at(-1), ending: 'stopped' });
    expect(fs.readdirSync(scratch.dir)).toEqual(['o.csv']);
    fs.appendFileSync(scratch.at('o.csv'), 'theirs\n');
    await scratch.feed(JOURNAL.slice(0, 3), { from: cursors.at(-1), ending: 'stopped' });
    expect(scratch.read('o.csv')).toBe('name\nn1\nn2\ntheirs\n');
    expect(scratch.read('o.partial.csv')).toBe('name\nn1\nn2\nn3\n');
  });

  test('a file with a failed write is never published', async () => {
    const scratch = bench('o.csv', old);
    const output = await scratch.create();
    await output.open(undefined);
    tearNextWrite({ killed: false });
    await expect(output.write(JOURNAL)).rejects.toThrow('no space');
    await output.close('stopped');
    expect([scratch.read('o.csv'), fs.readdirSync(scratch.dir)]).toEqual(['old\n', ['o.csv']]);
  });

  test("the new file has the old one's permissions", async () => {
    const scratch = bench('o.csv', old);
    fs.chmodSync(scratch.at('o.csv'), 0o600);
    await scratch.run([]);
    expect(fs.statSync(scratch.at('o.csv')).mode & 0o777).toBe(0o600);
  });
});

test.each(['overwrite', 'append'])('%s follows no link at a temporary or partial name', async (mode) => {
  const scratch = bench({ file: 'out/o.csv', mode }, { files: { 'out/o.csv': 'name\n', other: 'safe' }, types });
  const cursors = await scratch.feed(JOURNAL.slice(0, 1));
  for (const name of [...fs.readdirSync(scratch.at('out')).filter((found) => found !== 'o.csv'), 'o.partial.csv']) {
    fs.rmSync(scratch.at(`out/${name}`), { force: true });
    fs.symlinkSync(scratch.at('other'), scratch.at(`out/${name}`));
  }
  await scratch.feed(JOURNAL, { from: cursors.at(-1), ending: 'stopped' });
  expect(scratch.read('other')).toBe('safe');
});

test.each(['overwrite', 'append'])('%s explains a path that cannot be written, at once', async (mode) => {
  const files = { 'o.csv/inside': '', plain: '' };
  await expect(bench({ file: 'o.csv', mode }, { files }).feed([])).rejects.toThrow(
    'cannot write o.csv: it is a folder',
  );
  await expect(bench({ file: 'plain/o.csv', mode }, { files }).feed([])).rejects.toThrow('is a file, not a folder');
});
