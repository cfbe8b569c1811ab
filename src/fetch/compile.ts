// Checks and compiles the spider keys that say how a request is made.
import fs from 'node:fs';
import { lookupSecret } from '../core/secrets.ts';
import { LONGEST_TIMER_MS, parseDuration, parseSize } from '../core/units.ts';
import { VERSION } from '../core/version.ts';
import { basicAuthorization, type Credentials } from '../net/credentials.ts';
import { PROXY_FORM, type ProxyServer, parseProxy } from '../net/proxies.ts';
import { DEFAULTS } from '../spec/defaults.generated.ts';
import { readablePath } from '../spec/file-paths.ts';
import { compileHeaders } from '../spec/request-keys.ts';
import type { Auth } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate, isSecretName } from '../spec/template.ts';

export interface FetchPlan {
  userAgent: string;
  /** The spider's headers, with `auth` among them. */
  headers: Record<string, string>;
  /** The names of those whose templates hold a secret. */
  secretHeaders: string[];
  /** The user and password of `auth`, which answer a Digest challenge. */
  credentials?: Credentials | undefined;
  keepsCookies: boolean;
  cookieFile?: string;
  proxies: ProxyServer[];
  caFile?: string;
  timeoutMs: number;
  maxBytes: number;
  /** Origin to absolute folder. */
  localSites: Map<string, string>;
  cache?: { maxAgeMs: number; keepMs: number };
}

const SENT = { secrets: true, lookups: true };

/** Whether a look-up among these names is still to be read. The requests that read it go without that header. */
const awaitsLookup = (names: readonly string[], { context }: SpiderPath) =>
  names.some(
    (name) => name.startsWith('lookups.') && !(lookupSecret(name.slice('lookups.'.length)) in context.secrets),
  );

function compileAuth(
  { user, password, bearer, digest }: Auth,
  spiderPath: SpiderPath,
): { header?: string; credentials?: Credentials } {
  if (bearer !== undefined) {
    if (user !== undefined || password !== undefined || digest)
      spiderPath.atKey('bearer').error('conflict', 'give `user` and `password`, or `bearer`, but not both');
    const token = compileTemplate(bearer, SENT, spiderPath.at('bearer'));
    const bare = token
      .text()
      .trim()
      .replace(/^bearer +/i, '');
    return awaitsLookup(token.names, spiderPath) ? {} : { header: `Bearer ${bare}` };
  }
  if (user === undefined) {
    const key = password === undefined ? 'digest' : 'password';
    spiderPath.atKey(key).error('conflict', `\`${key}\` needs a \`user\`, which may be ""`);
  }
  const fill = (key: string, source = '') => compileTemplate(source, { secrets: true }, spiderPath.at(key)).text();
  const credentials = { user: fill('user', user), password: fill('password', password) };
  if (credentials.user.includes(':'))
    spiderPath.at('user').error('value', 'a user name cannot hold `:`; give the password under `password`');
  return digest ? { credentials } : { credentials, header: basicAuthorization(credentials) };
}

function compileSpiderHeaders(
  spiderPath: SpiderPath,
): Pick<FetchPlan, 'userAgent' | 'headers' | 'secretHeaders' | 'credentials'> {
  const { spider } = spiderPath.context;
  const headers: Record<string, string> = {};
  const secretHeaders: string[] = [];
  for (const [written, value] of Object.entries(spider.headers ?? {})) {
    const name = written.toLowerCase();
    const at = spiderPath.at('headers').atKey(written);
    const header = compileHeaders({ [written]: value }, SENT, spiderPath.at('headers'));
    if (Object.hasOwn(headers, name)) at.error('conflict', `\`${written}\` is given twice; header names ignore case`);
    if (name === 'authorization' && spider.auth) at.error('conflict', '`auth` sets this header; keep one of the two');
    if (name === 'user-agent' && spider.user_agent)
      at.error('conflict', '`user_agent` sets this header; keep one of the two');
    if (!awaitsLookup(header.names, spiderPath)) Object.assign(headers, header.build());
    if (header.names.some(isSecretName)) secretHeaders.push(name);
  }
  const auth = spider.auth && compileAuth(spider.auth, spiderPath.at('auth'));
  if (auth?.header) headers.authorization = auth.header;
  const named = spider.user_agent && compileTemplate(spider.user_agent, {}, spiderPath.at('user_agent')).text().trim();
  const inHeaders = secretHeaders.includes('user-agent') ? undefined : headers['user-agent'];
  return {
    userAgent: named || inHeaders || `spiderfile/${VERSION}`,
    headers,
    secretHeaders,
    credentials: auth?.credentials,
  };
}

