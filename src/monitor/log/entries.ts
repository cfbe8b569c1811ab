// Turns a crawl's events into the entries that every kind of log writes.
import { describeEstimate } from '../../core/estimate-text.ts';
import type { RunSummary } from '../../core/summary.ts';
import { printable } from '../../core/terminal.ts';
import { count, formatDuration, formatNumber } from '../../core/units.ts';
import { describeWait } from '../../core/waits.ts';
import type { Events, LogLevel, Progress } from '../events.ts';
import { summaryLines } from '../summary-text.ts';

export const LOG_LEVELS: readonly LogLevel[] = ['debug', 'info', 'warning', 'error'];
const RATE_WINDOW_MS = 6000;

export const passes = (level: LogLevel, least: LogLevel): boolean =>
  LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(least);

export function levelOfEnd({ status, warnings }: RunSummary): LogLevel {
  if (status === 'failed') return 'error';
  return warnings.length > 0 ? 'warning' : 'info';
}

/** One entry of a log. `details` are its facts, for logs that programs read. */
export interface LogEntry {
  level: LogLevel;
  event: 'start' | 'message' | 'progress' | 'request' | 'skip' | 'failure' | 'end';
  message: string;
  details?: object;
}

export interface LogOptions {
  /** Less important entries are left out. */
  level: LogLevel;
  /** The labels of the rules that have `scrape`. */
  scrapingRules: readonly string[];
}

/** Gives a function that formats each progress event, with the pages a second over the last few seconds. */
export function progressFormatter(): (progress: Progress) => string {
  const marks: { at: number; pages: number }[] = [];
  return ({ counters: { pages, items, queued, failed }, durationMs: at, paused, estimate, workers, waiting = [] }) => {
    marks.push({ at, pages });
    while (at - (marks[0]?.at ?? at) > RATE_WINDOW_MS) marks.shift();
    const [first = { at, pages }] = marks;
    const rate = at > first.at ? ((pages - first.pages) * 1000) / (at - first.at) : 0;
    const [wait] = waiting;
    const parts = [
      ...(estimate ? [describeEstimate(estimate)] : []),
      count(pages, 'page'),
      count(items, 'item'),
      ...(wait ? [printable(describeWait(wait, Date.now()))] : []),
      ...(waiting.length > 1 ? ['waiting for others too'] : []),
      `${formatNumber(queued)} queued`,
      paused ? 'paused' : `${rate < 10 ? rate.toFixed(1) : formatNumber(Math.round(rate))} pages/s`,
      ...(failed > 0 ? [`${formatNumber(failed)} failed`] : []),
      ...(workers ? [workers.length > 0 ? count(workers.length, 'worker') : 'waiting for a worker'] : []),
    ];
    return `${at < 1000 ? '0s' : formatDuration(at - (at % 1000))}  ${parts.join(', ')}`;
  };
}

/** Gives `write` an entry for each event. Only `debug` listens to requests and skips, since that slows the crawl. */
export function listenForEntries(
  events: Events,
  { level, scrapingRules, progressMs }: LogOptions & { progressMs: number },
  write: (entry: LogEntry) => void,
): void {
  const add = (entry: LogEntry) => {
    if (passes(entry.level, level)) write(entry);
  };
  events.on('start', (details) => {
    const message = `${details.resumed ? 'Resumed' : 'Started'} run ${details.run} of ${details.spider}.`;
    add({ level: 'info', event: 'start', message, details });
  });
  events.on('log', (entry) => add({ ...entry, event: 'message' }));
  events.on('failure', (details) => {
    const { url, message, referrer, reason } = details;
    const text = `${url}: ${message}${referrer ? ` (linked from ${referrer})` : ''}`;
    add({ level: 'warning', event: 'failure', message: text, details: { url, reason, referrer } });
  });
  events.on('end', (summary) => {
    const message = summaryLines(summary, scrapingRules).join('\n');
    add({ level: levelOfEnd(summary), event: 'end', message, details: { summary } });
  });

  if (passes('info', level) && Number.isFinite(progressMs)) {
    const formatProgress = progressFormatter();
    let loggedAt: number | undefined;
    events.on('progress', (progress) => {
      const message = formatProgress(progress);
      loggedAt ??= progress.durationMs;
      if (progress.durationMs - loggedAt < progressMs) return;
      loggedAt = progress.durationMs;
      const { pages, items, queued, failed } = progress.counters;
      const { paused, estimate, waiting } = progress;
      const details = { pages, items, queued, failed, paused, estimate, waiting };
      add({ level: 'info', event: 'progress', message, details });
    });
  }

  if (level !== 'debug') return;
  events.on('request', ({ elapsedMs, ...attempt }) => {
    const message = `${attempt.status ?? attempt.error} ${attempt.method} ${attempt.url} ${formatDuration(elapsedMs)}`;
    add({ level: 'debug', event: 'request', message, details: { ...attempt, elapsed_ms: Math.round(elapsedMs) } });
  });
  events.on('skip', (details) => {
    add({ level: 'debug', event: 'skip', message: `skipped (${details.reason}) ${details.url}`, details });
  });
}
