// Rescans the served folder, and has each spider check its schedule.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../core/errors.ts';
import { SpiderFolder } from '../state/folder.ts';
import { Catalog, type CatalogEntry, type FileProblem } from './catalog.ts';
import { INVALID_GRACE_MS, invalidFile, sendFailureNotice } from './failure-notice.ts';
import { noticeContexts } from './notice-settings.ts';
import { scheduleProblem } from './params.ts';
import { ServedSpider, type ServedSpiderOptions } from './served-spider.ts';

const TICK_MS = 200;
const SCAN_MS = 1000;
/** In a large folder, scans are further apart, so that they take at most this share of the time. */
const SCAN_SHARE = 0.05;

function describe({ file, schedule }: CatalogEntry): string {
  return `${file}, ${schedule ? `scheduled for \`${schedule.cron}\` in ${schedule.timezone}` : 'with no schedule'}`;
}

/** Keeps a ServedSpider for each spider of a folder, as its files come, change and go. */
export class Supervisor {
  readonly #spiders = new Map<string, ServedSpider>();
  readonly #catalog: Catalog;
  readonly #closing = new AbortController();

  constructor(
    folder: string,
    private readonly params: Record<string, string>,
    readonly options: ServedSpiderOptions,
  ) {
    this.#catalog = new Catalog(folder, params, options.env);
  }

  /** By name. A spider whose file is invalid stays, and one that has gone stays while its crawl runs. */
  get spiders(): ServedSpider[] {
    return [...this.#spiders.values()]
      .filter((spider) => spider.entry || spider.problem || spider.hasChild)
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  get problems(): FileProblem[] {
    return this.#catalog.problems;
  }

  /** Aborted once the server is stopping. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  async open(): Promise<void> {
    await this.#scan();
    const entries = [...this.#catalog.entries.values()];
    for (const name of Object.keys(this.params)) {
      if (entries.some(({ params }) => Object.hasOwn(params, name))) continue;
      this.options.log(`warning: no valid spider has the param \`${name}\``);
    }
  }

  /** Ends after `close`, once the crawls have stopped. */
  async run(): Promise<void> {
    const tick = () => {
      for (const spider of this.spiders) spider.tick();
    };
    const ticker = setInterval(tick, TICK_MS);
    const invalidAtStart = [...this.#catalog.invalid.keys()];
    const graceEndsAt = Date.now() + INVALID_GRACE_MS;
    let scanMs = 0;
    while (await sleep(Math.max(SCAN_MS, scanMs / SCAN_SHARE), true, this.#closing).catch(() => false)) {
      const before = process.cpuUsage();
      await this.#scan();
      const { user, system } = process.cpuUsage(before);
      scanMs = (user + system) / 1000;
      if (Date.now() >= graceEndsAt) for (const name of invalidAtStart.splice(0)) void this.#notifyOfInvalid(name);
    }
    clearInterval(ticker);
    while (this.spiders.some((spider) => spider.hasChild)) await sleep(20);
  }

  /** A second call stops the crawls at once. */
  close(): void {
    this.#closing.abort();
    for (const spider of this.#spiders.values()) spider.suspend();
  }

  /** A spider that this server has seen valid sends that notice itself. */
  async #notifyOfInvalid(name: string): Promise<void> {
    const problem = this.#catalog.invalid.get(name);
    if (!problem || this.#spiders.get(name)?.wasValid) return;
    const { stores, env, allowPrivateNetwork, allowAddresses } = this.options;
    const log = (message: string) => this.options.log(`${name}: ${message}`);
    const folder = new SpiderFolder(stores.stateDir, name);
    const access = { allowPrivateNetwork, allowAddresses, log };
    for (const context of await noticeContexts(folder, problem.file, { params: this.params, env }))
      sendFailureNotice(context, invalidFile(problem.message), access).catch((error) => log(messageOf(error)));
  }

  async #scan(): Promise<void> {
    const { log, stores } = this.options;
    const reported = new Set(this.problems.map(({ message }) => message));
    await this.#catalog.scan();
    for (const { message } of this.problems) if (!reported.has(message)) log(message);
    const { entries, invalid } = this.#catalog;
    // An invalid file that never was served is a spider only if it has a history.
    const withHistory = [...invalid.keys()].filter((name) => new SpiderFolder(stores.stateDir, name).exists);
    for (const name of [...entries.keys(), ...withHistory])
      if (!this.#spiders.has(name)) this.#spiders.set(name, new ServedSpider(name, this.options));
    for (const [name, spider] of this.#spiders) {
      const entry = entries.get(name);
      if (entry !== spider.entry)
        log(`${name}: ${entry ? `${spider.entry ? 'reloaded' : 'loaded'} ${describe(entry)}` : 'no longer served'}`);
      const problem = entry && entry !== spider.entry && scheduleProblem(entry);
      if (problem) log(`${name}: warning: ${problem}`);
      spider.update(entry, invalid.get(name));
    }
  }
}
