// Builds the announcement, from which workers learn a run's spider.
import { rootCertificates } from 'node:tls';
import { UsageError } from '../../core/errors.ts';
import { toList } from '../../core/lists.ts';
import { formatSize } from '../../core/units.ts';
import { VERSION } from '../../core/version.ts';
import { readAuthorities } from '../../net/authorities.ts';
import type { Spider, Start } from '../../spec/spider.generated.ts';
import type { Plan } from '../../spider/compile.ts';
import type { Codec } from '../../state/codec.ts';
import { type Announcement, LARGEST_MESSAGE, type RunConfig } from '../wire/messages.ts';

/** Workers have no use for these, which may name files and services that only this machine has. */
const COORDINATOR_KEYS: ReadonlySet<string> = new Set<keyof Spider>([
  'pipeline',
  'outputs',
  'expect',
  'guard',
  'schedule',
  'metrics',
  'notify',
  'tests',
  'tls',
]);

const isFile = (start: Start) => typeof start === 'object' && 'file' in start;

/** An entry keeps its place and its request keys, because rules and sitemaps refer to them. */
function startForWorkers(start: Start, since: number | undefined): Start {
  if (typeof start === 'string') return start;
  if (since !== undefined) return { ...start, since: new Date(since).toISOString() };
  if (!('file' in start)) return start;
  const { file: _file, column: _column, ...keys } = start;
  return { ...keys, url: 'https://start-file.invalid/' };
}

function spiderForWorkers({ context: { spider }, starts }: Plan): object {
  const { canonicalize: _canonicalize, ...rest } = spider;
  const canonicalize = toList(spider.canonicalize).filter((entry) => !('file' in entry));
  return {
    ...Object.fromEntries(Object.entries(rest).filter(([key]) => !COORDINATOR_KEYS.has(key))),
    ...(canonicalize.length > 0 && { canonicalize }),
    // The cookies of a file are in the run's jar, which workers are sent.
    cookies: spider.cookies !== false,
    start_urls: toList<Start>(spider.start_urls).map((start, index) =>
      startForWorkers(start, starts.sitemaps.get(index)?.since),
    ),
  };
}

/** The spider as workers get it: with no secret, and no need of any file. */
export async function announcementOf(plan: Plan, keepResponses: boolean, codec: Codec): Promise<string> {
  const { spider, params, run, secrets } = plan.context;
  const { caFile } = plan.fetch;
  const config: RunConfig = {
    spider: spiderForWorkers(plan),
    params,
    run,
    origins: toList<Start>(spider.start_urls).some(isFile) ? [...plan.starts.origins] : [],
    // Only the certificates travel, since the file may hold a key too.
    authorities: caFile && (await readAuthorities(caFile, {})).slice(rootCertificates.length).join(''),
    keepResponses,
  };
  const announcement: Announcement = {
    version: VERSION,
    name: codec.mask.conceal(spider.name),
    secrets: Object.keys(secrets),
    briefing: codec.pack(config),
  };
  const text = JSON.stringify(announcement);
  if (text.length <= LARGEST_MESSAGE) return text;
  throw new UsageError(
    `With the hosts of its start URLs, the spider is over ${formatSize(LARGEST_MESSAGE)}; split it.`,
  );
}
