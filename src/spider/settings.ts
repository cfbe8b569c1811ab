// Compiles the keys that steer the engine, such as rates, retries and limits.
import { toList } from '../core/lists.ts';
import { parseDuration, parsePercentage } from '../core/units.ts';
import { DEFAULTS } from '../spec/defaults.generated.ts';
import type { Rate as WrittenRate } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { normalizeDomain } from '../urls/scope.ts';

export interface Rate {
  requests: number;
  perMs: number;
}

export interface RateSettings {
  /** Undefined for `none`. */
  rate: Rate | undefined;
  scope: 'host' | 'crawl';
  /** By domain. */
  hosts: [string, Rate | 'none'][];
  adaptive: boolean;
  /** The spider says nothing about its rate. */
  isDefault: boolean;
}

export interface Concurrency {
  total: number;
  perHost: number;
}

/** A limit that the spider does not set is Infinity. */
export interface Limits {
  pages: number;
  items: number;
  depth: number;
  timeMs: number;
  errors: number;
  /** How long a failing host or service is waited for. It is 0 with `retries: 0`. */
  outageMs: number;
  /** The share of pages or items, from 0 to 1, that a run may lose without failing. */
  lost: number;
  redirects: number;
  url_length: number;
  url_repeats: number;
}

/** The keys that steer the engine, in their long forms and with their defaults. */
export interface Settings {
  rateLimit: RateSettings;
  concurrency: Concurrency;
  retries: number;
  robots: boolean;
  handledStatuses: ReadonlySet<number>;
  limits: Limits;
  gracefulShutdownMs: number;
  keepRuns: number;
}

function compileRate({ requests, per }: WrittenRate, spiderPath: SpiderPath): Rate {
  const perMs = parseDuration(per);
  if (perMs === 0) spiderPath.at('per').error('value', '`per` must be at least 1ms; write `none` for no limit');
  return { requests, perMs };
}

function compileRateLimit(spiderPath: SpiderPath): RateSettings {
  const written = spiderPath.context.spider.rate_limit;
  if (written === 'none') return { rate: undefined, scope: 'host', hosts: [], adaptive: false, isDefault: false };
  const { scope, adaptive, hosts = {}, ...rate } = { ...DEFAULTS.rate_limit, ...written };
  return {
    rate: compileRate(rate, spiderPath),
    scope,
    adaptive,
    hosts: Object.entries(hosts).flatMap(([name, own]): RateSettings['hosts'] => {
      const domain = normalizeDomain(name, spiderPath.at('hosts').atKey(name));
      return domain === undefined
        ? []
        : [[domain, own === 'none' ? own : compileRate(own, spiderPath.at('hosts', name))]];
    }),
    isDefault: written === undefined,
  };
}

export function compileSettings(spiderPath: SpiderPath): Settings {
  const spider = { ...DEFAULTS.spider, ...spiderPath.context.spider };
  const limits = { ...DEFAULTS.limits, ...spider.limits };
  const { total, per_host } =
    typeof spider.concurrency === 'number'
      ? { total: spider.concurrency, per_host: spider.concurrency }
      : { ...DEFAULTS.concurrency, ...spider.concurrency };
  return {
    rateLimit: compileRateLimit(spiderPath.at('rate_limit')),
    concurrency: { total, perHost: per_host },
    retries: spider.retries,
    robots: spider.robots,
    handledStatuses: new Set(toList(spider.handle_status_codes)),
    limits: {
      pages: limits.pages ?? Infinity,
      items: limits.items ?? Infinity,
      depth: limits.depth ?? Infinity,
      timeMs: limits.time === undefined ? Infinity : parseDuration(limits.time),
      errors: limits.errors ?? Infinity,
      outageMs: spider.retries === 0 ? 0 : parseDuration(limits.outage),
      lost: parsePercentage(limits.lost),
      redirects: limits.redirects,
      url_length: limits.url_length,
      url_repeats: limits.url_repeats,
    },
    gracefulShutdownMs: spider.graceful_shutdown === false ? 0 : parseDuration(spider.graceful_shutdown),
    keepRuns: spider.keep_runs,
  };
}
