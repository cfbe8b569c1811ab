// Lists the metrics of a run, for both Prometheus and InfluxDB.
import type { Tally } from '../../core/item.ts';
import type { Progress } from '../events.ts';

interface Described {
  name: string;
  type: 'counter' | 'gauge';
  help: string;
}

/** One number, or one for each value of a label. */
type Measure = Described & ({ value: number } | { label: string; values: Tally });

const counter = (name: string, help: string): Described => ({ name, type: 'counter', help });
const gauge = (name: string, help: string): Described => ({ name, type: 'gauge', help });

/** All that is reported of a run, to whichever server. */
export function measuresOf({ counters, lost, durationMs, active, concurrency, paused, workers }: Progress): Measure[] {
  const numericStats = Object.entries(counters.stats).flatMap(([name, value]) =>
    ['number', 'bigint'].includes(typeof value) && Number.isFinite(Number(value)) ? [[name, Number(value)]] : [],
  );
  return [
    { ...counter('pages', 'Pages read.'), value: counters.pages },
    { ...counter('items', 'Items that passed the pipeline.'), value: counters.items },
    { ...counter('failed_pages', 'Pages that could not be read.'), value: counters.failed },
    { ...counter('requests', 'Requests, with robots.txt, retries and redirects.'), value: counters.requests },
    { ...counter('retries', 'Requests that were made again.'), value: counters.retries },
    { ...counter('response_bytes', 'The size of all responses.'), value: counters.bytes },
    { ...counter('response_seconds', 'The time of all requests.'), value: counters.latency_ms / 1000 },
    { ...counter('running_seconds', 'Time spent running, over all resumes.'), value: durationMs / 1000 },
    { ...gauge('lost', 'Pages and items that are lost.'), value: lost },
    { ...gauge('queued', 'Requests in the queue.'), value: counters.queued },
    { ...gauge('active', 'Requests under way.'), value: active },
    { ...gauge('concurrency', 'The most requests that may be under way.'), value: concurrency },
    { ...gauge('paused', '1 while the crawl is paused.'), value: Number(paused) },
    ...(workers ? [{ ...gauge('workers', 'The workers of a distributed run.'), value: workers.length }] : []),
    { ...counter('responses', 'Responses by status code.'), label: 'status', values: counters.statuses },
    { ...counter('failures', 'Failed pages by reason.'), label: 'reason', values: counters.failures },
    { ...counter('skipped', 'Skipped URLs by reason.'), label: 'reason', values: counters.skipped },
    { ...counter('dropped', 'Dropped items by reason.'), label: 'reason', values: counters.dropped },
    { ...counter('field_values', 'Items that have a value, by field.'), label: 'field', values: counters.coverage },
    { ...gauge('stat', 'The numbers that rules recorded.'), label: 'name', values: Object.fromEntries(numericStats) },
  ];
}
