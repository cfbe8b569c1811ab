// Starts `crawl run` as a child process, and reads what it printed.
import { type ChildProcess, spawn } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { SpiderFolder } from '../state/folder.ts';
import type { CatalogEntry } from './catalog.ts';

const LONGEST_STDERR = 4000;

export interface ChildOptions {
  env: NodeJS.ProcessEnv;
  allowPrivateNetwork?: boolean;
  allowAddresses?: readonly string[];
}

const logOf = (folder: SpiderFolder) => path.join(folder.dir, 'serve.log');

/** Starts `crawl run`. It shares no pipe or process group with the server, so it outlives a server that is killed. */
export function startCrawl(
  entry: CatalogEntry,
  folder: SpiderFolder,
  resume: boolean,
  options: ChildOptions,
): ChildProcess {
  const args = [
    createRequire(import.meta.url).resolve('#dist/crawl.js'),
    'run',
    '--quiet',
    '--served',
    `--state-dir=${folder.stateDir}`,
    ...Object.entries(entry.params).map(([name, value]) => `--arg=${name}=${value}`),
    ...(options.allowAddresses ?? []).map((address) => `--allow-address=${address}`),
    ...(options.allowPrivateNetwork ? ['--allow-private-network'] : []),
    ...(resume ? ['--resume'] : []),
    '--',
    entry.file,
  ];
  const log = fs.openSync(logOf(folder), 'w');
  try {
    const { env } = options;
    return spawn(process.execPath, args, { env, stdio: ['ignore', 'ignore', log], detached: true, windowsHide: true });
  } finally {
    fs.closeSync(log);
  }
}

/** The end of what the last crawl wrote to standard error. */
export const stderrOf = (folder: SpiderFolder): string =>
  fs.readFileSync(logOf(folder), 'utf8').slice(-LONGEST_STDERR).trim();

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
