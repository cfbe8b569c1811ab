// Keeps a notice of change on disk until it is delivered, since the next run will not find those changes again.
import fs from 'node:fs';
import path from 'node:path';
import { parseJson, stringifyJson } from '../../core/json.ts';
import type { RunSummary } from '../../core/summary.ts';
import type { Changes } from './changes.ts';

/** So that a server which comes back after weeks is not flooded. */
const MOST_KEPT = 20;

export interface UnsentNotice {
  summary: RunSummary;
  changes: Changes;
}

/** The unsent messages of one entry of `notify`, each in a file that is named after its run's number. */
export class Outbox {
  constructor(private readonly dir: string) {}

  /** The numbers of their runs, oldest first. */
  runs(): number[] {
    const names = fs.existsSync(this.dir) ? fs.readdirSync(this.dir) : [];
    return names
      .filter((name) => /^\d+\.json$/.test(name))
      .map((name) => Number.parseInt(name, 10))
      .sort((a, b) => a - b);
  }

  /** Gives how many old ones had to make room. */
  add(run: number, notice: UnsentNotice): number {
    const file = this.#fileOf(run);
    fs.mkdirSync(this.dir, { recursive: true });
    fs.writeFileSync(`${file}.new`, stringifyJson(notice), { flush: true });
    fs.renameSync(`${file}.new`, file);
    const surplus = this.runs().slice(0, -MOST_KEPT);
    for (const old of surplus) this.remove(old);
    return surplus.length;
  }

  read(run: number): UnsentNotice {
    return parseJson(fs.readFileSync(this.#fileOf(run), 'utf8')) as unknown as UnsentNotice;
  }

  remove(run: number): void {
    fs.rmSync(this.#fileOf(run), { force: true });
  }

  #fileOf(run: number): string {
    return path.join(this.dir, `${run}.json`);
  }
}
