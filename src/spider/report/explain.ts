import { type Touch, toList } from '../../language/place.ts';
import { hidePasswords, secretVariable } from '../../language/secrets.ts';
import { count, formatDuration } from '../../language/units.ts';
import type { Plan } from '../compile.ts';
import type { Rate } from '../settings.ts';

type Topic = 'starts' | 'hosts' | 'rate' | 'robots' | 'limits' | 'params' | 'secrets' | 'reads' | 'writes' | 'services';

/** What a spider will touch: lines of text by topic. */
export type Explanation = Record<Topic | 'browser', string[]>;

const MOST_LISTED = 20;

function shortened(lines: string[]): string[] {
  const unique = [...new Set(lines)].map(hidePasswords);
  return unique.length > MOST_LISTED
    ? [...unique.slice(0, MOST_LISTED), `and ${unique.length - MOST_LISTED} more`]
    : unique;
}

function startLines({ context: { spider } }: Plan): string[] {
  return toList(spider.start_urls).map((start) => {
    if (typeof start === 'string') return start;
    if ('file' in start) return `the URLs in ${start.file}`;
    if ('sitemap' in start) return `the sitemap ${start.sitemap}`;
    return `${start.method ?? (start.body ? 'POST' : 'GET')} ${start.url}`;
  });
}

function hostLines({ context: { spider }, starts }: Plan): string[] {
  const local = Object.entries(spider.local_sites ?? {}).map(([origin, folder]) => `${origin} is the folder ${folder}`);
  const allowed = toList(spider.allowed_domains).map((domain) =>
    domain === '*' ? 'every public host' : `${domain} and its subdomains`,
  );
  const implied = "and the start URLs' subdomains, and the hosts that they redirect to";
  const origins = [...new Set(starts.origins)];
  if (allowed.length > 0) return [...allowed, ...origins.map((origin) => `${origin} (start)`), ...local];
  return [...(origins.length > 0 ? origins : ['those of the start URLs']), implied, ...local];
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

export function explain(plan: Plan, touches: readonly Touch[]): Explanation {
  const { spider, params } = plan.context;
  const touched = (kind: Touch['kind']) => [
    ...new Set(touches.filter((touch) => touch.kind === kind).map(({ what }) => hidePasswords(what))),
  ];
  const paramLine = (name: string) =>
    Object.hasOwn(params, name) ? hidePasswords(`${name} = ${params[name]}`) : `${name} (required)`;
  return {
    starts: shortened(startLines(plan)),
    // Nothing is left out of this list: a stranger's spider could hide a host at its end.
    hosts: hostLines(plan),
    rate: rateLines(plan),
    robots: [plan.settings.robots ? 'robots.txt is obeyed' : 'robots.txt is ignored'],
    limits: Object.entries(spider.limits ?? {}).map(([name, limit]) => `${name}: ${limit}`),
    params: Object.keys(spider.params ?? {}).map(paramLine),
    secrets: toList(spider.secrets).map((name) => `${name}, from ${secretVariable(name)}`),
    reads: touched('reads'),
    writes: [...touched('writes'), ...(toList(spider.outputs).length === 0 ? ['standard output'] : [])],
    services: touched('service'),
    browser: touched('browser'),
  };
}
