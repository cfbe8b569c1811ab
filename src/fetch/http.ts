// The fetcher that uses the network: it picks each request's route, headers and cookies.
import { PageError } from '../core/errors.ts';
import { toList } from '../core/lists.ts';
import type { HttpRequest } from '../core/request.ts';
import type { HttpResponse, ResponseHeaders } from '../core/response.ts';
import { isLoopbackHost } from '../net/address.ts';
import { AddressGuard, type Connect, type Lookup } from '../net/address-guard.ts';
import { type Credentials, credentialsOf } from '../net/credentials.ts';
import type { DigestSigner } from '../net/digest.ts';
import { environmentProxies } from '../net/proxies.ts';
import { Resolver } from '../net/resolver.ts';
import { portOf, Routes } from '../net/routes.ts';
import { Transport } from '../net/transport/transport.ts';
import type { Route } from '../net/transport/wire.ts';
import { type AddressPolicy, type FetchOptions, RequeueError } from '../net/types.ts';
import type { FetchPlan } from './compile.ts';
import { CookieJar } from './cookies.ts';
import { type Recipient, RequestHeaders } from './request-headers.ts';
import type { Fetcher } from './types.ts';

export interface HttpContext {
  policy: AddressPolicy;
  /** The origins of the start URLs as written: credentials go nowhere else. */
  trustedOrigins: ReadonlySet<string>;
  secrets: Readonly<Record<string, string>>;
  env: NodeJS.ProcessEnv;
  /** Stand-ins for DNS and `net.connect`. */
  lookup?: Lookup;
  connect?: Connect;
}

export interface HttpFetcher extends Fetcher {
  readonly cookies: CookieJar;
}

interface Site extends Recipient {
  /** One for each proxy of a rotation, made when it is first used. */
  routes: Route[];
  routeCount: number;
  makeRoute(index: number): Route;
  /** Counts requests, to rotate through the proxies. */
  rotation: number;
  credentials: Credentials | undefined;
  /** Set once the site has asked for Digest authentication. */
  signer?: DigestSigner;
}

const MOST_SITES = 4096;
/** A URL as the parser writes it, which can be cut at its path without being parsed again. */
const NORMALIZED_URL = /^https?:\/\/[^/?#]+\/[!"$-~]*$/;

function normalizeUrl(text: string): string {
  if (NORMALIZED_URL.test(text)) return text;
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol)) throw new PageError('bad_url', 'this is not an http or https URL');
  url.hash = '';
  return url.href;
}

/** Sends a request, and again if the site answers with a Digest challenge. Later requests reuse its nonce. */
async function sendWithDigest(
  site: Site,
  credentials: Credentials,
  { canRequeue }: FetchOptions,
  send: (signer: DigestSigner | undefined) => Promise<HttpResponse>,
): Promise<HttpResponse> {
  const used = site.signer;
  const response = await send(used);
  if (response.status !== 401) return response;
  const signer = (await import('../net/digest.ts')).DigestSigner.from(response.headers, credentials);
  if (!signer) return response;
  site.signer = signer;
  // Only a site's first challenge waits for another permit: a new nonce may be good for just one request.
  if (!used && canRequeue) throw new RequeueError('http_401', 'the site asked for Digest authentication');
  return send(signer);
}