function compileProxies(spiderPath: SpiderPath): ProxyServer[] {
  return spiderPath.each(spiderPath.context.spider.proxy).flatMap(([source, at]) => {
    const template = compileTemplate(source, { secrets: true }, at);
    const proxy = parseProxy(template.url().trim());
    const isSecret = source.startsWith('{{') && template.names[0]?.startsWith('secrets.');
    at.addResource('service', `proxy ${(!isSecret && proxy?.label) || source.replace(/[^/]*@/, '')}`);
    // An empty param turns the proxy off.
    if (!proxy && template.fixed && template.text() !== '') at.error('url', `this is no proxy URL: ${PROXY_FORM}`);
    return proxy ?? [];
  });
}

function compilePath(source: string, kind: 'file' | 'folder', spiderPath: SpiderPath): string | undefined {
  const template = compileTemplate(source, {}, spiderPath);
  const path = template.fixed ? readablePath(template.text(), spiderPath) : undefined;
  if (path === undefined) return undefined;
  const stats = fs.statSync(path);
  if (kind === 'file' ? stats.isFile() : stats.isDirectory()) return path;
  spiderPath.error('file', `\`${template.text()}\` is not a ${kind}`);
  return undefined;
}

function compileLocalSites(spiderPath: SpiderPath): Map<string, string> {
  const sites = new Map<string, string>();
  for (const [origin, source] of Object.entries(spiderPath.context.spider.local_sites ?? {})) {
    const url = URL.parse(origin);
    const folder = compilePath(source, 'folder', spiderPath.at(origin));
    if (!url || !/^https?:$/.test(url.protocol) || url.href !== `${url.origin}/`)
      spiderPath
        .atKey(origin)
        .error('url', `\`${origin}\` is not an origin; write it as \`https://host\`, with no path`);
    else if (sites.has(url.origin)) spiderPath.atKey(origin).error('conflict', `${url.origin} already has a folder`);
    else if (folder) sites.set(url.origin, folder);
  }
  return sites;
}

function compileCache(spiderPath: SpiderPath): FetchPlan['cache'] {
  const { cache } = spiderPath.context.spider;
  if (!cache) return undefined;
  const { max_age, keep } = { ...DEFAULTS.cache, ...(cache !== true && cache) };
  return { maxAgeMs: parseDuration(max_age), keepMs: parseDuration(keep) };
}

/** All that says how one request is made. `spiderPath` is the root. */
export function compileFetch(spiderPath: SpiderPath): FetchPlan {
  const {
    cookies = DEFAULTS.spider.cookies,
    tls,
    timeout = DEFAULTS.spider.timeout,
    limits,
  } = spiderPath.context.spider;
  const timeoutMs = Math.min(parseDuration(timeout), LONGEST_TIMER_MS);
  if (timeoutMs === 0)
    spiderPath.at('timeout').error('value', 'no request can finish in no time; give a longer `timeout`');
  const maxBytes = parseSize(limits?.response_size ?? DEFAULTS.limits.response_size);
  if (maxBytes === 0 || maxBytes > 2 ** 31)
    spiderPath
      .at('limits', 'response_size')
      .error('value', '`response_size` must be more than nothing, and at most 2GB');
  return {
    ...compileSpiderHeaders(spiderPath),
    keepsCookies: cookies !== false,
    cookieFile:
      typeof cookies === 'object' ? compilePath(cookies.file, 'file', spiderPath.at('cookies', 'file')) : undefined,
    proxies: compileProxies(spiderPath.at('proxy')),
    caFile: tls && compilePath(tls.ca, 'file', spiderPath.at('tls', 'ca')),
    timeoutMs,
    maxBytes,
    localSites: compileLocalSites(spiderPath.at('local_sites')),
    cache: compileCache(spiderPath.at('cache')),
  };
}
