// The table of the `once` pages that the newest run has read.
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';
import { LISTED_SKIPS } from './incidents.ts';
import type { RunRecord } from './runs.ts';

/**
 * A `flawed` page did not give what it should. A `reopened` one did, but must be fetched again all the same: an output
 * missed its items, or it leads to a page that is still wanted.
 */
export type PageState = 'finished' | 'reopened' | 'flawed';

const QUEUED_REFERRERS = "SELECT queued ->> '$[1].referrer' AS url FROM frontier WHERE url IS NOT NULL";

/** These URLs, and those of the pages by which the run came to them. */
const wayTo = (urls: string) => `WITH RECURSIVE way (url) AS (
  ${urls} UNION SELECT referrer FROM way JOIN run_pages USING (url)) SELECT url FROM way`;

/** The `once` pages of the newest run. They are finished for good only when the next run begins. */
export class RunPages {
  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
  ) {}

  get isEmpty(): boolean {
    return this.database.value('SELECT 1 FROM run_pages') === undefined;
  }

  get areAllFinished(): boolean {
    return this.database.value("SELECT 1 FROM run_pages WHERE state != 'finished'") === undefined;
  }

  /** Of several pages with one key, a flawed one decides. */
  add(key: string, { url, referrer }: { url: string; referrer?: string }, state: PageState): void {
    const { conceal } = this.codec.mask;
    this.database.run(
      `INSERT INTO run_pages (key, url, referrer, at, state) VALUES (?, ?, ?, ?, ?)
       ON CONFLICT DO UPDATE SET state = excluded.state WHERE state = 'finished'`,
      [conceal(key), conceal(url), referrer === undefined ? null : conceal(referrer), Date.now(), state],
    );
  }

  flaw(keys: readonly string[]): void {
    this.#update("state = 'flawed' WHERE", keys);
  }

  reopen(keys: readonly string[]): void {
    this.#update("state = 'reopened' WHERE state = 'finished' AND", keys);
  }

  /** Leaves out the pages that version 1 read: it is not known which items are theirs, so those would be repeated. */
  flawAll(): void {
    this.database.exec("UPDATE run_pages SET state = 'flawed' WHERE seq IS NULL");
  }

  get hasFlawedInherited(): boolean {
    return this.database.value("SELECT 1 FROM run_pages WHERE state = 'flawed' AND seq IS NOT NULL") !== undefined;
  }

  /** Flaws the pages that version 1 read, whose last item lies past `deliveredSeq`. */
  flawInheritedPast(deliveredSeq: number): void {
    this.database.run("UPDATE run_pages SET state = 'flawed' WHERE seq > ?", [deliveredSeq]);
  }

  /** Flaws the pages whose rows still wait for a page or a file. */
  flawWaiting(): void {
    this.database.exec(
      `UPDATE run_pages SET state = 'flawed' WHERE url IN (SELECT url FROM waiting WHERE NOT written)
       OR key IN (SELECT value FROM waiting, json_each(iif(json_valid(partial), partial, '{}'), '$.once') WHERE NOT written)`,
    );
  }

  /** A limit is about to drop the queued requests. */
  noteCutOff(): void {
    if (!this.isEmpty) this.database.exec(`INSERT OR IGNORE INTO cut_off_pages ${QUEUED_REFERRERS}`);
  }

  /** Reopens the pages with a link that the run lost, or never came to because it did not finish. */
  reopenReferrersOfLost(run: { number: number; status: string }): void {
    if (run.status === 'finished') this.noteCutOff();
    const ofLost = `SELECT referrer FROM failures WHERE run = ${run.number} AND lost`;
    const referrers = run.status === 'finished' ? ofLost : `${ofLost} UNION ${QUEUED_REFERRERS}`;
    this.#reopenUrls(referrers);
    // Version 1 did not note the way to a page, so any of its pages may be on it.
    if (this.database.value(`SELECT 1 FROM run_pages WHERE seq IS NOT NULL AND url IN (${referrers})`) !== undefined)
      this.#reopenUrls('SELECT url FROM run_pages WHERE seq IS NOT NULL');
  }

  /** Reopens the pages that a limit cut off, unless that has happened to them before: a crawl with a limit must get on. */
  reopenCutOff(scope: string): void {
    this.database.run(
      `UPDATE run_pages SET state = 'reopened' WHERE state = 'finished' AND url IN (SELECT url FROM cut_off_pages)
       AND NOT EXISTS (SELECT 1 FROM taken_items WHERE scope = ? AND page = key)`,
      [scope],
    );
  }

  /** Reopens the pages by which the run came to those that are not finished, so that the next run gets there too. */
  reopenReferrersOfOpen(): void {
    this.#withUrlIndex(() => this.#reopenUrls(wayTo("SELECT referrer FROM run_pages WHERE state != 'finished'")));
  }

  /** The keys of the finished pages on the way to a link that a limit kept the run from. */
  finishedBeforeLimit({ number, counters }: Pick<RunRecord, 'number' | 'counters'>): string[] {
    const { depth: tooDeep = 0 } = counters.skipped;
    if (tooDeep === 0 && this.database.value('SELECT 1 FROM cut_off_pages') === undefined) return [];
    const lastPages = `SELECT url FROM cut_off_pages UNION SELECT referrer FROM skips WHERE run = ${number} AND reason = 'depth'`;
    // If the list of skips is cut short, any page may be on such a way.
    const urls = tooDeep > LISTED_SKIPS ? 'SELECT url FROM run_pages' : wayTo(lastPages);
    const sql = `SELECT json_group_array(key) FROM run_pages WHERE state = 'finished' AND url IN (${urls})`;
    return this.codec.unpack(this.#withUrlIndex(() => this.database.value<string>(sql)) ?? '[]');
  }

  clear(): void {
    this.database.exec('DELETE FROM run_pages; DELETE FROM cut_off_pages');
  }

  /** The index is made only for this work, as most runs never need it. */
  #withUrlIndex<Result>(work: () => Result): Result {
    this.database.exec('CREATE INDEX run_pages_by_url ON run_pages (url, referrer)');
    const result = work();
    this.database.exec('DROP INDEX run_pages_by_url');
    return result;
  }

  #reopenUrls(select: string): void {
    this.database.exec(`UPDATE run_pages SET state = 'reopened' WHERE state = 'finished' AND url IN (${select})`);
  }

  #update(change: string, keys: readonly string[]): void {
    if (keys.length === 0) return;
    const sql = `UPDATE run_pages SET ${change} key IN (SELECT value FROM json_each(?))`;
    this.database.run(sql, [this.codec.pack(keys)]);
  }
}
