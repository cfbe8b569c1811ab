// Validates and compiles an announced spider on a worker.
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { CrawlError } from '../../core/errors.ts';
import { SecretMask, secretVariable } from '../../core/secrets.ts';
import { createLocalVisitor, type LocalVisitor } from '../../engine/visits/local-visitor.ts';
import { addressPolicy } from '../../engine/visits/visitor-parts.ts';
import { isLoopbackHost } from '../../net/address.ts';
import { SpiderPath } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import { localFeatures } from '../../spider/keys.ts';
import { planSpiderData } from '../../spider/load.ts';
import { Codec } from '../../state/codec.ts';
import { compileScope } from '../../urls/scope.ts';
import { type Announcement, type RunConfig, WIRE_VERSION } from '../wire/messages.ts';
import { readRunConfig } from '../wire/readers.ts';
import { LinkFilter } from './link-filter.ts';

/** What the operator of a worker allows the spiders that it runs. */
export interface WorkerPermissions {
  /** Where secrets and proxy settings are read. */
  env: NodeJS.ProcessEnv;
  allowPrivateNetwork: boolean;
  denyLoopback: boolean;
}

/** All that a worker needs for the visits of one run. */
export interface WorkerContext {
  /** Such as "run 20260304-093000-1a2b of shop". */
  label: string;
  visitor: LocalVisitor;
  linkFilter: LinkFilter;
}

/** The codec with this worker's own values for the spider's secrets. */
export function codecFor({ version, secrets }: Announcement, env: WorkerPermissions['env']): Codec {
  if (version !== WIRE_VERSION)
    throw new CrawlError(`the run is spiderfile ${version}, and this worker is ${WIRE_VERSION}`);
  const missing = secrets.filter((name) => !env[secretVariable(name)]);
  const lacks = missing.map((name) => `it lacks the secret \`${name}\`; start it with ${secretVariable(name)} set`);
  if (lacks.length > 0) throw new CrawlError(lacks.join('\n'));
  return new Codec(new SecretMask(Object.fromEntries(secrets.map((name) => [name, env[secretVariable(name)] ?? '']))));
}

async function planIn(dir: string, config: RunConfig, { env, denyLoopback }: WorkerPermissions): Promise<Plan> {
  const { spider, params, run, authorities, tables, lookupValues } = config;
  if (authorities !== undefined) await fs.writeFile(path.join(dir, 'ca.pem'), authorities);
  const data = { ...spider, ...(authorities !== undefined && { tls: { ca: 'ca.pem' } }) };
  const own = await planSpiderData(data, { run, params, env, dir, cwd: dir, tables, lookupValues });
  const origins = new Set([...own.starts.origins, ...config.origins]);
  const plan = {
    ...own,
    starts: { ...own.starts, origins },
    scope: compileScope(origins, new SpiderPath(own.context)),
  };
  const [feature] = localFeatures(plan.context.spider);
  if (feature) throw new CrawlError(feature);
  const namesLoopback =
    addressPolicy(plan, false).allowLoopback || plan.fetch.proxies.some(({ hostname }) => isLoopbackHost(hostname));
  if (denyLoopback && namesLoopback)
    throw new CrawlError('the spider names a loopback host, and the worker was started with --deny-loopback');
  return plan;
}

/** Validates a spider that came through Redis. Its folder is an empty one, so it can read none of the worker's files. */
export async function openWorkerContext(
  announcement: Announcement,
  codec: Codec,
  permissions: WorkerPermissions,
): Promise<WorkerContext> {
  const config = readRunConfig(announcement.briefing, codec);
  const dir = await fs.mkdtemp(path.join(os.tmpdir(), 'spiderfile-worker-'));
  try {
    const plan = await planIn(dir, config, permissions);
    const { env, allowPrivateNetwork } = permissions;
    const visitor = await createLocalVisitor(plan, { env, allowPrivateNetwork, keepResponses: config.keepResponses });
    const label = codec.mask.conceal(`run ${config.run.id} of ${plan.context.spider.name}`);
    const linkFilter = new LinkFilter(plan, { hasAllKeyRules: !config.hasKeyFiles, conceal: codec.mask.conceal });
    return { label, visitor, linkFilter };
  } finally {
    await fs.rm(dir, { recursive: true, force: true });
  }
}
