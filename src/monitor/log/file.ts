// Writes a run's log file in the state folder.
import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../../core/errors.ts';
import { printable } from '../../core/terminal.ts';
import type { SpiderFolder } from '../../state/folder.ts';
import type { Events } from '../events.ts';
import { type LogEntry, type LogOptions, listenForEntries } from './entries.ts';

const PROGRESS_MS = 60_000;
const MOST_BYTES = 10 * 2 ** 20;
const LONGEST_LINE = 5000;

export const runLogFile = (folder: SpiderFolder, runId: string): string => path.join(folder.runDir(runId), 'run.log');

/** Later lines of a message are indented, so that text from a page can't pass for an entry. */
function textOf({ level, event, message }: LogEntry): string {
  const start = `${new Date().toISOString()} ${level.toUpperCase().padEnd(7)} `;
  const lines = `${event === 'failure' ? 'failed ' : ''}${message}`.split('\n');
  return lines.map((line, index) => `${start}${index ? '  ' : ''}${printable(line.slice(0, LONGEST_LINE))}\n`).join('');
}

/** Appends a run's events to its log. A full log becomes `FILE.1`, in place of the one before. */
export function keepRunLog(events: Events, file: string, options: LogOptions, mostBytes = MOST_BYTES): () => void {
  let descriptor: number | undefined;
  let size = 0;
  let isOver = false;
  const release = () => {
    const open = descriptor;
    descriptor = undefined;
    if (open !== undefined) fs.closeSync(open);
  };
  const append = (text: string) => {
    if (size >= mostBytes) {
      release();
      fs.renameSync(file, `${file}.1`);
    }
    if (descriptor === undefined) {
      fs.mkdirSync(path.dirname(file), { recursive: true });
      descriptor = fs.openSync(file, 'a');
      size = fs.fstatSync(descriptor).size;
    }
    size += fs.writeSync(descriptor, text);
  };
  listenForEntries(events, { ...options, progressMs: PROGRESS_MS }, (entry) => {
    if (isOver) return;
    try {
      append(textOf(entry));
    } catch (error) {
      isOver = true;
      events.emit('log', { level: 'warning', message: `The run goes on without its log: ${messageOf(error)}` });
    }
  });
  return () => {
    isOver = true;
    try {
      release();
    } catch {
      // A network disk reports a failed write only now, and the crawl is none the worse for it.
    }
  };
}
