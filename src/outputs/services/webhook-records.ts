// Gives requests, log lines and statistics the form in which a webhook gets them.
import { totalOf } from '../../core/item.ts';
import { isSuccess } from '../../core/response.ts';
import type { Counters, RunSummary } from '../../core/summary.ts';
import { shorten } from '../../core/terminal.ts';
import type { JournalEntry, LogEntry, RequestEntry } from '../../state/journal-entries.ts';

const LONGEST_MESSAGE = 10_000;

const requestRecord = ({ url, method, status, elapsedMs, fingerprint, error }: RequestEntry) => ({
  url,
  method,
  status_code: status,
  response_time: Math.round(elapsedMs) / 1000,
  fingerprint,
  error,
  success: error === null && status !== null && (isSuccess(status) || (status >= 300 && status < 400)),
});

const logRecord = ({ level, message }: LogEntry) => ({
  level: level.toUpperCase(),
  message: shorten(message, LONGEST_MESSAGE),
  exception: null,
});

/** An entry as it is sent. An item's page is kept for the message about a refusal. */
export type BatchRecord = [seq: number, kind: JournalEntry['kind'], json: string, ...url: string[]];

export function batchRecordsOf(entry: JournalEntry): BatchRecord[] {
  if (entry.kind === 'item') return [[entry.seq, entry.kind, entry.json, entry.url]];
  if (entry.kind === 'response') return [];
  return [[entry.seq, entry.kind, JSON.stringify(entry.kind === 'log' ? logRecord(entry) : requestRecord(entry))]];
}

const FINISH_REASONS: Partial<Record<RunSummary['reason'], string>> = {
  done: 'finished',
  page_limit: 'closespider_pagecount',
  item_limit: 'closespider_itemcount',
  time_limit: 'closespider_timeout',
  error_limit: 'closespider_errorcount',
  stopped: 'shutdown',
};

const prefixed = (prefix: string, values: object) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [`${prefix}/${name}`, value]));

/** A run's counters under the names of Scrapy's statistics. What Scrapy has no name for goes under `spiderfile/`. */
export function scrapyCounters(counters: Counters): Record<string, unknown> {
  const responses = totalOf(counters.statuses);
  return {
    ...counters.stats,
    item_scraped_count: counters.items,
    item_dropped_count: totalOf(counters.dropped),
    ...prefixed('item_dropped_reasons_count', counters.dropped),
    request_count: counters.requests,
    response_received_count: responses,
    'downloader/request_count': counters.requests,
    'downloader/response_count': responses,
    'downloader/response_bytes': counters.bytes,
    'downloader/exception_count': Math.max(0, counters.requests - responses),
    ...prefixed('downloader/response_status_count', counters.statuses),
    'retry/count': counters.retries,
    ...prefixed('spiderfile', { pages: counters.pages, failed: counters.failed }),
    ...prefixed('spiderfile/skipped', counters.skipped),
  };
}

export const scrapyStats = (summary: RunSummary) => ({
  ...scrapyCounters(summary),
  start_time: summary.started_at,
  finish_time: summary.ended_at,
  elapsed_time_seconds: summary.duration_ms / 1000,
  finish_reason: FINISH_REASONS[summary.reason] ?? summary.reason,
  'spiderfile/status': summary.status,
  'spiderfile/complete': summary.complete,
  'spiderfile/lost': summary.lost,
  'spiderfile/warnings': summary.warnings.length,
});
