// Reads a Scrapy Cloud job from the SHUB_ environment variables.
import { UsageError } from '../core/errors.ts';
import { isObject, type Json, type JsonObject, parseJson, toText } from '../core/json.ts';
import { secretVariable } from '../core/secrets.ts';
import type { LogLevel } from '../monitor/events.ts';
import type { Scalar } from '../spec/spider-path.ts';

/** Later ones win, as in the platform's own entry point for Scrapy. */
const LAYERS = ['project_settings', 'organization_settings', 'spider_settings', 'job_settings'];
const LOG_LEVELS: Record<string, LogLevel> = {
  DEBUG: 'debug',
  INFO: 'info',
  WARNING: 'warning',
  ERROR: 'error',
  CRITICAL: 'error',
};

const isZero = (value: string) => Number(value) === 0;
const milliseconds = (seconds: string) =>
  Number.isFinite(Number(seconds)) ? `${Math.round(Number(seconds) * 1000)}ms` : seconds;
/** In Scrapy a limit of 0 is none. */
const limit = (key: string) => (value: string) => [`limits.${key}=${isZero(value) ? 'null' : value}`];

/** The Scrapy settings that the platform's pages offer and that have a meaning here, as overrides of the spider. */
const SCRAPY_SETTINGS: Record<string, (value: string) => string[]> = {
  CONCURRENT_REQUESTS: (value) => [`concurrency.total=${value}`],
  CONCURRENT_REQUESTS_PER_DOMAIN: (value) => [`concurrency.per_host=${value}`],
  DOWNLOAD_DELAY: (value) =>
    isZero(value) ? ['rate_limit=none'] : ['rate_limit.requests=1', `rate_limit.per=${milliseconds(value)}`],
  DOWNLOAD_TIMEOUT: (value) => [`timeout=${milliseconds(value)}`],
  RETRY_TIMES: (value) => [`retries=${value}`],
  ROBOTSTXT_OBEY: (value) => [`robots=${{ 0: 'false', 1: 'true' }[value] ?? value.toLowerCase()}`],
  USER_AGENT: (value) => [`user_agent=${JSON.stringify(value)}`],
  DEPTH_LIMIT: limit('depth'),
  CLOSESPIDER_PAGECOUNT: limit('pages'),
  CLOSESPIDER_ITEMCOUNT: limit('items'),
  CLOSESPIDER_ERRORCOUNT: limit('errors'),
  CLOSESPIDER_TIMEOUT: (value) => limit('time')(isZero(value) ? value : milliseconds(value)),
};

/** What the platform asks of one job. */
export interface CloudJob {
  spider: string;
  key: string | undefined;
  params: Record<string, Scalar>;
  /** As from `--set`. */
  set: string[];
  /** By the name of their environment variable. */
  secrets: Record<string, string>;
  logLevel: LogLevel;
  /** The names of the settings that mean nothing here. */
  ignored: string[];
}

/** A parser's error would quote the text, which holds credentials. */
function readObject(env: NodeJS.ProcessEnv, variable: string): JsonObject {
  let value: Json | undefined;
  try {
    value = parseJson(env[variable]?.trim() || '{}');
  } catch {}
  if (!isObject(value)) throw new UsageError(`${variable} is not a JSON object.`);
  return value;
}

const entriesOf = (value: Json | undefined) =>
  Object.entries(isObject(value) ? value : {}).filter(([, entry]) => entry !== null);

function applySetting(job: CloudJob, name: string, value: Json): void {
  const text = toText(value);
  if (name.startsWith(secretVariable(''))) job.secrets[name] = text;
  else if (name === 'LOG_LEVEL') job.logLevel = LOG_LEVELS[text.toUpperCase()] ?? job.logLevel;
  else if (/^[a-z]/.test(name)) job.set.push(`${name}=${text}`);
  else if (Object.hasOwn(SCRAPY_SETTINGS, name)) job.set.push(...(SCRAPY_SETTINGS[name]?.(text) ?? []));
  else if (!job.ignored.includes(name)) job.ignored.push(name);
}

export function readJob(env: NodeJS.ProcessEnv): CloudJob {
  const data = readObject(env, 'SHUB_JOB_DATA');
  const settings = readObject(env, 'SHUB_SETTINGS');
  const spider = env.SHUB_SPIDER || toText(data.spider);
  if (!spider) throw new UsageError('SHUB_SPIDER is not set, so there is no spider to run.');
  const job: CloudJob = {
    spider,
    key: env.SHUB_JOBKEY,
    params: Object.fromEntries(entriesOf(data.spider_args).map(([name, value]) => [name, toText(value)])),
    set: [],
    secrets: {},
    logLevel: 'info',
    ignored: [],
  };
  for (const [name, value] of LAYERS.flatMap((layer) => entriesOf(settings[layer]))) applySetting(job, name, value);
  return job;
}
