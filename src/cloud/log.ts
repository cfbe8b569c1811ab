// Sends a run's log, statistics and outcome to Scrapy Cloud.
import { stringifyJson } from '../core/json.ts';
import type { Counters, RunSummary } from '../core/summary.ts';
import { printableLines } from '../core/terminal.ts';
import type { Events } from '../monitor/events.ts';
import { type LogOptions, listenForEntries } from '../monitor/log/entries.ts';
import { scrapyCounters, scrapyStats } from '../outputs/services/webhook-records.ts';
import { LONGEST_LINE, lineOf, type Pipe } from './pipe.ts';

const STATS_MS = 30_000;
const PROGRESS_MS = 60_000;

/** The two `scheduler/` keys draw the job page's graph of requests. */
function sendStats(pipe: Pipe, { pages, failed, queued }: Counters, named: Record<string, unknown>): void {
  const all = { ...named, 'scheduler/enqueued': pages + failed + queued, 'scheduler/dequeued': pages + failed };
  const lineWith = (stats: object) => lineOf('STA', stringifyJson({ time: Date.now(), stats }));
  const line = lineWith(all);
  // Only what a rule recorded from a page can be that long.
  const numbers = () => Object.fromEntries(Object.entries(all).filter(([, value]) => typeof value === 'number'));
  pipe.write(line.length <= LONGEST_LINE ? line : lineWith(numbers()));
}

/** Sends a run's log and statistics. */
export function logToCloud(events: Events, pipe: Pipe, options: LogOptions): void {
  listenForEntries(events, { ...options, progressMs: PROGRESS_MS }, ({ level, message }) =>
    pipe.log(level, printableLines(message)),
  );
  let sentAt = Number.NEGATIVE_INFINITY;
  events.on('progress', ({ counters, durationMs }) => {
    if (durationMs - sentAt < STATS_MS) return;
    sentAt = durationMs;
    sendStats(pipe, counters, scrapyCounters(counters));
  });
  events.on('end', (summary) => sendStats(pipe, summary, scrapyStats(summary)));
}

/** In Scrapy's words, which the platform's pages and filters know. Scrapy has none for a run with warnings. */
export function outcomeOf(summary: RunSummary): string {
  if (summary.status === 'failed') return 'failed';
  const hasWarnings = summary.reason === 'done' && summary.warnings.length > 0;
  return hasWarnings ? 'finished_with_warnings' : scrapyStats(summary).finish_reason;
}
