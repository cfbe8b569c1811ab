// The table of the URLs that each run has read.
import { hash } from 'node:crypto';
import type { Database } from './database.ts';

const DIGEST_BYTES = 6;

const digestOf = (url: string): string => hash('sha1', url).slice(0, DIGEST_BYTES * 2);

/**
 * Remembers which URLs a run read, so that a later run can tell a page that is now refused from one that always was.
 * Each commit stores one row of digests, because a row for each URL would slow every crawl.
 */
export class ReadPages {
  #unsaved = '';
  #loaded: { run: number; digests: Set<number> } | undefined;

  constructor(
    private readonly database: Database,
    private readonly conceal = (url: string) => url,
  ) {}

  /** The run under way got a page, a file or a redirect from this URL. */
  add(url: string): void {
    this.#unsaved += digestOf(this.conceal(url));
  }

  save(run: { number: number }): void {
    if (this.#unsaved === '') return;
    const values = [run.number, Buffer.from(this.#unsaved, 'hex')];
    this.database.run('INSERT INTO read_pages (run, digests) VALUES (?, ?)', values);
    this.#unsaved = '';
  }

  /** Whether this earlier run read the URL. */
  has(run: { number: number }, url: string): boolean {
    if (this.#loaded?.run !== run.number) this.#loaded = { run: run.number, digests: this.#load(run.number) };
    return this.#loaded.digests.has(Number.parseInt(digestOf(this.conceal(url)), 16));
  }

  remove(run: { number: number }): void {
    this.database.run('DELETE FROM read_pages WHERE run = ?', [run.number]);
  }

  #load(run: number): Set<number> {
    const digests = new Set<number>();
    for (const [bytes] of this.database.rows<[Buffer]>('SELECT digests FROM read_pages WHERE run = ?', [run])) {
      for (let at = 0; at < bytes.length; at += DIGEST_BYTES) digests.add(bytes.readUIntBE(at, DIGEST_BYTES));
    }
    return digests;
  }
}
