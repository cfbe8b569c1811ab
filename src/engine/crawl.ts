// The library's way to run a spider and iterate over its items.
import { CrawlError } from '../core/errors.ts';
import type { Item } from '../core/item.ts';
import { toList } from '../core/lists.ts';
import type { RunSummary } from '../core/summary.ts';
import { type CrawlEvents, Events, type Listener } from '../monitor/events.ts';
import type { LoadedSpider } from '../spider/load.ts';
import { ItemStream } from './item-stream.ts';
import { openRun } from './run/open-run.ts';

export interface CrawlOptions {
  /** Stops the crawl gracefully. The loop over its items then ends, and `resume` can continue the run. */
  signal?: AbortSignal;
  /** Continues the spider's unfinished run, if there is one. */
  resume?: boolean;
  /** Like `resume`, but it also goes on with a run that `limits.time` ended. */
  continue?: boolean;
  /** The folder that the spider may write in. The default is the working directory. */
  cwd?: string;
  /** The default is `.crawl` in `cwd`. */
  stateDir?: string;
  /** Where secrets and proxy settings are read. The default is `process.env`. */
  env?: Record<string, string | undefined>;
  allowPrivateNetwork?: boolean;
  /** Private host names, addresses and CIDR ranges that outputs, notices and metrics may reach. Crawled pages may not. */
  allowAddresses?: readonly string[];
}

/** A run of a spider. It begins when its items are iterated, and leaving the loop early stops it. */
export interface Crawl extends AsyncIterable<Item> {
  on<Name extends keyof CrawlEvents>(name: Name, listener: Listener<Name>): this;
  /** Set once the run has ended, however it ended. */
  readonly summary: RunSummary | undefined;
}

/** The spider's own outputs are written too. A run that fails throws a CrawlError after its last item. */
export function crawl(spider: LoadedSpider, options: CrawlOptions = {}): Crawl {
  const { signal, resume, cwd, stateDir, env, allowPrivateNetwork, allowAddresses } = options;
  const events = new Events();
  let summary: RunSummary | undefined;

  async function* items(): AsyncGenerator<Item> {
    const stream = new ItemStream();
    const hasOutputs = toList(spider.spider.outputs).length > 0;
    const run = await openRun(spider, {
      resume,
      continue: options.continue,
      cwd,
      stateDir,
      env,
      allowPrivateNetwork,
      allowAddresses,
      events,
      outputs: (plan) => [stream.plan, ...(hasOutputs ? plan.outputs : [])],
    });
    const stop = () => run.stop();
    signal?.addEventListener('abort', stop);
    if (signal?.aborted) stop();
    const ended = run.execute().finally(() => stream.end());
    ended.catch(() => {}); // It is awaited below, once the reader has come back.
    try {
      for (let item = await stream.next(); item; item = await stream.next()) yield item;
    } finally {
      signal?.removeEventListener('abort', stop);
      stream.abandon();
      run.stop({ now: !signal?.aborted });
      summary = await ended;
    }
    if (summary.status === 'failed') throw new CrawlError(summary.error ?? summary.reason);
  }

  const iterator = items();
  return {
    [Symbol.asyncIterator]: () => iterator,
    on(name, listener) {
      events.on(name, listener);
      return this;
    },
    get summary() {
      return summary;
    },
  };
}
