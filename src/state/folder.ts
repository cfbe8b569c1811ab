// The paths of a spider's state on disk.
import fs from 'node:fs';
import path from 'node:path';
import { CrawlError, messageOf } from '../core/errors.ts';

export const DEFAULT_STATE_DIR = '.crawl';

/** Where one spider's state lives: a folder under its name in the state folder. */
export class SpiderFolder {
  readonly dir: string;
  readonly database: string;
  readonly lock: string;
  readonly control: string;
  readonly cookies: string;
  /** Holds the notices of change that wait to be delivered. */
  readonly unsent: string;

  constructor(
    readonly stateDir: string,
    readonly spider: string,
  ) {
    this.dir = path.join(stateDir, spider);
    this.database = path.join(this.dir, 'state.db');
    this.lock = path.join(this.dir, 'lock');
    this.control = path.join(this.dir, 'control.json');
    this.cookies = path.join(this.dir, 'cookies.json');
    this.unsent = path.join(this.dir, 'unsent');
  }

  /** A run's own files, such as its log and its guard report. They are pruned with it. */
  runDir(runId: string): string {
    return path.join(this.dir, 'runs', runId);
  }

  get exists(): boolean {
    return fs.existsSync(this.database);
  }

  make(): void {
    try {
      fs.mkdirSync(this.dir, { recursive: true });
    } catch (error) {
      throw new CrawlError(`The state folder could not be made: ${messageOf(error)}. Choose another with --state-dir.`);
    }
  }
}

/** The spiders that have state in this folder. */
export function spiderFolders(stateDir: string): SpiderFolder[] {
  if (!fs.statSync(stateDir, { throwIfNoEntry: false })?.isDirectory()) return [];
  return fs
    .readdirSync(stateDir)
    .sort()
    .map((name) => new SpiderFolder(stateDir, name))
    .filter((folder) => folder.exists);
}
