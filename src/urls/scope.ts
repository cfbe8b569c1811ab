// Compiles `allowed_domains`, and says which hosts a crawl may visit.
import { isIPv6 } from 'node:net';
import { hidePasswords } from '../core/secrets.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate } from '../spec/template.ts';

/** Which hosts may be crawled. It is plain data. */
export interface ScopePlan {
  /** As the URL parser writes hosts (lower case, punycode, IPv6 in brackets), with no trailing dot. */
  domains: string[];
  everyHost: boolean;
  /** The domains were taken from the start URLs, so where those redirect to belongs with them. */
  implicit: boolean;
}

/** Where the host begins and the path begins, in an http(s) URL as the parser writes it, or in an origin. */
function authorityOf(url: string): [host: number, path: number] {
  const start = url.indexOf('/') + 2;
  const slash = url.indexOf('/', start);
  const end = slash < 0 ? url.length : slash;
  return [Math.max(start, url.lastIndexOf('@', end) + 1), end];
}

/** `new URL(url).hostname` for a URL that the parser wrote, without parsing it again. */
export function hostOf(url: string): string {
  const [start, end] = authorityOf(url);
  const colon = url.indexOf(':', url[start] === '[' ? url.indexOf(']', start) : start);
  return url.slice(start, colon >= 0 && colon < end ? colon : end);
}

/** `new URL(url).origin` for a URL that the parser wrote, without parsing it again. */
export function originOf(url: string): string {
  const [start, end] = authorityOf(url);
  return url[start - 1] === '@' ? url.slice(0, url.indexOf('/') + 2) + url.slice(start, end) : url.slice(0, end);
}

const withoutRootDot = (hostname: string) => (hostname.endsWith('.') ? hostname.slice(0, -1) : hostname);

/** The domain that a start URL's host stands for. `www.com` stays whole: it does not stand for all of `.com`. */
const siteOf = (hostname: string) => withoutRootDot(hostname).replace(/^www\.(?=.+\.)/, '');

function mostSpecific<T>(byDomain: ReadonlyMap<string, T>, hostname: string): T | undefined {
  for (let domain = withoutRootDot(hostname); ; ) {
    const found = byDomain.get(domain);
    const dot = domain.indexOf('.');
    if (found !== undefined || dot < 0) return found;
    domain = domain.slice(dot + 1);
  }
}

/** Finds the value of the most specific domain that a host is, or is below. Domains are as `normalizeDomain` gives. */
export function domainLookup<T>(entries: Iterable<[string, T]>): (hostname: string) => T | undefined {
  const byDomain = new Map(entries);
  return (hostname) => mostSpecific(byDomain, hostname);
}

const SCHEME = /^(?:[a-z][a-z\d+.-]*:)?\/\//i;
const HOST = /^(?:\[[\da-f:.]+\]|[\w-]+(?:\.[\w-]+)*)$/;

function parseDomain(text: string): { domain: string; url: URL } | undefined {
  const bare = text.replace(SCHEME, '').replace(/^\*?\./, '');
  const url = URL.parse(`http://${isIPv6(bare) ? `[${bare}]` : bare}`);
  const domain = withoutRootDot(url?.hostname ?? '');
  return url && HOST.test(domain) ? { domain, url } : undefined;
}

function whyNoDomain(text: string): string {
  if (/[\s,;]/.test(text)) return 'give several domains as a list, such as `[a.example, b.example]`';
  if (/[*\\^$|(]/.test(text)) return 'domains take no patterns, and each includes its subdomains';
  return 'write one such as `shop.example`';
}

/** A domain as someone wrote it, in the form that hosts have in parsed URLs. Reports what is no domain. */
export function normalizeDomain(text: string, spiderPath: SpiderPath): string | undefined {
  const written = text.trim();
  const shown = `\`${hidePasswords(written)}\``;
  const parsed = parseDomain(written);
  if (!parsed) {
    spiderPath.error('url', `${shown} is not a domain; ${whyNoDomain(written)}`);
    return undefined;
  }
  const { domain, url } = parsed;
  if (url.href !== `${url.origin}/`) {
    spiderPath.error(
      'url',
      `${shown} is more than a domain; write \`${domain}\`, and choose paths with a rule's \`match\``,
    );
    return undefined;
  }
  if (SCHEME.test(written) || url.port)
    spiderPath.warn('url', `${shown} stands for \`${domain}\` with any scheme and port; write only the domain`);
  return domain;
}

/** The domains in a list whose entries may be templates, with `*` kept. Those that need an absent param are left out. */
export function compileDomains(written: string | string[] | undefined, spiderPath: SpiderPath): string[] {
  return spiderPath.each(written).flatMap(([entry, at]) => {
    const template = compileTemplate(entry, {}, at);
    if (!template.fixed) return [];
    const text = template.text().trim();
    if (text === '*') return text;
    // One param often serves as both the start URL and the domain.
    const fromParam = template.names.length > 0 ? parseDomain(text)?.domain : undefined;
    return fromParam ?? normalizeDomain(text, at) ?? [];
  });
}

export function compileScope(origins: ReadonlySet<string>, spiderPath: SpiderPath): ScopePlan {
  const written = spiderPath.context.spider.allowed_domains;
  const implicit = written === undefined;
  const domains = new Set(
    implicit
      ? Array.from(origins, (origin) => siteOf(hostOf(origin)))
      : compileDomains(written, spiderPath.at('allowed_domains')),
  );
  const everyHost = domains.delete('*') && !implicit;
  return { domains: [...domains], everyHost, implicit };
}

/** Says whether a host may be crawled. */
export class Scope {
  readonly #domains: Map<string, true>;
  readonly #everyHost: boolean;

  constructor(plan: ScopePlan) {
    this.#domains = new Map(plan.domains.map((domain) => [domain, true]));
    this.#everyHost = plan.everyHost;
  }

  allows(hostname: string): boolean {
    return this.#everyHost || mostSpecific(this.#domains, hostname) === true;
  }

  /** Takes in the site that a start URL redirected to. */
  add(hostname: string): void {
    this.#domains.set(siteOf(hostname), true);
  }
}
