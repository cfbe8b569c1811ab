// Starts the server's child processes, and reads what they printed.
import { type ChildProcess, spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { Readable } from 'node:stream';
import { builtFile } from '../core/built-file.ts';
import { messageOf } from '../core/errors.ts';
import type { SpiderFolder } from '../state/folder.ts';
import type { CatalogEntry } from './catalog.ts';

const LONGEST_STDERR = 4000;

export interface ChildOptions {
  env: NodeJS.ProcessEnv;
  allowPrivateNetwork?: boolean;
  allowAddresses?: readonly string[];
}

/** Each is one argument with its flag, so no value can be taken for a flag. */
export const paramArguments = (params: Record<string, string>): string[] =>
  Object.entries(params).map(([name, value]) => `--arg=${name}=${value}`);

const logOf = (folder: SpiderFolder) => path.join(folder.dir, 'serve.log');

/** Starts `crawl run`. It shares no pipe or process group with the server, so it outlives a server that is killed. */
export function startCrawl(
  entry: CatalogEntry,
  folder: SpiderFolder,
  resume: boolean,
  options: ChildOptions,
): ChildProcess {
  const args = [
    builtFile('crawl.js'),
    'run',
    '--quiet',
    '--served',
    `--state-dir=${folder.stateDir}`,
    ...paramArguments(entry.params),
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

/** A process that works for one request. */
export interface Task {
  stdout: Readable;
  /** Never rejects. `code` is null if the process was killed or did not start, and `message` is its standard error. */
  ended: Promise<{ code: number | null; message: string }>;
}

/** Starts one of the built programs, and kills it when the signal says so. */
export function startTask(
  program: string,
  args: string[],
  options: { signal: AbortSignal; env: NodeJS.ProcessEnv },
): Task {
  const child = spawn(process.execPath, [builtFile(`${program}.js`), ...args], {
    ...options,
    stdio: ['ignore', 'pipe', 'pipe'],
    killSignal: 'SIGKILL',
    windowsHide: true,
  });
  let message = '';
  const note = (text: string) => {
    message = (message + text).slice(-LONGEST_STDERR);
  };
  child.stderr.setEncoding('utf8').on('data', note);
  child.on('error', (error) => note(messageOf(error)));
  const ended: Task['ended'] = new Promise((resolve) =>
    child.on('close', (code, signal) =>
      resolve({ code, message: message.trim() || (signal ? `Its process was ended by ${signal}.` : '') }),
    ),
  );
  return { stdout: child.stdout, ended };
}

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
