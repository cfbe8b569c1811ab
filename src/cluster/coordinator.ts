// Sets up the coordinator, which is the `crawl run --redis` side of a distributed run.
import { UsageError } from '../core/errors.ts';
import { toList } from '../core/lists.ts';
import { SecretMask } from '../core/secrets.ts';
import type { RunOptions } from '../engine/run/open-run.ts';
import type { VisitorContext } from '../engine/visits/visitor-parts.ts';
import { CookieJar } from '../fetch/cookies.ts';
import type { Events } from '../monitor/events.ts';
import type { Plan } from '../spider/compile.ts';
import { localFeatures } from '../spider/keys.ts';
import { Codec } from '../state/codec.ts';
import { announcementOf } from './coordinator/announcement.ts';
import { ClusterLog } from './coordinator/cluster-log.ts';
import { type ClusterParts, ClusterVisitor } from './coordinator/cluster-visitor.ts';
import { RedisLink } from './wire/redis-link.ts';
import { RedisServer } from './wire/server.ts';

/** This process makes only the requests of a login, and without one needs no more than a cookie jar. */
async function openLocal(plan: Plan, context: VisitorContext): Promise<ClusterParts['local']> {
  if (plan.login) {
    const { createLocalVisitor } = await import('../engine/visits/local-visitor.ts');
    // Only workers need a browser.
    return createLocalVisitor({ ...plan, render: new Map() }, context);
  }
  const cookies = new CookieJar();
  const { cookieFile } = plan.fetch;
  if (cookieFile) cookies.import(await (await import('../fetch/cookie-file.ts')).readCookieFile(cookieFile));
  if (plan.session) cookies.import(plan.session.cookies);
  return { cookies, close: async () => {} };
}

/** Makes a run distributed: the workers of this Redis fetch and read its pages, and all else stays in this process. */
export function clusterVisitor(url: string, events: Events): RunOptions['createVisitor'] {
  return async (plan, options) => {
    const server = new RedisServer(url);
    const features = localFeatures(plan.context.spider);
    if (features.length > 0) throw new UsageError(`This spider can't run with --redis:\n  ${features.join('\n  ')}`);
    // Workers can unpack only what was concealed with secrets that they have too.
    const { spider, secrets } = plan.context;
    const declared = Object.entries(secrets).filter(([name]) => toList(spider.secrets).includes(name));
    const codec = new Codec(new SecretMask(Object.fromEntries(declared)));
    const announcement = await announcementOf(plan, options.keepResponses ?? false, codec);
    const log = new ClusterLog({
      events,
      server,
      conceal: new SecretMask(secrets).conceal,
      concurrency: plan.settings.concurrency.total,
      allowPrivateNetwork: options.allowPrivateNetwork,
    });
    const local = await openLocal(plan, options);
    try {
      return new ClusterVisitor({ server, link: await RedisLink.open(server), announcement, codec, local, log });
    } catch (error) {
      await local.close();
      throw error;
    }
  };
}
