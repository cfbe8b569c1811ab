// Builds the announcement, from which workers learn a run's spider.
import { UsageError } from '../../core/errors.ts';
import { toList } from '../../core/lists.ts';
import { lookupValuesIn } from '../../core/secrets.ts';
import { formatSize } from '../../core/units.ts';
import { readCertificates } from '../../net/authorities.ts';
import type { Start } from '../../spec/spider.generated.ts';
import type { Plan } from '../../spider/compile.ts';
import { spiderForWorkers } from '../../spider/keys.ts';
import type { Codec } from '../../state/codec.ts';
import { type Announcement, LARGEST_MESSAGE, type RunConfig, WIRE_VERSION } from '../wire/messages.ts';

const isFile = (start: Start) => typeof start === 'object' && 'file' in start;

/** The spider as workers get it: with no secret, and no need of any file. */
export async function announcementOf(plan: Plan, keepResponses: boolean, codec: Codec): Promise<string> {
  const { spider, params, run, secrets, tables } = plan.context;
  const { caFile } = plan.fetch;
  const config: RunConfig = {
    spider: spiderForWorkers(plan),
    params,
    run,
    origins: toList<Start>(spider.start_urls).some(isFile) ? [...plan.starts.origins] : [],
    // Only the certificates travel, since the file may hold a key too.
    authorities: caFile && (await readCertificates(caFile)).join(''),
    keepResponses,
    hasKeyFiles: toList(spider.canonicalize).some((entry) => 'file' in entry),
    tables,
    lookupValues: lookupValuesIn(secrets),
  };
  const announcement: Announcement = {
    version: WIRE_VERSION,
    name: codec.mask.conceal(spider.name),
    secrets: toList(spider.secrets),
    briefing: codec.pack(config),
  };
  const text = JSON.stringify(announcement);
  if (text.length <= LARGEST_MESSAGE) return text;
  throw new UsageError(
    `With the hosts of its start URLs and its look-ups, the spider is over ${formatSize(LARGEST_MESSAGE)}; split it.`,
  );
}
