// Finds and loads the spiders of the folder that is served.
import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../core/errors.ts';
import { newIdentity } from '../engine/run/run-choice.ts';
import { type SpiderContext, SpiderPath } from '../spec/spider-path.ts';
import { findSpiders, NoSpiderError } from '../spider/find.ts';
import { loadSpider, planSpider } from '../spider/load.ts';
import { LARGEST_SPIDER } from '../spider/read.ts';
import { compileSchedule, type SchedulePlan } from '../spider/schedule.ts';

/** A spider that is ready to run, once it has its required params. */
export interface CatalogEntry {
  name: string;
  file: string;
  /** The files that it extends. */
  parents: string[];
  context: SpiderContext;
  schedule: SchedulePlan | undefined;
  /** Those of the server's params that this spider declares. */
  params: Record<string, string>;
}

/** Why a file, or the whole folder, is not served. */
export interface FileProblem {
  file: string;
  message: string;
}

function versionOf(file: string): string {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  return [stats?.ino, stats?.size, stats?.mtimeMs, stats?.ctimeMs].join();
}

/** The name that a file which cannot be loaded seems to give its spider. */
function guessName(file: string): string {
  const stem = path.parse(file).name;
  try {
    if (fs.statSync(file).size > LARGEST_SPIDER) return stem;
    return /^(?:name| *\{? *"name"): *["']?([\w.-]+)/m.exec(fs.readFileSync(file, 'utf8'))?.[1] ?? stem;
  } catch {
    return stem;
  }
}

const isNamedAfterFile = ({ name, file }: CatalogEntry) => path.parse(file).name === name;

/** Holds the spiders of a folder, as of the last scan. */
export class Catalog {
  /** By name. A spider whose file has not changed keeps its entry. */
  entries = new Map<string, CatalogEntry>();
  problems: FileProblem[] = [];
  /** The problems of the files that cannot be loaded, by the name that each last had or seems to have. */
  invalid = new Map<string, FileProblem>();
  #loaded = new Map<string, { version: string; entry: CatalogEntry }>();

  constructor(
    private readonly folder: string,
    private readonly params: Record<string, string>,
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  async scan(): Promise<void> {
    const problems: FileProblem[] = [];
    const files = await findSpiders([this.folder]).catch((error: unknown) => {
      problems.push({ file: this.folder, message: messageOf(error) });
      // A folder that cannot be read is no reason to drop the spiders that are known.
      return error instanceof NoSpiderError ? [] : [...this.#loaded.keys()];
    });
    const loaded = new Map<string, { version: string; entry: CatalogEntry }>();
    const invalid = new Map<string, FileProblem>();
    const lastNames = new Map([...this.entries, ...this.invalid].map(([name, { file }]) => [file, name]));
    for (const file of files) {
      try {
        const known = this.#loaded.get(file);
        // Taken before loading, so that no change is missed. A new parent then makes the next scan load it again.
        const version = [file, ...(known?.entry.parents ?? [])].map(versionOf).join(' ');
        loaded.set(file, known?.version === version ? known : { version, entry: await this.#load(file) });
      } catch (error) {
        const problem = { file, message: messageOf(error) };
        problems.push(problem);
        invalid.set(lastNames.get(file) ?? guessName(file), problem);
      }
    }
    // A copy of a spider must not take the place of the original.
    const priority = (entry: CatalogEntry) =>
      this.entries.get(entry.name)?.file === entry.file ? 2 : Number(isNamedAfterFile(entry));
    const entries = new Map<string, CatalogEntry>();
    for (const { entry } of [...loaded.values()].sort((a, b) => priority(b.entry) - priority(a.entry))) {
      const { name, file } = entry;
      const holder = entries.get(name);
      if (holder) problems.push({ file, message: `${file}: the name \`${name}\` is taken by ${holder.file}` });
      else entries.set(name, entry);
    }
    for (const name of entries.keys()) invalid.delete(name);
    [this.#loaded, this.entries, this.problems, this.invalid] = [loaded, entries, problems, invalid];
  }

  async #load(file: string): Promise<CatalogEntry> {
    const bare = await loadSpider(file);
    const given = Object.entries(this.params).filter(([name]) => Object.hasOwn(bare.spider.params ?? {}, name));
    const params = Object.fromEntries(given);
    const spider = given.length > 0 ? await loadSpider(file, { params }) : bare;
    const options = { run: newIdentity(), cwd: process.cwd(), env: this.env, mayLackParams: true };
    const { context } = await planSpider(spider, options);
    const schedule = await compileSchedule(new SpiderPath(context).at('schedule'));
    const parents = spider.parents?.map((parent) => parent.file) ?? [];
    return { name: context.spider.name, file, parents, context, schedule, params };
  }
}
