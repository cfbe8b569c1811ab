// Starts and stops `crawl serve`: the folder's lock, the supervisor and the HTTP server.
import { hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { CrawlError, UsageError } from '../core/errors.ts';
import { SpiderFolder } from '../state/folder.ts';
import { AlreadyRunning, lockSpider } from '../state/lock.ts';
import { isPlainLoopback } from './access.ts';
import { listen } from './http.ts';
import { HEALTH_PATH, routes } from './routes.ts';
import { StateStores } from './state-stores.ts';
import { Supervisor } from './supervisor.ts';

export interface ServeOptions {
  host: string;
  port: number;
  token?: string;
  stateDir: string;
  params: Record<string, string>;
  allowPrivateNetwork?: boolean;
  allowAddresses?: readonly string[];
  env: NodeJS.ProcessEnv;
  log(message: string): void;
}

export interface RunningServer {
  /** Resolves once the server and its crawls have stopped. */
  ended: Promise<void>;
  /** A second call stops the crawls at once. */
  close(): void;
}

/** Two servers for one folder would run everything twice. No spider's name starts with a dot. */
function lockFolder(folder: string, stateDir: string): () => void {
  const own = new SpiderFolder(path.join(stateDir, '.serve'), hash('sha256', fs.realpathSync(folder)).slice(0, 16));
  own.make();
  try {
    return lockSpider(own);
  } catch (error) {
    if (!(error instanceof AlreadyRunning)) throw error;
    throw new CrawlError(`Another \`crawl serve\` already runs ${folder} with its state in ${stateDir}.`);
  }
}

/** Runs the spiders of a folder on their schedules, and serves the dashboard. */
export async function serve(folder: string, options: ServeOptions): Promise<RunningServer> {
  const { host, token, stateDir, params, log } = options;
  if (!fs.existsSync(folder)) throw new UsageError(`${folder}: no such folder`);
  if (token === undefined && !isPlainLoopback(host))
    throw new UsageError(`Others can reach ${host}, so it needs a token: set CRAWL_TOKEN, or pass --token.`);
  if (token !== undefined && !/^[!-~]+$/.test(token))
    throw new UsageError('The token must be letters, digits or ASCII punctuation, with no spaces.');
  const unlock = lockFolder(folder, stateDir);
  const stores = new StateStores(stateDir);
  const supervisor = new Supervisor(folder, params, { ...options, stores });
  await supervisor.open();
  const server = await listen(routes(supervisor, stores), { ...options, openPath: HEALTH_PATH }).catch(
    (error: unknown) => {
      unlock();
      throw error;
    },
  );
  log(`The dashboard is at ${server.url}`);
  const ended = supervisor.run().finally(() => {
    server.close();
    stores.close();
    unlock();
  });
  return { ended, close: () => supervisor.close() };
}
