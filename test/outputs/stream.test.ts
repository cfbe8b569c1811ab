import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { Writable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { commandLineOutputs } from '../../src/outputs/compile.ts';
import { ReaderGoneError } from '../../src/outputs/types.ts';
import { folder } from '../support/folder.ts';
import { spiderPathOf } from '../support/spider-path.ts';
import { contextOf, entriesOf, shapeOf } from './harness.ts';

const ONE = entriesOf([{ name: 'a' }]);

async function opened(file, stdout) {
  const [plan] = commandLineOutputs(
    [{ file, mode: 'overwrite' }],
    [shapeOf({ name: 'string' })],
    spiderPathOf().context,
  );
  const output = await plan.create(contextOf(stdout));
  await output.open(undefined);
  return output;
}

async function printed(file, entries, isTTY) {
  let text = '';
  const write = (chunk, _encoding, done) => {
    text += chunk;
    done();
  };
  const output = await opened(file, Object.assign(new Writable({ write }), { isTTY }));
  await output.write(entries);
  await output.close('stopped');
  return text;
}

test('standard output gets a whole document, even from a stopped run', async () => {
  expect(await printed('-:json', ONE)).toBe('[\n{"name":"a"}\n]\n');
});

test('a terminal gets no raw control characters', async () => {
  const entries = entriesOf([{ name: '\x1b[2J\x9b\r\u202e' }]);
  expect(await printed('-', entries, true)).toBe('{"name":"\\u001b[2J\\u009b\\r\\u202e"}\n');
  expect(await printed('-:csv', entries, true)).toBe('name\n"\\u001b[2J\\u009b\\u000d\\u202e"\n');
  expect(await printed('-:csv', entries, false)).toBe('name\n"\x1b[2J\x9b\r\u202e"\n');
});

test('a write waits for the reader', async () => {
  let take;
  let isWritten = false;
  const output = await opened('-', new Writable({ write: (_chunk, _encoding, done) => (take = done) }));
  const writing = output.write(ONE).then(() => (isWritten = true));
  await nextTurn();
  expect(isWritten).toBe(false);
  take();
  expect(await writing).toBe(true);
});

test('a reader that has gone ends the output quietly', async () => {
  const write = (_chunk, _encoding, done) => done(Object.assign(new Error('write EPIPE'), { code: 'EPIPE' }));
  const output = await opened('-:json', new Writable({ write }));
  await expect(output.write(ONE)).rejects.toThrow(ReaderGoneError);
  await output.close('stopped');
});

test('a named pipe is written to once it has a reader, and stays a pipe', async () => {
  const pipe = folder().at('o.csv');
  execFileSync('mkfifo', [pipe]);
  const opening = opened(pipe);
  const reading = fs.promises.readFile(pipe, 'utf8');
  const output = await opening;
  await output.write(ONE);
  await output.close('finished');
  expect([await reading, fs.statSync(pipe).isFIFO()]).toEqual(['name\na\n', true]);
});
