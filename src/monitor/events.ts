// The events that a crawl emits.
import type { Counters, Failure, Live, RunSummary, Skip } from '../core/summary.ts';

export type LogLevel = 'debug' | 'info' | 'warning' | 'error';

export interface RunStart {
  spider: string;
  run: string;
  resumed: boolean;
}

/** One attempt at a request. */
export interface Attempt {
  url: string;
  method: string;
  status: number | null;
  elapsedMs: number;
  error: string | null;
}

export interface Progress extends Live {
  /** The run's own object: copy what you keep. */
  counters: Readonly<Counters>;
  /** Pages and items that are lost as things stand. */
  lost: number;
  /** Time spent running, over all resumes. */
  durationMs: number;
}

/** What a crawl tells its listeners. Secrets are concealed in all of it. Listeners never steer the crawl. */
export interface CrawlEvents {
  start: [RunStart];
  request: [Attempt];
  /** Not sent for duplicates, which are only counted. */
  skip: [Skip];
  failure: [Failure];
  log: [{ level: LogLevel; message: string }];
  /** Several times a second. */
  progress: [Progress];
  end: [RunSummary];
}

export type Listener<Name extends keyof CrawlEvents> = (...event: CrawlEvents[Name]) => void;

/** Passes a crawl's events to its listeners, whose errors become warnings. */
export class Events {
  readonly #listeners: { [Name in keyof CrawlEvents]: Listener<Name>[] } = {
    start: [],
    request: [],
    skip: [],
    failure: [],
    log: [],
    progress: [],
    end: [],
  };

  on<Name extends keyof CrawlEvents>(name: Name, listener: Listener<Name>): this {
    this.#listeners[name].push(listener);
    return this;
  }

  isHeard(name: keyof CrawlEvents): boolean {
    return this.#listeners[name].length > 0;
  }

  emit<Name extends keyof CrawlEvents>(name: Name, ...event: CrawlEvents[Name]): void {
    for (const listener of this.#listeners[name]) {
      try {
        listener(...event);
      } catch (error) {
        // Events are sent in the middle of a commit, which a listener must not break.
        process.emitWarning(error instanceof Error ? error : String(error));
      }
    }
  }
}
