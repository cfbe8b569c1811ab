// Reads a run's log a page at a time.
import fs from 'node:fs';
import { hidePasswords } from '../../core/secrets.ts';
import type { LogLevel } from '../../monitor/events.ts';
import { runLogFile } from '../../monitor/log/file.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { StateStore } from '../../state/state-store.ts';
import type { ListPage, ListQuery, LogLine } from '../api.ts';
import { contains } from '../search.ts';
import { type Candidate, fillPage } from './lists.ts';

const CHUNK_BYTES = 256 * 1024;
/** The time, the level in seven columns, an indent if the line goes on from the one before, and the text. */
const LINE = /^(\d{4}\S+Z) ([A-Z ]{7}) ( {2})?(.*)$/s;

/** The whole lines of the files, read as one from the byte `from`, each with the offset of its end. */
function* linesOf(files: string[], from: number): Generator<{ text: string; end: number }> {
  let fileStart = 0;
  for (const file of files.filter((name) => fs.existsSync(name))) {
    const handle = fs.openSync(file, 'r');
    try {
      const { size } = fs.fstatSync(handle);
      const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
      for (let offset = Math.max(0, from - fileStart); offset < size; ) {
        const chunk = buffer.subarray(0, fs.readSync(handle, buffer, 0, CHUNK_BYTES, offset));
        let start = 0;
        for (let end = chunk.indexOf('\n'); end >= 0; end = chunk.indexOf('\n', start)) {
          yield { text: chunk.toString('utf8', start, end), end: fileStart + offset + end + 1 };
          start = end + 1;
        }
        // With no line end, this is a line that is being written just now.
        offset += start || CHUNK_BYTES;
      }
      fileStart += size;
    } finally {
      fs.closeSync(handle);
    }
  }
}

function* entriesOf(file: string, from: number): Generator<{ entry: LogLine; end: number }> {
  let last: { entry: LogLine; end: number } | undefined;
  for (const { text, end } of linesOf([`${file}.1`, file], from)) {
    const [, time, level = '', indent, message = ''] = LINE.exec(text) ?? [];
    if (time === undefined) continue;
    if (last && indent) {
      last.entry.message += `\n${message}`;
      last.end = end;
      continue;
    }
    if (last) yield last;
    last = { entry: { time, level: level.trim().toLowerCase() as LogLevel, message }, end };
  }
  if (last) yield last;
}

/** Oldest first. `after` is an offset in the log's files. */
export function readLog({ folder }: StateStore, run: RunRecord, query: ListQuery): ListPage<LogLine> {
  function* candidates(): Generator<Candidate<LogLine>> {
    for (const { entry, end } of entriesOf(runLogFile(folder, run.id), query.after)) {
      const shown = { ...entry, message: hidePasswords(entry.message) };
      const read = () => (contains(shown, query.search.toLowerCase()) ? shown : undefined);
      yield { next: end, bytes: entry.message.length, read };
    }
  }
  return fillPage(candidates(), query);
}
