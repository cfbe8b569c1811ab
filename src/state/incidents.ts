// The tables of failed and skipped URLs.
import type { FailureReason } from '../core/reasons.ts';
import { fromStoredRequest, type StoredRequest, toStoredRequest } from '../core/request.ts';
import type { Failure, Skip } from '../core/summary.ts';
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';
import type { QueuedRequest } from './frontier.ts';
import type { RunRecord } from './runs.ts';
import type { BatchedWrite } from './write-batch.ts';

const ADD_SKIP: BatchedWrite = {
  table: 'skips',
  sql: (each) => `INSERT INTO skips (run, url, reason, referrer) VALUES ${each('(?, ?, ?, ?)')}`,
};

/** A run lists this many skipped URLs for each reason. It counts them all, and lists every failure. */
export const LISTED_SKIPS = 1000;

export interface Window {
  offset?: number;
  limit?: number;
}

interface TakenFailure {
  queued: QueuedRequest;
  reason: FailureReason;
  isLost: boolean;
}

/** The URLs that a run failed to read or left out. What is given to it has its secrets concealed already. */
export class Incidents {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  addFailure(run: RunRecord, { url, reason, message, referrer }: Failure, queued: QueuedRequest, isLost = false): void {
    const stored = this.codec.pack({ ...queued, request: toStoredRequest(queued.request) });
    const values = [run.number, url, reason, message, referrer ?? null, stored, Number(isLost)];
    this.database.run(
      'INSERT INTO failures (run, url, reason, message, referrer, queued, lost) VALUES (?, ?, ?, ?, ?, ?, ?)',
      values,
    );
  }

  get lastFailureId(): number {
    return this.database.value<number>('SELECT max(rowid) FROM failures') ?? 0;
  }

  markLost(failureId: number): void {
    this.database.run('UPDATE failures SET lost = 1 WHERE rowid = ?', [failureId]);
  }

  addSkip(run: RunRecord, { url, reason, referrer }: Skip): void {
    this.database.runBatched(ADD_SKIP, [run.number, url, reason, referrer ?? null]);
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

  /**
   * Removes the run's failures, or only the lost ones, and gives their requests. Those that the site refused come
   * last, so that they cannot get the rest blocked again.
   */
  *takeFailures(run: RunRecord, which: 'all' | 'lost' = 'all'): Generator<TakenFailure> {
    const sql = `SELECT rowid, queued, reason, lost FROM failures
      WHERE run = ? AND rowid > ? AND lost >= ? AND (reason IN ('http_401', 'http_403')) = ? ORDER BY rowid LIMIT 1`;
    for (const isForbidden of [0, 1]) {
      const after = (id: number) =>
        this.database.row<[number, string, FailureReason, number]>(sql, [
          run.number,
          id,
          Number(which === 'lost'),
          isForbidden,
        ]);
      for (let row = after(0); row; row = after(row[0])) {
        const [id, text, reason, lost] = row;
        this.database.run('DELETE FROM failures WHERE rowid = ?', [id]);
        const stored = this.codec.unpack<Omit<QueuedRequest, 'request'> & { request: StoredRequest }>(text);
        yield { queued: { ...stored, request: fromStoredRequest(stored.request) }, reason, isLost: lost === 1 };
      }
    }
  }

  remove(run: RunRecord): void {
    for (const table of ['failures', 'skips']) this.database.run(`DELETE FROM ${table} WHERE run = ?`, [run.number]);
  }
}
