// Lets one run at a time use a spider's state.
import fs from 'node:fs';
import { CrawlError } from '../core/errors.ts';
import { DatabaseError, openDatabase } from './database.ts';
import type { SpiderFolder } from './folder.ts';

// The lock is SQLite's lock on an empty file. The system frees it when its process dies, so it is never stale.

const isBusy = (error: unknown) => error instanceof DatabaseError && error.code.startsWith('SQLITE_BUSY');

/** Another run holds the spider's lock. */
export class AlreadyRunning extends CrawlError {}

/** The exit code of a crawl that `crawl serve` started and that found its spider locked. It is EX_TEMPFAIL. */
export const LOCKED_EXIT_CODE = 75;

/** Takes the spider's lock, and gives the function that frees it. */
export function lockSpider(folder: SpiderFolder): () => void {
  // `isLocked` holds the file for a moment, which this wait outlasts.
  const database = openDatabase(folder.lock, 250);
  try {
    database.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    database.close();
    if (!isBusy(error)) throw error;
    const advice = `Wait for it, stop it with \`crawl control ${folder.spider} stop\`, or use another --state-dir.`;
    throw new AlreadyRunning(`The spider \`${folder.spider}\` is already running in ${folder.stateDir}. ${advice}`);
  }
  return () => database.close();
}

export function isLocked(folder: SpiderFolder): boolean {
  if (!fs.existsSync(folder.lock)) return false;
  const database = openDatabase(folder.lock, 0);
  try {
    database.exec('PRAGMA schema_version');
    return false;
  } catch (error) {
    return isBusy(error);
  } finally {
    database.close();
  }
}
