import { setTimeout as sleep } from 'node:timers/promises';
import { Catalog, type Entry, type FileProblem } from './catalog.ts';
import { ServedSpider, type ServedSpiderOptions } from './served-spider.ts';

const TICK_MS = 200;
const SCAN_MS = 1000;
/** In a large folder, scans are further apart, so that they take at most this share of the time. */
const SCAN_SHARE = 0.05;

function describe({ file, schedule }: Entry): string {
  return `${file}, ${schedule ? `scheduled for \`${schedule.cron}\` in ${schedule.timezone}` : 'with no schedule'}`;
}

/** Keeps a job for each spider of a folder. */
export class Supervisor {
  readonly #jobs = new Map<string, ServedSpider>();
  readonly #catalog: Catalog;
  readonly #closing = new AbortController();

  constructor(
    folder: string,
    private readonly params: Record<string, string>,
    private readonly setting: ServedSpiderOptions,
  ) {
    this.#catalog = new Catalog(folder, params, setting.env);
  }

  /** By name. A spider that has gone stays while its crawl runs. */
  get jobs(): ServedSpider[] {
    return [...this.#jobs.values()]
      .filter((job) => job.entry || job.hasChild)
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  get problems(): FileProblem[] {
    return this.#catalog.problems;
  }

  get isClosing(): boolean {
    return this.#closing.signal.aborted;
  }

  async open(): Promise<void> {
    await this.#scan();
    const entries = [...this.#catalog.entries.values()];
    for (const name of Object.keys(this.params)) {
      if (entries.some(({ params }) => Object.hasOwn(params, name))) continue;
      this.setting.log(`warning: no valid spider has the param \`${name}\``);
    }
  }

  /** Ends after `close`, once the crawls have stopped. */
  async run(): Promise<void> {
    const tick = () => {
      for (const job of this.jobs) job.tick();
    };
    const ticker = setInterval(tick, TICK_MS);
    let scanMs = 0;
    while (await sleep(Math.max(SCAN_MS, scanMs / SCAN_SHARE), true, this.#closing).catch(() => false)) {
      const before = process.cpuUsage();
      await this.#scan();
      const { user, system } = process.cpuUsage(before);
      scanMs = (user + system) / 1000;
    }
    clearInterval(ticker);
    while (this.jobs.some((job) => job.hasChild)) await sleep(20);
  }

  /** A second call stops the crawls at once. */
  close(): void {
    this.#closing.abort();
    for (const job of this.#jobs.values()) job.suspend();
  }

  async #scan(): Promise<void> {
    const { log } = this.setting;
    const reported = new Set(this.problems.map(({ message }) => message));
    await this.#catalog.scan();
    for (const { message } of this.problems) if (!reported.has(message)) log(message);
    const { entries } = this.#catalog;
    for (const name of entries.keys())
      if (!this.#jobs.has(name)) this.#jobs.set(name, new ServedSpider(name, this.setting));
    for (const [name, job] of this.#jobs) {
      const entry = entries.get(name);
      if (entry === job.entry) continue;
      log(`${name}: ${entry ? `${job.entry ? 'reloaded' : 'loaded'} ${describe(entry)}` : 'no longer served'}`);
      job.update(entry);
    }
  }
}
