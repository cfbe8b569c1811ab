// Reads and writes serve.json, which lets the next server take over a spider's runs.
import fs from 'node:fs';
import path from 'node:path';
import type { SpiderFolder } from '../state/folder.ts';
import type { RunParams } from './params.ts';

/** A crawl that the server started, and has not seen to its end. */
export interface Launch {
  /** The number that its run has or will have. */
  run: number;
  /** Absent until the process exists. */
  pid?: number;
  /** If it resumes a run, the process that had the run before. */
  resumedFrom?: number;
  /** The server stopped it, to shut down. */
  suspended?: boolean;
}

/** A run that failed as incomplete, and is to be resumed. */
export interface PendingResume {
  run: number;
  /** How often it has been resumed before. */
  done: number;
  /** When, in milliseconds since 1970. */
  at: number;
}

/** The runs of a spider that the server has yet to start, or to see end. */
export interface PendingRuns {
  launch?: Launch;
  resume?: PendingResume;
  /** A new run is due. */
  waiting?: boolean;
  /** What that run was started with, if it was started by hand and found the spider locked. */
  waitingParams?: RunParams;
  /** What the last crawl was started with, which a resume needs again. */
  params?: RunParams;
  /** With `catch_up`: no run that is due after this time has been started yet. */
  scheduledThrough?: number;
}

const fileOf = (folder: SpiderFolder) => path.join(folder.dir, 'serve.json');

export function readPendingRuns(folder: SpiderFolder): PendingRuns {
  try {
    return { ...JSON.parse(fs.readFileSync(fileOf(folder), 'utf8')) };
  } catch {
    return {};
  }
}

export function writePendingRuns(folder: SpiderFolder, pendingRuns: PendingRuns): void {
  const file = fileOf(folder);
  folder.make();
  fs.writeFileSync(`${file}.new`, JSON.stringify(pendingRuns));
  fs.renameSync(`${file}.new`, file);
}
