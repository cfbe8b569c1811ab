// Keeps a run's cookies in a file, so that a resume goes on with them.
import fs from 'node:fs';
import { CrawlError, codeOf, messageOf } from '../../core/errors.ts';
import type { CookieJar, StoredCookie } from '../../fetch/cookies.ts';
import type { StateStore } from '../../state/state-store.ts';

const VERSION = 1;
/** Saving takes at most about one part in this many of the run's time, however large the jar is. */
const SAVING_SHARE = 50;

interface CookieFile {
  version: number;
  run: string;
  /** The jar after the login and the spider's own cookie file, before any page. */
  initial: StoredCookie[];
  cookies: StoredCookie[];
}

const idOf = ({ domain, hostOnly, path, name }: StoredCookie) => [domain, hostOnly, path, name].join('\n');
const valuesOf = (cookies: StoredCookie[]) => new Map(cookies.map((cookie) => [idOf(cookie), cookie.value]));

/** Saves the cookies that pages set. They may be credentials, so they stay out of the database, in a file for the user alone. */
export class SavedCookies {
  #initial: StoredCookie[] | undefined;
  #savedChanges = 0;
  #nextSaveAt = 0;

  constructor(
    private readonly jar: CookieJar,
    private readonly state: Pick<StateStore, 'folder' | 'codec'>,
    private readonly run: string,
  ) {}

  /** Call it after logging in. What the new login or a renewed cookie file has changed wins over what was saved. */
  restore(): void {
    const saved = this.#read();
    this.#initial = this.jar.export();
    this.#savedChanges = this.jar.changes;
    if (!saved) return;
    const [before, now] = [valuesOf(saved.initial), valuesOf(this.#initial)];
    const isRenewed = (id: string) => now.has(id) && now.get(id) !== before.get(id);
    this.jar.import(saved.cookies.filter((cookie) => !isRenewed(idOf(cookie))));
  }

  /** Writes the file if a cookie has changed. Unless it `isLast`, a large jar may be left for a later call. */
  save({ isLast }: { isLast: boolean }): void {
    const startedAt = performance.now();
    if (!this.#initial || this.jar.changes === this.#savedChanges || (startedAt < this.#nextSaveAt && !isLast)) return;
    this.#savedChanges = this.jar.changes;
    const file = this.state.folder.cookies;
    const content: CookieFile = { version: VERSION, run: this.run, initial: this.#initial, cookies: this.jar.export() };
    try {
      fs.rmSync(`${file}.tmp`, { force: true });
      fs.writeFileSync(`${file}.tmp`, this.state.codec.pack(content), { mode: 0o600, flag: 'wx' });
      fs.renameSync(`${file}.tmp`, file);
    } catch (error) {
      throw new CrawlError(`The run's cookies could not be saved: ${messageOf(error)}`);
    }
    const tookMs = performance.now() - startedAt;
    this.#nextSaveAt = startedAt + tookMs * SAVING_SHARE;
  }

  #read(): CookieFile | undefined {
    const file = this.state.folder.cookies;
    try {
      const saved = this.state.codec.unpack<CookieFile>(fs.readFileSync(file, 'utf8'));
      if (saved.version > VERSION) throw new Error('a newer version wrote it');
      if (!Array.isArray(saved.initial) || !Array.isArray(saved.cookies)) throw new Error('it holds no cookies');
      return saved.run === this.run ? saved : undefined;
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw new CrawlError(
        `${file} cannot be read: ${messageOf(error)}. Delete it to go on without the run's cookies.`,
      );
    }
  }
}

export function removeSavedCookies({ folder }: Pick<StateStore, 'folder'>): void {
  for (const file of [folder.cookies, `${folder.cookies}.tmp`]) fs.rmSync(file, { force: true });
}
