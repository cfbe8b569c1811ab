// Describes what a spider will request, read and write, for `crawl validate --explain`.
import { toList } from '../../core/lists.ts';
import { hidePasswords, secretVariable } from '../../core/secrets.ts';
import { count, formatDuration } from '../../core/units.ts';
import type { KeyPath, Resource } from '../../spec/spider-path.ts';
import type { Plan } from '../compile.ts';
import type { Rate } from '../settings.ts';

type Topic = 'starts' | 'hosts' | 'sends' | 'rate' | 'robots' | 'limits' | 'schedule' | 'params' | 'secrets';

/** What a spider will use: lines of text by topic. */
export type Explanation = Record<Topic | 'reads' | 'writes' | 'services' | 'browser', string[]>;

const MOST_LISTED = 20;

function shortened(lines: string[]): string[] {
  const unique = [...new Set(lines)].map(hidePasswords);
  return unique.length > MOST_LISTED
    ? [...unique.slice(0, MOST_LISTED), `and ${unique.length - MOST_LISTED} more`]
    : unique;
}

const methodOf = ({ method, body }: { method?: string; body?: unknown }) => method ?? (body ? 'POST' : 'GET');

/** A look-up's host need not be among the spider's, so it is shown as it will be asked, params and all. */
function lookupLines({ context: { spider }, lookups }: Plan): string[] {
  return lookups.map(({ name, request, isTable }) => {
    const lookup = spider.lookups?.[name];
    const written = lookup && 'url' in lookup ? lookup.url : '';
    const origin = URL.parse(request.url)?.origin;
    const host = origin === undefined || written.startsWith(origin) ? '' : `, at ${origin}`;
    return hidePasswords(
      `${methodOf(request)} ${written}${host} (the look-up ${name}, ${isTable ? 'a table' : 'one value'})`,
    );
  });
}

function startLines({ context: { spider } }: Plan): string[] {
  return toList(spider.start_urls).map((start) => {
    if (typeof start === 'string') return start;
    if ('file' in start) return `the URLs in ${start.file}`;
    if ('sitemap' in start) {
      const only = start.only === undefined ? '' : `, and of an index only ${toList(start.only).join(' or ')}`;
      return `the sitemap ${start.sitemap}${only}`;
    }
    return `${methodOf(start)} ${start.url}`;
  });
}

