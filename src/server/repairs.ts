// Runs `crawl repair` for the dashboard, which shows what it proposes. No spider is changed.
import { text } from 'node:stream/consumers';
import { messageOf } from '../core/errors.ts';
import { shellWord } from '../core/shell.ts';
import type { RepairView } from '../dashboard/api.ts';
import { DEFAULT_STATE_DIR } from '../state/folder.ts';
import type { RunRecord } from '../state/runs.ts';
import { HttpError } from './access.ts';
import type { CatalogEntry } from './catalog.ts';
import { paramArguments, startTask } from './child.ts';
import { hideSecrets, withParams } from './params.ts';
import type { ServedSpider, ServedSpiderOptions } from './served-spider.ts';

/** With this code too there is a report: something is broken. */
const BROKEN_EXIT_CODE = 3;
const NONE: RepairView = { state: 'none', report: null, error: null };

interface Repair {
  run: string;
  /** The spider as it was. A diff does not fit a file that has changed since. */
  entry: CatalogEntry;
  view: RepairView;
}

/** Keeps the last repair that was asked for of each spider. */
export class Repairs {
  readonly #last = new Map<string, Repair>();

  constructor(
    private readonly options: ServedSpiderOptions,
    private readonly closing: AbortSignal,
  ) {}

  view({ name, entry }: ServedSpider, run: RunRecord): RepairView {
    const last = this.#last.get(name);
    return last?.run === run.id && last.entry === entry ? last.view : NONE;
  }

  start({ name, entry }: ServedSpider, run: RunRecord): RepairView {
    if (!entry) throw new HttpError(409, `\`${name}\` cannot be repaired until its file is valid.`);
    if (this.#last.get(name)?.view.state === 'running')
      throw new HttpError(409, `A repair of \`${name}\` is already being looked for.`);
    const repair: Repair = { run: run.id, entry, view: { ...NONE, state: 'running' } };
    this.#last.set(name, repair);
    void this.#propose(withParams(entry, run.params))
      .catch(
        (error: unknown): RepairView => ({ ...NONE, state: 'failed', error: hideSecrets(entry, messageOf(error)) }),
      )
      .then((view) => {
        repair.view = view;
      });
    return repair.view;
  }

  async #propose(entry: CatalogEntry): Promise<RepairView> {
    const { stores, allowPrivateNetwork, env } = this.options;
    const defaults = entry.context.spider.params ?? {};
    const params = Object.entries(entry.params).filter(([name, value]) => value !== defaults[name]?.toString());
    const flags = [
      ...paramArguments(Object.fromEntries(params)),
      ...(stores.stateDir === DEFAULT_STATE_DIR ? [] : [`--state-dir=${stores.stateDir}`]),
      ...(allowPrivateNetwork ? ['--allow-private-network'] : []),
    ];
    const args = ['repair', '--json', ...flags, '--', entry.file];
    const { stdout, ended } = startTask('crawl', args, { signal: this.closing, env });
    const [printed, { code, message }] = await Promise.all([text(stdout), ended]);
    if (code !== 0 && code !== BROKEN_EXIT_CODE) throw new Error(message);
    const words = ['crawl', 'repair', entry.file, ...flags, '--write'];
    const command = words.map((word) => shellWord(hideSecrets(entry, word))).join(' ');
    return { ...NONE, state: 'done', report: { ...JSON.parse(printed), command } };
  }
}
