// The table of a spider's top-level keys: where each is compiled, and what it means to a resumed run and to workers.
import { toList } from '../core/lists.ts';
import { checkRememberBy } from '../history/counted-params.ts';
import type { Spider, Start } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import type { Plan } from './compile.ts';
import { compileSchedule } from './schedule.ts';
import { checkTests } from './tests.ts';

interface KeyDefinition<Value> {
  /**
   * The part of the plan whose compile function reads the key and reports its conflicts. A key that gives the plan
   * nothing has a function instead, which checks it and gets the place of the whole spider.
   */
  compile: keyof Plan | ((root: SpiderPath) => unknown);
  /** `fixed` keys decide which items a run gives, so a run is not resumed once one of them has changed. */
  onResume: 'fixed' | 'may-change';
  /** A key is `withheld` if workers have no use for it. A function gives what they get in its place, if anything. */
  onWorkers: 'sent' | 'withheld' | ((plan: Plan) => unknown);
  /** Why this value ties the spider to one machine, if it does. */
  localOnly?(value: Value): string | undefined;
}

type Key = keyof Spider;
type Values = Required<Spider>;

const SPIDER_KEYS: { [K in Key]: KeyDefinition<Values[K]> } = {
  version: { compile: 'context', onResume: 'may-change', onWorkers: 'sent' },
  // Loading merges the parents in, and takes the key away.
  extends: { compile: refuseLateExtends, onResume: 'may-change', onWorkers: 'withheld' },
  name: { compile: 'context', onResume: 'may-change', onWorkers: 'sent' },
  description: { compile: 'context', onResume: 'may-change', onWorkers: 'sent' },
  // A resumed run compares the value of each param, whether it came from here or from `-a`.
  params: { compile: 'context', onResume: 'may-change', onWorkers: 'sent' },
  secrets: { compile: 'context', onResume: 'may-change', onWorkers: 'sent' },

  timeout: { compile: 'fetch', onResume: 'may-change', onWorkers: 'sent' },
  user_agent: { compile: 'fetch', onResume: 'may-change', onWorkers: 'sent' },
  headers: { compile: 'fetch', onResume: 'may-change', onWorkers: 'sent' },
  // The cookies of a file are in the run's jar, which workers are sent.
  cookies: { compile: 'fetch', onResume: 'may-change', onWorkers: ({ context }) => context.spider.cookies !== false },
  auth: { compile: 'fetch', onResume: 'may-change', onWorkers: 'sent' },
  proxy: { compile: 'fetch', onResume: 'may-change', onWorkers: 'sent' },
  // It names a file, so the certificates are sent beside the spider.
  tls: { compile: 'fetch', onResume: 'may-change', onWorkers: 'withheld' },
  local_sites: {
    compile: 'fetch',
    onResume: 'may-change',
    onWorkers: 'sent',
    localOnly: (sites) =>
      Object.keys(sites).length > 0 ? '`local_sites` serves folders that workers do not have' : undefined,
  },
  cache: {
    compile: 'fetch',
    onResume: 'may-change',
    onWorkers: 'sent',
    localOnly: (cache) => (cache ? '`cache` keeps responses on the machine that fetched them' : undefined),
  },
  login: { compile: 'login', onResume: 'may-change', onWorkers: 'sent' },

  // What they gave is sent beside the spider.
  lookups: { compile: 'lookups', onResume: 'fixed', onWorkers: 'sent' },
  start_urls: { compile: 'starts', onResume: 'fixed', onWorkers: startsForWorkers },
  allowed_domains: { compile: 'scope', onResume: 'fixed', onWorkers: 'sent' },
  rules: { compile: 'extraction', onResume: 'fixed', onWorkers: 'sent', localOnly: savesScreenshots },
  pipeline: { compile: 'pipeline', onResume: 'fixed', onWorkers: 'withheld', localOnly: savesDownloads },
  canonicalize: { compile: 'canonical', onResume: 'fixed', onWorkers: canonicalRulesForWorkers },
  handle_status_codes: { compile: 'settings', onResume: 'fixed', onWorkers: 'sent' },
  respect_nofollow: { compile: 'extraction', onResume: 'fixed', onWorkers: 'sent' },
  encoding: { compile: 'extraction', onResume: 'fixed', onWorkers: 'sent' },
  locale: { compile: 'extraction', onResume: 'fixed', onWorkers: 'sent' },
  timezone: { compile: 'extraction', onResume: 'fixed', onWorkers: 'sent' },

  rate_limit: { compile: 'settings', onResume: 'may-change', onWorkers: 'sent' },
  concurrency: { compile: 'settings', onResume: 'may-change', onWorkers: 'sent' },
  retries: { compile: 'settings', onResume: 'may-change', onWorkers: 'sent' },
  robots: { compile: 'settings', onResume: 'may-change', onWorkers: 'sent' },
  limits: { compile: 'settings', onResume: 'may-change', onWorkers: 'sent' },
  graceful_shutdown: { compile: 'settings', onResume: 'may-change', onWorkers: 'sent' },
  remember_by: { compile: checkRememberBy, onResume: 'may-change', onWorkers: 'withheld' },
  keep_runs: { compile: 'settings', onResume: 'may-change', onWorkers: 'sent' },

  outputs: { compile: 'outputs', onResume: 'may-change', onWorkers: 'withheld' },
  expect: { compile: 'expect', onResume: 'may-change', onWorkers: 'withheld' },
  guard: { compile: 'guard', onResume: 'may-change', onWorkers: 'withheld' },
  metrics: { compile: 'monitors', onResume: 'may-change', onWorkers: 'withheld' },
  notify: { compile: 'monitors', onResume: 'may-change', onWorkers: 'withheld' },
  schedule: { compile: (root) => compileSchedule(root.at('schedule')), onResume: 'may-change', onWorkers: 'withheld' },
  tests: { compile: checkTests, onResume: 'may-change', onWorkers: 'withheld' },
};