/** As they are written, the origins of start URLs that a secret or a required param has yet to complete. */
function openOrigins({ spider, params }: Plan['context']): string[] {
  const required = Object.keys(spider.params ?? {}).filter((name) => !Object.hasOwn(params, name));
  const isOpen = (origin: string) =>
    origin.includes('secrets.') || required.some((name) => origin.includes(`params.${name}`));
  return toList(spider.start_urls).flatMap((start) => {
    const url =
      typeof start === 'string' ? start : 'sitemap' in start ? start.sitemap : 'url' in start ? start.url : '';
    const [, scheme = '', host = ''] = /^(\w+:\/\/)?(?:[^/?#]*@)?([^/?#]*)/.exec(url) ?? [];
    return host.includes('{{') && isOpen(host) ? [scheme + host] : [];
  });
}

function hostLines({ context, starts }: Plan): string[] {
  const { spider } = context;
  const local = Object.entries(spider.local_sites ?? {}).map(([origin, folder]) => `${origin} is the folder ${folder}`);
  const allowed = toList(spider.allowed_domains).map((domain) =>
    domain === '*' ? 'every public host' : `${domain} and its subdomains`,
  );
  const implied = "and the start URLs' subdomains, and the hosts that they redirect to";
  const origins = [...new Set([...starts.origins, ...openOrigins(context)])];
  if (allowed.length > 0) return [...allowed, ...origins.map((origin) => `${origin} (start)`), ...local];
  return [...(origins.length > 0 ? origins : ['those of the start URLs']), implied, ...local];
}

/** What requests hold besides a URL: credentials, headers, and methods that can change a site. */
function sendLines({ context: { spider }, extraction }: Plan): string[] {
  const { auth, headers = {} } = spider;
  const methods = toList(spider.rules).flatMap(({ follow }, index) =>
    toList(follow).flatMap((entry) => {
      if (typeof entry === 'object' && entry.form)
        return `the form ${entry.form}, from ${extraction.rules[index]?.label}`;
      const method = typeof entry === 'object' ? methodOf(entry) : 'GET';
      return method === 'GET' ? [] : [`${method} requests, from ${extraction.rules[index]?.label}`];
    }),
  );
  return [
    ...(auth ? [`${auth.bearer ? 'a bearer token' : 'a user name and password'}, to the start URLs' origins`] : []),
    ...Object.keys(headers).map((name) => `the header ${name}`),
    ...new Set(methods),
    ...toList(spider.rules).flatMap(({ paginate }, index) =>
      typeof paginate === 'object' && paginate.form
        ? `the form ${paginate.form}, from ${extraction.rules[index]?.label}`
        : [],
    ),
  ];
}

/** The keys whose text names a secret. */
function usesOf(secret: string, value: unknown, path: KeyPath = []): string[] {
  if (typeof value === 'string') {
    return new RegExp(`\\{\\{\\s*\\+?\\s*secrets\\.${secret}\\s*\\}\\}`).test(value) ? [path.join('.')] : [];
  }
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => usesOf(secret, inner, [...path, key]));
}

function secretLines({ context: { spider } }: Plan): string[] {
  return toList(spider.secrets).map(
    (name) => `${name}, from ${secretVariable(name)}, used in ${usesOf(name, spider).join(', ') || 'nothing'}`,
  );
}

function rateLines({ settings: { rateLimit, concurrency } }: Plan): string[] {
  const { rate, scope, hosts, adaptive } = rateLimit;
  const pace = ({ requests, perMs }: Rate) => `${count(requests, 'request')} in ${formatDuration(perMs)}`;
  return [
    rate ? `${pace(rate)} for ${scope === 'host' ? 'each host' : 'the whole crawl'}` : 'no limit',
    ...hosts.map(([domain, own]) => `${own === 'none' ? 'no limit' : pace(own)} for ${domain}`),
    ...(adaptive ? ['slower when a server is slow'] : []),
    `at most ${concurrency.total} at once, ${concurrency.perHost} for each host`,
  ];
}

export function explain(plan: Plan, resources: readonly Resource[]): Explanation {
  const { spider, params } = plan.context;
  const resourcesOf = (kind: Resource['kind']) => [
    ...new Set(resources.filter((resource) => resource.kind === kind).map(({ what }) => hidePasswords(what))),
  ];
  const paramLine = (name: string) =>
    Object.hasOwn(params, name) ? hidePasswords(`${name} = ${params[name]}`) : `${name} (required)`;
  return {
    starts: shortened(startLines(plan)),
    // Nothing is left out of this list: a stranger's spider could hide a host at its end.
    hosts: [...hostLines(plan), ...lookupLines(plan)],
    sends: sendLines(plan),
    rate: rateLines(plan),
    robots: [plan.settings.robots ? 'robots.txt is obeyed' : 'robots.txt is ignored'],
    limits: Object.entries(spider.limits ?? {}).map(([name, limit]) => `${name}: ${limit}`),
    schedule: toList(spider.schedule).map((entry) => (typeof entry === 'string' ? entry : entry.cron)),
    params: Object.keys(spider.params ?? {}).map(paramLine),
    secrets: secretLines(plan),
    reads: resourcesOf('reads'),
    writes: [
      ...resourcesOf('writes'),
      ...(toList(spider.outputs).length === 0 ? ['standard output'] : []),
      `its state${spider.cache ? ' and a cache of the responses' : ''}, in .crawl/`,
    ],
    services: resourcesOf('service'),
    browser: resourcesOf('browser'),
  };
}
