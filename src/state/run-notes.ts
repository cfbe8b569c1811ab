// Small facts that the newest run keeps for as long as it can be continued.
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';

/** The prefixes of the keys. They are part of the state format, and no request's key begins with one. */
export type NoteKind = 'origin' | 'pause' | 'lost' | 'depth' | 'links';

/** Stores one kind of note by key. The notes share the table of requests' outcomes, and are cleared with the queue. */
export class RunNotes<Note> {
  constructor(
    private readonly state: { database: Database; codec: Codec },
    private readonly kind: NoteKind,
    /** For a writer that may outlive the run's transaction. */
    private readonly isOpen = () => true,
  ) {}

  get(key: string): Note | undefined {
    if (!this.isOpen()) return undefined;
    const { database, codec } = this.state;
    const text = database.value<string>('SELECT outcome FROM outcomes WHERE key = ?', [this.#stored(key)]);
    return text === undefined ? undefined : codec.unpack(text);
  }

  all(): [key: string, note: Note][] {
    const { database, codec } = this.state;
    const prefix = `${this.kind} `;
    const rows = database.rows<[string, string]>('SELECT key, outcome FROM outcomes WHERE key >= ? AND key < ?', [
      prefix,
      `${this.kind}!`,
    ]);
    return rows.map(([key, text]) => [codec.mask.reveal(key.slice(prefix.length)), codec.unpack(text)]);
  }

  set(key: string, note: Note): void {
    if (!this.isOpen()) return;
    const { database, codec } = this.state;
    database.run('INSERT OR REPLACE INTO outcomes (key, outcome) VALUES (?, ?)', [this.#stored(key), codec.pack(note)]);
  }

  #stored(key: string): string {
    return `${this.kind} ${this.state.codec.mask.conceal(key)}`;
  }
}
