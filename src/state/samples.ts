// The table of counters over time.
import type { Counters } from '../core/summary.ts';
import type { Database } from './database.ts';
import type { RunRecord } from './runs.ts';

const MOST_SAMPLES = 600;

/** The counters after this many seconds of running. */
export type Sample = { second: number; duration_ms: number } & Pick<
  Counters,
  'pages' | 'items' | 'failed' | 'queued' | 'requests' | 'latency_ms' | 'statuses'
>;

/** A run's counters over time, for charts. The longer the run, the further apart they are. */
export class Samples {
  constructor(private readonly database: Database) {}

  add(run: RunRecord): void {
    const second = Math.ceil(run.durationMs / 1000);
    const spacing = 2 ** Math.max(0, Math.ceil(Math.log2(second / MOST_SAMPLES)));
    const { pages, items, failed, queued, requests, latency_ms, statuses } = run.counters;
    const duration_ms = run.durationMs;
    const data = JSON.stringify({ duration_ms, pages, items, failed, queued, requests, latency_ms, statuses });
    this.database.run('DELETE FROM samples WHERE run = ? AND second % ? != 0', [run.number, spacing]);
    this.database.run('INSERT OR REPLACE INTO samples (run, second, data) VALUES (?, ?, ?)', [
      run.number,
      second,
      data,
    ]);
  }

  of(run: RunRecord): Sample[] {
    return this.database
      .rows<[number, string]>('SELECT second, data FROM samples WHERE run = ? ORDER BY second', [run.number])
      .map(([second, data]) => ({ second, ...JSON.parse(data) }));
  }

  remove(run: RunRecord): void {
    this.database.run('DELETE FROM samples WHERE run = ?', [run.number]);
  }
}
