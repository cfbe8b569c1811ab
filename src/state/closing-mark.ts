// The file that marks a finished run whose end is not yet reported.
import fs from 'node:fs';
import path from 'node:path';
import type { SpiderFolder } from './folder.ts';

/**
 * Marks a run that is saved as finished while its caller has not yet been told so. To that caller a run that is
 * killed then is unfinished, and a `--resume` that began a new one would append every item again.
 * It is a file because it outlives the database connection and the lock.
 */
export class ClosingMark {
  readonly #file: string;

  constructor(folder: SpiderFolder, runId: string) {
    this.#file = path.join(folder.runDir(runId), 'closing');
  }

  get isSet(): boolean {
    return fs.existsSync(this.#file);
  }

  /** Neither this nor `clear` may fail a run that has done its work. */
  set(): void {
    try {
      fs.mkdirSync(path.dirname(this.#file), { recursive: true });
      fs.writeFileSync(this.#file, '');
    } catch {}
  }

  clear(): void {
    try {
      fs.rmSync(this.#file, { force: true });
    } catch {}
  }
}
