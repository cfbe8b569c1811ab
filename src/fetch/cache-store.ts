// The SQLite file behind the response cache.

import { isUtf8 } from 'node:buffer';
import { hash } from 'node:crypto';
import type { HttpRequest } from '../core/request.ts';
import type { ResponseHead, ResponseHeaders } from '../core/response.ts';
import { headerBytes } from '../core/response.ts';
import type { SecretMask } from '../core/secrets.ts';
import { type Database, openVersioned } from '../state/database.ts';
import type { FetchPlan } from './compile.ts';

export interface CachedResponse extends ResponseHead {
  /** Absent if it was not downloaded. */
  body?: Buffer;
  storedAt: number;
  /** Whether the response set a cookie. */
  setCookie: boolean;
}

// Bodies have their own table, so that marking a response as used does not rewrite its body.
const MIGRATIONS = [
  `CREATE TABLE responses (
     key TEXT PRIMARY KEY, status INTEGER NOT NULL, headers TEXT NOT NULL, set_cookie INTEGER NOT NULL,
     stored_at INTEGER NOT NULL, used_at INTEGER NOT NULL
   );
   CREATE TABLE bodies (key TEXT PRIMARY KEY, form TEXT NOT NULL, bytes BLOB NOT NULL);`,
];

/** How a body is stored: as it came, or as text in that encoding with its secrets concealed. */
type BodyForm = 'raw' | 'utf8' | 'latin1';
type ResponseRow = [number, string, number, number, BodyForm | null, Uint8Array | null];

/** Stores responses in SQLite, with no cookie and no secret. Requests are known only by a digest. */
export class CacheStore {
  readonly #database: Database;
  readonly #spiderHeaders: Record<string, string>;
  readonly #openedAt = Date.now();
  #isClosed = false;

  constructor(
    file: string,
    plan: FetchPlan,
    private readonly mask: SecretMask,
  ) {
    this.#database = openVersioned(file, MIGRATIONS);
    // Basic authentication encodes its secret, and a digest of a weak password could be searched.
    const { authorization: _credentials, ...others } = plan.headers;
    this.#spiderHeaders = others;
  }

  /** Secrets are concealed first, so that a new token finds the old responses. */
  keyOf({ method = 'GET', url, headers, body = '', again, search }: HttpRequest): string {
    const named = Object.entries({ ...this.#spiderHeaders, ...headers }).sort(([a], [b]) => (a < b ? -1 : 1));
    if (again !== undefined) named.push(['', String(again)]);
    if (search) named.push(['', search.id]);
    return hash('sha256', JSON.stringify([method, url, body, ...named.flat()].map(this.mask.conceal)), 'base64url');
  }

  get(key: string, url: string): CachedResponse | undefined {
    const row = this.#database.row<ResponseRow>(
      'SELECT status, headers, set_cookie, stored_at, form, bytes FROM responses LEFT JOIN bodies USING (key) WHERE key = ?',
      [key],
    );
    if (!row) return undefined;
    const [status, json, setCookie, storedAt, form, bytes] = row;
    const headers = JSON.parse(json, (_name, value) => (typeof value === 'string' ? this.#revealHeader(value) : value));
    let body = form ? Buffer.from(bytes ?? []) : undefined;
    if (body && form && form !== 'raw') body = Buffer.from(this.mask.reveal(body.toString()), form);
    return { url, status, headers, body, storedAt, setCookie: setCookie === 1 };
  }

  put(key: string, { status, headers }: ResponseHead, body: Uint8Array | undefined, now = Date.now()): void {
    const head = [key, status, this.#serialize(headers), headers['set-cookie'] ? 1 : 0, now, now];
    this.#database.transaction(() => {
      this.#database.run('INSERT OR REPLACE INTO responses VALUES (?, ?, ?, ?, ?, ?)', head);
      if (body) this.#database.run('INSERT OR REPLACE INTO bodies VALUES (?, ?, ?)', [key, ...this.#concealBody(body)]);
      else this.#database.run('DELETE FROM bodies WHERE key = ?', [key]);
    });
  }

  renew(key: string, headers: ResponseHeaders, now: number): void {
    const values = [this.#serialize(headers), now, now, key];
    this.#database.run('UPDATE responses SET headers = ?, stored_at = ?, used_at = ? WHERE key = ?', values);
  }

  touch(key: string): void {
    this.#database.run('UPDATE responses SET used_at = ? WHERE key = ?', [Date.now(), key]);
  }

  remove(key: string): void {
    this.#database.transaction(() => {
      this.#database.run('DELETE FROM bodies WHERE key = ?', [key]);
      this.#database.run('DELETE FROM responses WHERE key = ?', [key]);
    });
  }

  /** Removes what has not been used for `keepMs`. That happens last, so a run after a long pause still revalidates. */
  close(keepMs: number | undefined): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    try {
      if (keepMs !== undefined) this.#removeUnusedSince(Math.min(Date.now() - keepMs, this.#openedAt));
    } finally {
      this.#database.close();
    }
  }

  #removeUnusedSince(time: number): void {
    this.#database.transaction(() => {
      this.#database.run('DELETE FROM bodies WHERE key IN (SELECT key FROM responses WHERE used_at < ?)', [time]);
      this.#database.run('DELETE FROM responses WHERE used_at < ?', [time]);
    });
    this.#database.exec('PRAGMA incremental_vacuum');
  }

  #serialize({ 'set-cookie': _cookies, 'set-cookie2': _old, ...headers }: ResponseHeaders): string {
    return JSON.stringify(headers, (_name, value) => (typeof value === 'string' ? this.#concealHeader(value) : value));
  }

  /** A value in UTF-8 is searched as text, and marked by a leading line break, which no header has. */
  #concealHeader(value: string): string {
    const bytes = /[\x80-\xff]/.test(value) ? Buffer.from(value, 'latin1') : undefined;
    return this.mask.conceal(bytes && isUtf8(bytes) ? `\n${bytes}` : value);
  }

  #revealHeader(stored: string): string {
    const value = this.mask.reveal(stored);
    return value.startsWith('\n') ? headerBytes(value.slice(1)) : value;
  }

  #concealBody(body: Uint8Array): [BodyForm, Buffer] {
    const bytes = Buffer.from(body.buffer, body.byteOffset, body.byteLength);
    if (this.mask.isEmpty) return ['raw', bytes];
    const form = isUtf8(bytes) ? 'utf8' : 'latin1';
    const text = bytes.toString(form);
    const concealed = this.mask.conceal(text);
    return concealed === text ? ['raw', bytes] : [form, Buffer.from(concealed)];
  }
}
