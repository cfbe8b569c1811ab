// Opens the fetcher, cache, login, downloads and browser that a spider needs.
import { SecretMask } from '../../core/secrets.ts';
import { bodyOptionsOf } from '../../extract/compile.ts';
import type { Renderer } from '../../fetch/browser/renderer.ts';
import type { CookieJar } from '../../fetch/cookies.ts';
import type { Downloads } from '../../fetch/downloads/downloads.ts';
import { createHttpFetcher } from '../../fetch/http.ts';
import type { Fetcher } from '../../fetch/types.ts';
import { isLoopbackHost } from '../../net/address.ts';
import type { AddressPolicy } from '../../net/types.ts';
import { SpiderPath } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import type { Extractor } from '../../threads/pool.ts';
import { hostOf } from '../../urls/scope.ts';
import type { LoginWatch } from './login-watch.ts';

export interface VisitorContext {
  allowPrivateNetwork: boolean;
  env: NodeJS.ProcessEnv;
  /** The spider's state folder. Without one, nothing is cached. */
  stateDir?: string;
  offline?: boolean;
  /** Each visit brings its response along. */
  keepResponses?: boolean;
  /** Reads the pages, in place of the pool of threads. */
  extractor?: Extractor;
}

/** What a visitor works with. The optional parts are loaded only for a spider that uses them. */
export interface VisitorParts extends Pick<VisitorContext, 'offline' | 'keepResponses'> {
  fetcher: Fetcher;
  /** The same, without the cache. */
  http: Fetcher;
  cookies: CookieJar;
  loginWatch?: LoginWatch;
  downloads?: Downloads;
  renderer?: Renderer;
  close(): Promise<void>;
}

export function addressPolicy({ starts, scope }: Plan, allowPrivateNetwork: boolean): AddressPolicy {
  const named = [...[...starts.origins].map((origin) => hostOf(`${origin}/`)), ...scope.domains];
  return { allowLoopback: named.some(isLoopbackHost), allowPrivateNetwork };
}

export async function openParts(plan: Plan, context: VisitorContext): Promise<VisitorParts> {
  const { env, stateDir, offline = false, keepResponses } = context;
  const { secrets, cwd } = plan.context;
  const policy = addressPolicy(plan, context.allowPrivateNetwork);
  const http = await createHttpFetcher(plan.fetch, { policy, trustedOrigins: plan.starts.origins, secrets, env });
  const { cookies } = http;
  if (plan.session) cookies.import(plan.session.cookies);
  const mask = new SecretMask(secrets);
  const bodyOptions = bodyOptionsOf(new SpiderPath(plan.context));
  const closing = new AbortController();
  const parts: VisitorParts = {
    fetcher: http,
    http,
    cookies,
    offline,
    keepResponses,
    async close() {
      closing.abort();
      await Promise.all([parts.fetcher.close(), parts.renderer?.close(), parts.downloads?.close()]);
    },
  };
  if (plan.fetch.cache && stateDir !== undefined) {
    const { withCache } = await import('../../fetch/cache.ts');
    parts.fetcher = await withCache(http, { dir: stateDir, plan: plan.fetch, offline, mask });
  }
  const { fetcher } = parts;
  try {
    if (plan.login) {
      const { LoginWatch } = await import('./login-watch.ts');
      const { retries } = plan.settings;
      const own = { fetcher: http, cookies, mask, bodyOptions, retries, closing: closing.signal };
      parts.loginWatch = new LoginWatch(plan.login, own);
      if (plan.session?.login) parts.loginWatch.login.takeOver(plan.session.login);
    }
    if (plan.pipeline.downloads.size > 0) {
      const { Downloads } = await import('../../fetch/downloads/downloads.ts');
      parts.downloads = new Downloads({ fetcher, cwd, stateDir, mask, canonical: (url) => plan.canonical.key(url) });
    }
    if (plan.render.size > 0) {
      const { Renderer } = await import('../../fetch/browser/renderer.ts');
      const { loginWatch } = parts;
      const login = loginWatch && { expired: plan.login?.expired?.source, isLoginPage: loginWatch.isLoginPage };
      parts.renderer = new Renderer({ plan: plan.fetch, fetcher, cookies, mask, cwd, login, env, bodyOptions });
    }
  } catch (error) {
    await parts.close();
    throw error;
  }
  return parts;
}
