// The tables of failed and skipped URLs.
import { fromStoredRequest, type StoredRequest, toStoredRequest } from '../core/request.ts';
import type { Failure, Skip } from '../core/summary.ts';
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';
import type { QueuedRequest } from './frontier.ts';
import type { RunRecord } from './runs.ts';

/** A run lists this many skipped URLs for each reason. It counts them all, and lists every failure. */
export const LISTED_SKIPS = 1000;

export interface Window {
  offset?: number;
  limit?: number;
}

/** The URLs that a run failed to read or left out. What is given to it has its secrets concealed already. */
export class Incidents {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  addFailure(run: RunRecord, { url, reason, message, referrer }: Failure, queued: QueuedRequest): void {
    const stored = this.codec.pack({ ...queued, request: toStoredRequest(queued.request) });
    const values = [run.number, url, reason, message, referrer ?? null, stored];
    this.database.run(
      'INSERT INTO failures (run, url, reason, message, referrer, queued) VALUES (?, ?, ?, ?, ?, ?)',
      values,
    );
  }

  addSkip(run: RunRecord, { url, reason, referrer }: Skip): void {
    this.database.run('INSERT INTO skips (run, url, reason, referrer) VALUES (?, ?, ?, ?)', [
      run.number,
      url,
      reason,
      referrer ?? null,
    ]);
  }

  failures(run: RunRecord, { offset = 0, limit = -1 }: Window = {}): Failure[] {
    const sql = 'SELECT url, reason, message, referrer FROM failures WHERE run = ? ORDER BY rowid LIMIT ? OFFSET ?';
    return this.database
      .rows<[string, string, string, string | null]>(sql, [run.number, limit, offset])
      .map(([url, reason, message, referrer]) => ({ url, reason, message, referrer: referrer ?? undefined }));
  }

  skips(run: RunRecord, { offset = 0, limit = -1 }: Window = {}): Skip[] {
    const sql = 'SELECT url, reason, referrer FROM skips WHERE run = ? ORDER BY rowid LIMIT ? OFFSET ?';
    return this.database
      .rows<[string, string, string | null]>(sql, [run.number, limit, offset])
      .map(([url, reason, referrer]) => ({ url, reason, referrer: referrer ?? undefined }));
  }

  /** Removes the run's failures, and gives their requests. */
  *takeFailures(run: RunRecord): Generator<QueuedRequest> {
    for (;;) {
      const sql = 'SELECT rowid, queued FROM failures WHERE run = ? ORDER BY rowid LIMIT 1';
      const row = this.database.row<[number, string]>(sql, [run.number]);
      if (!row) return;
      this.database.run('DELETE FROM failures WHERE rowid = ?', [row[0]]);
      const stored = this.codec.unpack<Omit<QueuedRequest, 'request'> & { request: StoredRequest }>(row[1]);
      yield { ...stored, request: fromStoredRequest(stored.request) };
    }
  }

  remove(run: RunRecord): void {
    for (const table of ['failures', 'skips']) this.database.run(`DELETE FROM ${table} WHERE run = ?`, [run.number]);
  }
}
