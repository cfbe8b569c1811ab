// Parses robots.txt, and matches URLs against its rules.
// https://www.rfc-editor.org/rfc/rfc9309
import { withoutFragment } from '../core/fragments.ts';
import { compileWildcard } from './wildcard.ts';

export interface Robots {
  /** `url` is as the URL parser writes it, with no fragment. */
  allows(url: string): boolean;
  crawlDelayMs: number | undefined;
}

interface RobotsRule {
  allow: boolean;
  length: number;
  hasQuery: boolean;
  matches(target: string): boolean;
}

/** All the records for one agent. Groups that name it are merged. */
interface Group {
  rules: RobotsRule[];
  crawlDelayMs?: number;
}

const MOST_BYTES = 500 * 1024;
// Common typos are accepted: "useragent", "dissallow", a missing colon.
const RECORD = /^[ \t]*(user[- ]?agent|allow|diss?all?ow|crawl[- ]?delay)(?:[ \t]*:|[ \t]+(?=\S+[ \t]*$))(.*)/i;
const ESCAPE_OR_UNSAFE = /%[\da-fA-F]{2}|[^\w.~/?&=:;,+@!()-]/g;

const productToken = (agent: string) => /^[a-z_-]*/.exec(agent.toLowerCase())?.[0];

/** One spelling for each octet: unreserved characters plain, escapes in upper case, and `*` and `$` escaped. */
function normalize(text: string): string {
  return text.replace(ESCAPE_OR_UNSAFE, (found) => {
    if (found.length === 1) return `%${found.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
    const character = String.fromCharCode(Number.parseInt(found.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : found.toUpperCase();
  });
}

/** In a query, `https://` and `https%3A%2F%2F` are the same (section 2.2.2). */
const withPlainQuery = (text: string) =>
  text.replace(/\?.*/, (query) => query.replaceAll('%3A', ':').replaceAll('%2F', '/'));

function compileRule(allow: boolean, value: string): RobotsRule {
  const exact = value.endsWith('$');
  const pattern = withPlainQuery((exact ? value.slice(0, -1) : value).split('*').map(normalize).join('*'));
  return {
    allow,
    length: pattern.length + Number(exact),
    hasQuery: pattern.includes('?'),
    matches: compileWildcard(exact ? pattern : `${pattern}*`),
  };
}

/** Each record's key, in letters only, and its value, with one character for each byte. */
function* recordsOf(body: Uint8Array): Generator<[key: string, value: string]> {
  const text = Buffer.from(body.subarray(0, MOST_BYTES + 1)).toString('latin1');
  const lines = text.replace(/^\xef\xbb\xbf/, '').split(/[\r\n]+/);
  // Half a rule would match more than the whole one.
  if (body.length > MOST_BYTES) lines.pop();
  for (const line of lines) {
    const [, key, value = ''] = RECORD.exec(line.replace(/#.*/, '')) ?? [];
    // `trim` would take the byte 0xA0 off the end of a UTF-8 character.
    if (key) yield [key.toLowerCase().replace(/[- ]/, ''), value.replaceAll('\xa0', '%A0').trim()];
  }
}

function groupFor(body: Uint8Array, token: string | undefined): Group {
  const groups = new Map<string, Group>();
  // Only a rule ends a group's list of agents, but a delay is meant for the agents just above it.
  const ruled = new Set<Group>();
  const delayed = new Set<Group>();
  let previous = '';
  let hasRules = false;
  for (const [key, value] of recordsOf(body)) {
    if (key === 'useragent') {
      if (hasRules) ruled.clear();
      if (previous !== key) delayed.clear();
      hasRules = false;
      const agent = /^\*(\s|$)/.test(value) ? '*' : productToken(value);
      if (agent && (agent === '*' || agent === token)) {
        const group = groups.get(agent) ?? { rules: [] };
        groups.set(agent, group);
        ruled.add(group);
        delayed.add(group);
      }
    } else if (key === 'crawldelay') {
      const ms = Math.round(Number.parseFloat(value.replace(',', '.')) * 1000);
      if (ms > 0 && Number.isFinite(ms))
        for (const group of delayed) group.crawlDelayMs = Math.max(ms, group.crawlDelayMs ?? 0);
    } else {
      hasRules = true;
      if (/^[/*]/.test(value)) for (const group of ruled) group.rules.push(compileRule(key === 'allow', value));
    }
    previous = key;
  }
  return groups.get(token ?? '') ?? groups.get('*') ?? { rules: [] };
}

export function parseRobots(body: Uint8Array, userAgent: string): Robots {
  const { rules, crawlDelayMs } = groupFor(body, productToken(userAgent));
  // The longest match decides, and Allow wins a tie.
  rules.sort((a, b) => b.length - a.length || Number(b.allow) - Number(a.allow));
  return {
    crawlDelayMs,
    allows(url) {
      if (rules.length === 0) return true;
      const target = normalize(withoutFragment(url).slice(url.indexOf('/', url.indexOf('/') + 2)));
      if (target === '/robots.txt') return true;
      const plainQuery = withPlainQuery(target);
      return rules.find((rule) => rule.matches(rule.hasQuery ? plainQuery : target))?.allow ?? true;
    },
  };
}
