// Finds the saved state and the run that a command's arguments name.
import fs from 'node:fs';
import { UsageError } from '../core/errors.ts';
import { didYouMean } from '../core/suggest.ts';
import type { Spider } from '../spec/spider.generated.ts';
import { SpiderFolder, spiderFolders } from '../state/folder.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';

export const STORED_SPIDER = ['<spider>', "the spider's file or name"] as const;

/** Finds the state of a spider that is given by its file or by its name. */
export async function findStoredSpider(
  given: string,
  stateDir: string,
): Promise<{ folder: SpiderFolder; spider?: Spider }> {
  const isFile = fs.statSync(given, { throwIfNoEntry: false })?.isFile();
  const spider = isFile ? (await (await import('../spider/load.ts')).loadSpider(given)).spider : undefined;
  const name = spider?.name ?? given;
  const known = spiderFolders(stateDir).map((folder) => folder.spider);
  if (known.includes(name)) return { folder: new SpiderFolder(stateDir, name), spider };
  const missing = isFile
    ? `\`${name}\` has no runs in ${stateDir}`
    : `\`${name}\` is no file, and no spider with runs in ${stateDir}`;
  throw new UsageError(`${missing}${didYouMean(name, known) || '.'}`);
}

/** The run with this id; without one, the newest that finished, or else the newest. */
export function chooseRun(state: StateStore, id: string | undefined): RunRecord {
  const runs = state.runs.all();
  const run =
    id === undefined
      ? (runs.find(({ status }) => status === 'finished') ?? runs[0])
      : runs.find((other) => other.id === id);
  if (run) return run;
  const kept = runs.length > 0 ? `; the runs that are kept are ${runs.map((other) => other.id).join(', ')}` : '';
  throw new UsageError(`\`${state.folder.spider}\` has no run${id === undefined ? 's' : ` \`${id}\``}${kept}.`);
}