export async function createHttpFetcher(plan: FetchPlan, context: HttpContext): Promise<HttpFetcher> {
  const { policy, env } = context;
  const cookies = new CookieJar();
  if (plan.cookieFile) cookies.import(await (await import('./cookie-file.ts')).readCookieFile(plan.cookieFile));
  const authorities = plan.caFile
    ? await (await import('../net/authorities.ts')).readAuthorities(plan.caFile, env)
    : undefined;
  const proxiesFor = plan.proxies.length > 0 ? () => plan.proxies : await environmentProxies(env);
  const localSites =
    plan.localSites.size > 0 ? await (await import('./local-sites.ts')).serveSites(plan.localSites) : undefined;

  const resolver = new Resolver();
  const guardFor = (allowed: AddressPolicy) =>
    new AddressGuard(allowed, context.lookup ?? resolver.lookup, context.connect);
  const routes = new Routes(guardFor(policy), { authorities, whereToAdd: 'under `tls.ca`' });
  const requestHeaders = new RequestHeaders(plan, context.trustedOrigins, context.secrets);
  const storeCookies = (url: string, headers: ResponseHeaders) => {
    if (headers['set-cookie']) for (const line of toList(headers['set-cookie'])) cookies.store(url, line);
  };
  const { timeoutMs, maxBytes, keepsCookies } = plan;
  const transport = new Transport({ timeoutMs, maxBytes, onHeaders: keepsCookies ? storeCookies : undefined });
  const sites = new Map<string, Site>();
  let sitesSeen = 0;

  function addSite(prefix: string): Site {
    const url = URL.parse(prefix);
    if (!url) throw new PageError('bad_url', 'this is not a valid URL');
    const local = localSites?.routes.get(url.origin);
    const proxies = local ? [] : proxiesFor(url.protocol === 'https:', url.hostname, portOf(url));
    const makeRoute = (index: number) => {
      const proxy = proxies[index];
      if (!proxy) return local ?? routes.direct(url);
      // A proxy from the environment is the user's own choice, and one in the spider may be a stranger's.
      const allowPrivateNetwork = policy.allowPrivateNetwork || plan.proxies.length === 0;
      return routes.through(
        proxy,
        guardFor({ allowLoopback: isLoopbackHost(proxy.hostname), allowPrivateNetwork }),
        url,
      );
    };
    const recipient = requestHeaders.recipient(url);
    const site: Site = {
      ...recipient,
      credentials: credentialsOf(url) ?? (recipient.isTrusted ? plan.credentials : undefined),
      routes: [],
      routeCount: proxies.length || 1,
      makeRoute,
      rotation: sitesSeen++,
    };
    if (sites.size >= MOST_SITES) sites.delete(sites.keys().next().value ?? '');
    sites.set(prefix, site);
    return site;
  }

  function send(request: HttpRequest, options: FetchOptions) {
    const url = normalizeUrl(request.url);
    const pathStart = url.indexOf('/', 'https://'.length);
    const prefix = url.slice(0, pathStart);
    const site = sites.get(prefix) ?? addSite(prefix);
    const routeIndex = site.rotation++ % site.routeCount;
    site.routes[routeIndex] ??= site.makeRoute(routeIndex);
    const isCrossSite = options.byPage === 'cross-site';
    const headers = requestHeaders.build(
      request,
      isCrossSite ? requestHeaders.crossSiteRecipient(new URL(prefix)) : site,
      options.referrer,
      keepsCookies && !isCrossSite ? cookies.header(url) : undefined,
    );
    if (!site.isTrusted) options.onWithheld?.(requestHeaders.withheldFrom(site, request));
    const wire = { method: request.method ?? 'GET', path: url.slice(pathStart), headers, body: request.body };
    const route = site.routes[routeIndex];
    const credentials = isCrossSite || request.headers?.authorization !== undefined ? undefined : site.credentials;
    if (!credentials) return transport.send(url, route, wire, options);
    return sendWithDigest(site, credentials, options, (signer) => {
      // The challenge may have come with a cookie, which is in the jar by now.
      const own = requestHeaders.build(request, site, options.referrer, keepsCookies ? cookies.header(url) : undefined);
      if (signer) own.authorization = signer.sign(wire);
      return transport.send(url, route, { ...wire, headers: own }, options);
    });
  }

  return {
    cookies,
    fetch(request, options = {}) {
      try {
        return send(request, options);
      } catch (error) {
        return Promise.reject(error);
      }
    },
    async close() {
      transport.close();
      resolver.close();
      await localSites?.close();
    },
  };
}
