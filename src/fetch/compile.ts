// Checks and compiles the spider keys that say how a request is made.
import fs from 'node:fs';
import { LONGEST_TIMER_MS, parseDuration, parseSize } from '../core/units.ts';
import { VERSION } from '../core/version.ts';
import { basicAuthorization } from '../net/credentials.ts';
import { PROXY_FORM, type ProxyServer, parseProxy } from '../net/proxies.ts';
import { DEFAULTS } from '../spec/defaults.generated.ts';
import { readablePath } from '../spec/file-paths.ts';
import { compileHeaders } from '../spec/request-keys.ts';
import type { Auth } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate } from '../spec/template.ts';

export interface FetchPlan {
  userAgent: string;
  /** The spider's headers, with `auth` among them. */
  headers: Record<string, string>;
  /** The names of those whose templates hold a secret. */
  secretHeaders: string[];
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

function compileAuth({ user, password, bearer }: Auth, place: SpiderPath): string {
  const fill = (key: string, source = '') => compileTemplate(source, { secrets: true }, place.at(key)).text();
  if (bearer !== undefined) {
    if (user !== undefined || password !== undefined)
      place.atKey('bearer').error('conflict', 'give `user` and `password`, or `bearer`, but not both');
    return `Bearer ${fill('bearer', bearer)
      .trim()
      .replace(/^bearer +/i, '')}`;
  }
  if (user === undefined) place.atKey('password').error('conflict', '`password` needs a `user`, which may be ""');
  const credentials = { user: fill('user', user), password: fill('password', password) };
  if (credentials.user.includes(':'))
    place.at('user').error('value', 'a user name cannot hold `:`; give the password under `password`');
  return basicAuthorization(credentials);
}

function compileSpiderHeaders(place: SpiderPath): Pick<FetchPlan, 'userAgent' | 'headers' | 'secretHeaders'> {
  const { spider } = place.context;
  const headers: Record<string, string> = {};
  const secretHeaders: string[] = [];
  for (const [written, value] of Object.entries(spider.headers ?? {})) {
    const name = written.toLowerCase();
    const at = place.at('headers').atKey(written);
    const header = compileHeaders({ [written]: value }, { secrets: true }, place.at('headers'));
    if (Object.hasOwn(headers, name)) at.error('conflict', `\`${written}\` is given twice; header names ignore case`);
    if (name === 'authorization' && spider.auth) at.error('conflict', '`auth` sets this header; keep one of the two');
    if (name === 'user-agent' && spider.user_agent)
      at.error('conflict', '`user_agent` sets this header; keep one of the two');
    Object.assign(headers, header.build());
    if (header.names.some((used) => used.startsWith('secrets.'))) secretHeaders.push(name);
  }
  if (spider.auth) headers.authorization = compileAuth(spider.auth, place.at('auth'));
  const named = spider.user_agent && compileTemplate(spider.user_agent, {}, place.at('user_agent')).text().trim();
  const inHeaders = secretHeaders.includes('user-agent') ? undefined : headers['user-agent'];
  return { userAgent: named || inHeaders || `spiderfile/${VERSION}`, headers, secretHeaders };
}

function compileProxies(place: SpiderPath): ProxyServer[] {
  return place.each(place.context.spider.proxy).flatMap(([source, at]) => {
    const template = compileTemplate(source, { secrets: true }, at);
    const proxy = parseProxy(template.url().trim());
    const isSecret = source.startsWith('{{') && template.names[0]?.startsWith('secrets.');
    at.addResource('service', `proxy ${(!isSecret && proxy?.label) || source.replace(/[^/]*@/, '')}`);
    // An empty param turns the proxy off.
    if (!proxy && template.fixed && template.text() !== '') at.error('url', `this is no proxy URL: ${PROXY_FORM}`);
    return proxy ?? [];
  });
}

function compilePath(source: string, kind: 'file' | 'folder', place: SpiderPath): string | undefined {
  const template = compileTemplate(source, {}, place);
  const path = template.fixed ? readablePath(template.text(), place) : undefined;
  if (path === undefined) return undefined;
  const stats = fs.statSync(path);
  if (kind === 'file' ? stats.isFile() : stats.isDirectory()) return path;
  place.error('file', `\`${template.text()}\` is not a ${kind}`);
  return undefined;
}

function compileLocalSites(place: SpiderPath): Map<string, string> {
  const sites = new Map<string, string>();
  for (const [origin, source] of Object.entries(place.context.spider.local_sites ?? {})) {
    const url = URL.parse(origin);
    const folder = compilePath(source, 'folder', place.at(origin));
    if (!url || !/^https?:$/.test(url.protocol) || url.href !== `${url.origin}/`)
      place.atKey(origin).error('url', `\`${origin}\` is not an origin; write it as \`https://host\`, with no path`);
    else if (sites.has(url.origin)) place.atKey(origin).error('conflict', `${url.origin} already has a folder`);
    else if (folder) sites.set(url.origin, folder);
  }
  return sites;
}

function compileCache(place: SpiderPath): FetchPlan['cache'] {
  const { cache } = place.context.spider;
  if (!cache) return undefined;
  const { max_age, keep } = { ...DEFAULTS.cache, ...(cache !== true && cache) };
  return { maxAgeMs: parseDuration(max_age), keepMs: parseDuration(keep) };
}

/** All that says how one request is made. `place` is the root. */
export function compileFetch(place: SpiderPath): FetchPlan {
  const { cookies = DEFAULTS.spider.cookies, tls, timeout = DEFAULTS.spider.timeout, limits } = place.context.spider;
  const timeoutMs = Math.min(parseDuration(timeout), LONGEST_TIMER_MS);
  if (timeoutMs === 0) place.at('timeout').error('value', 'no request can finish in no time; give a longer `timeout`');
  const maxBytes = parseSize(limits?.response_size ?? DEFAULTS.limits.response_size);
  if (maxBytes === 0 || maxBytes > 2 ** 31)
    place.at('limits', 'response_size').error('value', '`response_size` must be more than nothing, and at most 2GB');
  return {
    ...compileSpiderHeaders(place),
    keepsCookies: cookies !== false,
    cookieFile:
      typeof cookies === 'object' ? compilePath(cookies.file, 'file', place.at('cookies', 'file')) : undefined,
    proxies: compileProxies(place.at('proxy')),
    caFile: tls && compilePath(tls.ca, 'file', place.at('tls', 'ca')),
    timeoutMs,
    maxBytes,
    localSites: compileLocalSites(place.at('local_sites')),
    cache: compileCache(place.at('cache')),
  };
}