const KEYS = Object.keys(SPIDER_KEYS) as Key[];

/** A run stores a digest of each of these keys. */
export const FIXED_KEYS: readonly Key[] = KEYS.filter((key) => SPIDER_KEYS[key].onResume === 'fixed');

/** Checks the keys that give the plan nothing. */
export async function checkUnplannedKeys(root: SpiderPath): Promise<void> {
  for (const { compile } of Object.values(SPIDER_KEYS)) if (typeof compile === 'function') await compile(root);
}

/** The reasons why a spider cannot run on workers. Empty if it can. */
export function localFeatures(spider: Partial<Values>): string[] {
  const reasonOf = <K extends Key>(key: K) => {
    const value = spider[key];
    return value === undefined ? undefined : SPIDER_KEYS[key].localOnly?.(value);
  };
  return KEYS.flatMap((key) => reasonOf(key) ?? []);
}

/** The spider as workers get it, which needs no file or service of this machine. */
export function spiderForWorkers(plan: Plan): object {
  const entries = KEYS.flatMap((key) => {
    const { onWorkers } = SPIDER_KEYS[key];
    if (onWorkers === 'withheld') return [];
    const value = onWorkers === 'sent' ? plan.context.spider[key] : onWorkers(plan);
    return value === undefined ? [] : [[key, value]];
  });
  return Object.fromEntries(entries);
}

function refuseLateExtends(root: SpiderPath): void {
  if (root.context.spider.extends !== undefined)
    root.at('extends').error('conflict', "`extends` works only where it is written in the spider's file");
}

function savesScreenshots(rules: Values['rules']): string | undefined {
  const actions = toList(rules).flatMap(({ render }) => (typeof render === 'object' ? toList(render.actions) : []));
  const isUsed = actions.some((action) => 'screenshot' in action);
  return isUsed ? '`screenshot` saves files on the machine that rendered them' : undefined;
}

function savesDownloads(pipeline: Values['pipeline']): string | undefined {
  const isUsed = toList(pipeline).some((step) => 'download' in step);
  return isUsed ? '`download` saves files on the machine that fetched them' : undefined;
}

/** An entry keeps its index and its request keys, because rules and sitemaps refer to them. */
function startsForWorkers({ context, starts }: Plan): unknown[] {
  return toList<Start>(context.spider.start_urls).map((start, index) => {
    if (typeof start === 'string') return start;
    const since = starts.sitemaps.get(index)?.since;
    if (since !== undefined) return { ...start, since: new Date(since).toISOString() };
    if (!('file' in start)) return start;
    const { file: _file, column: _column, ...keys } = start;
    return { ...keys, url: 'https://start-file.invalid/' };
  });
}

function canonicalRulesForWorkers({ context }: Plan): unknown[] | undefined {
  const rules = toList(context.spider.canonicalize).filter((entry) => !('file' in entry));
  return rules.length > 0 ? rules : undefined;
}
