// Prints a run's log as JSON lines, for `--log-format json`.
import { stringifyJson } from '../../core/json.ts';
import { printable } from '../../core/terminal.ts';
import type { Events } from '../events.ts';
import { type LogEntry, type LogOptions, listenForEntries } from './entries.ts';

const PROGRESS_MS = 10_000;

export function jsonLine({ level, event, message, details }: LogEntry): string {
  return `${printable(stringifyJson({ time: new Date().toISOString(), level, event, message, ...details }))}\n`;
}

/** Tells a program how a crawl is going, in one JSON object a line that names the spider and the run. */
export function logAsJson(events: Events, stream: NodeJS.WritableStream, options: LogOptions): void {
  let names = {};
  events.on('start', ({ spider, run }) => {
    names = { spider, run };
  });
  listenForEntries(events, { ...options, progressMs: PROGRESS_MS }, (entry) => {
    stream.write(jsonLine({ ...entry, details: { ...names, ...entry.details } }));
  });
}
