// Opens the saved state of the served spiders.
import fs from 'node:fs';
import { SpiderFolder } from '../state/folder.ts';
import { StateStore } from '../state/state-store.ts';

/** Keeps each spider's state open between requests, since the driver is slow to free a closed database's files. */
export class StateStores {
  readonly #open = new Map<string, { state: StateStore; inode: number }>();

  constructor(readonly stateDir: string) {}

  /** Makes the state before a first crawl does, so that the two never set it up at the same time. */
  prepare(folder: SpiderFolder): void {
    folder.make();
    if (!folder.exists) new StateStore(folder).close();
  }

  /** Nothing if the spider has never run. State that was deleted and made anew is opened again. */
  of(spider: string): StateStore | undefined {
    const folder = new SpiderFolder(this.stateDir, spider);
    const stat = fs.statSync(folder.database, { throwIfNoEntry: false });
    const known = this.#open.get(spider);
    if (known && known.inode === stat?.ino) return known.state;
    known?.state.close();
    this.#open.delete(spider);
    // An empty file is one that a first run is making just now.
    if (!stat?.size) return undefined;
    const state = new StateStore(folder);
    this.#open.set(spider, { state, inode: stat.ino });
    return state;
  }

  close(): void {
    for (const { state } of this.#open.values()) state.close();
    this.#open.clear();
  }
}
