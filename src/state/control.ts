// The file through which `crawl control` pauses, stops or tunes a running crawl.
import fs from 'node:fs';
import type { SpiderFolder } from './folder.ts';

/** What another process wants of a running crawl. It is a file, because the crawl holds the database's write lock. */
export interface Control {
  /** The id of the run that it is for, so that it never reaches a later one. */
  run: string;
  paused?: boolean;
  stop?: boolean;
  concurrency?: number;
}

export function readControl(folder: SpiderFolder, run: string): Control | undefined {
  if (!fs.existsSync(folder.control)) return undefined;
  try {
    const control: Control = JSON.parse(fs.readFileSync(folder.control, 'utf8'));
    return control.run === run ? control : undefined;
  } catch {
    return undefined;
  }
}

/** Adds to what was already asked of the run. */
export function writeControl(folder: SpiderFolder, change: Control): void {
  const temporary = `${folder.control}.${process.pid}`;
  fs.writeFileSync(temporary, JSON.stringify({ ...readControl(folder, change.run), ...change }));
  fs.renameSync(temporary, folder.control);
}

export function clearControl(folder: SpiderFolder): void {
  fs.rmSync(folder.control, { force: true });
}
