import type { RunSummary } from '../../language/summary.ts';
import type { LogEntry, RequestEntry } from '../types.ts';
import { isSuccess } from './http.ts';
import { shorten } from './store.ts';

const LONGEST_MESSAGE = 10_000;

export const requestRecord = ({ url, method, status, elapsedMs, fingerprint, error }: RequestEntry) => ({
  url,
  method,
  status_code: status,
  response_time: Math.round(elapsedMs) / 1000,
  fingerprint,
  error,
  success: error === null && status !== null && (isSuccess(status) || (status >= 300 && status < 400)),
});

export const logRecord = ({ level, message }: LogEntry) => ({
  level: level.toUpperCase(),
  message: shorten(message, LONGEST_MESSAGE),
  exception: null,
});

const FINISH_REASONS: Partial<Record<RunSummary['reason'], string>> = {
  done: 'finished',
  page_limit: 'closespider_pagecount',
  item_limit: 'closespider_itemcount',
  time_limit: 'closespider_timeout',
  error_limit: 'closespider_errorcount',
  stopped: 'shutdown',
};

const sum = (counts: Record<string, number>) => Object.values(counts).reduce((total, amount) => total + amount, 0);
const prefixed = (prefix: string, values: object) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [`${prefix}/${name}`, value]));

/** A run's summary under the names of Scrapy's statistics. What Scrapy has no name for goes under `spiderfile/`. */
export function scrapyStats(summary: RunSummary): Record<string, unknown> {
  const responses = sum(summary.statuses);
  return {
    ...summary.stats,
    start_time: summary.started_at,
    finish_time: summary.ended_at,
    elapsed_time_seconds: summary.duration_ms / 1000,
    finish_reason: FINISH_REASONS[summary.reason] ?? summary.reason,
    item_scraped_count: summary.items,
    item_dropped_count: sum(summary.dropped),
    ...prefixed('item_dropped_reasons_count', summary.dropped),
    request_count: summary.requests,
    response_received_count: responses,
    'downloader/request_count': summary.requests,
    'downloader/response_count': responses,
    'downloader/response_bytes': summary.bytes,
    'downloader/exception_count': Math.max(0, summary.requests - responses),
    ...prefixed('downloader/response_status_count', summary.statuses),
    'retry/count': summary.retries,
    ...prefixed('spiderfile', { status: summary.status, pages: summary.pages, failed: summary.failed }),
    ...prefixed('spiderfile/skipped', summary.skipped),
  };
}
