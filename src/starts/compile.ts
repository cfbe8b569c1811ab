// Checks `start_urls`, and compiles it into the sequence of start requests.
import type { FoundRequest } from '../core/request.ts';
import { SecretMask } from '../core/secrets.ts';
import { count, parseDuration } from '../core/units.ts';
import { compileRequestKeys, compileRuleName } from '../spec/request-keys.ts';
import type { Start, StartFile, StartRequest } from '../spec/spider.generated.ts';
import { SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate, type Template } from '../spec/template.ts';
import { compileMatch } from '../urls/match.ts';
import { compileScope, hostOf, originOf, Scope } from '../urls/scope.ts';
import { parseW3cDate } from './dates.ts';
import { SCHEMELESS, toStartUrl, whyNoStartUrl, withScheme } from './start-url.ts';
import { checkUsed, combinations, compileVariables, countCombinations, isNameOf, type Variable } from './variables.ts';

/** Which entries of a sitemap are wanted. */
export interface SitemapFilters {
  /** In milliseconds since 1970. */
  since?: number;
  /** Tests the URL of a sitemap that an index lists. */
  only?(url: string): boolean;
}

export interface StartPlan {
  /** Of all start URLs as written with their params filled, those of sitemaps and those in files included. */
  origins: ReadonlySet<string>;
  /** Lazy, and always in the same order. A sitemap has `sitemap`, the index of its entry. */
  requests(): AsyncIterable<FoundRequest>;
  /** By the index of the entry. `rule` reads the listed pages. */
  sitemaps: ReadonlyMap<number, SitemapFilters & { rule?: number }>;
}

interface StartEntry {
  origins: Iterable<string>;
  requests(): Iterable<FoundRequest>;
}

const MOST_REQUESTS = 100_000_000;
const MOST_ORIGINS = 1_000_000;

/** The names whose values can change a URL's origin, found by filling in marks for those that are not yet known. */
function namesInOrigin(url: Template): string[] {
  const mark = (name: string) => `~~${url.names.indexOf(name)}~~`;
  const marked = url.url(Object.fromEntries(url.names.map((name) => [name, mark(name)])));
  // URL parsers pass over tabs and line breaks, and take any number of slashes before a host.
  const origin = /^(?:[^/?#]*(?:\/\/|:))?[/\\\s]*[^/?#]*/.exec(marked)?.[0] ?? '';
  return url.names.filter((name) => origin.includes(mark(name)));
}

/** If a param begins the URL and lacks the scheme, the mistake is on the command line and not in the spider. */
function whyNoUrl(source: string, text: string, { context }: SpiderPath): string {
  const mask = new SecretMask(context.secrets);
  const name = /^\{\{\s*params\.([\w-]+)/.exec(source)?.[1];
  const value = name ? mask.conceal(String(context.params[name]).trim()) : '';
  if (!SCHEMELESS.test(value)) return whyNoStartUrl(mask.conceal(text));
  return `\`${value}\` has no scheme; pass \`-a ${name}=${withScheme(value)}\``;
}

/** Checks the URL once for each origin that it can have: whatever follows an origin is valid. */
export function originsOf(source: string, url: Template, variables: Variable[], spiderPath: SpiderPath): Set<string> {
  const origins = new Set<string>();
  const deciding = namesInOrigin(url);
  // Credentials go to these origins, so a page must have no say in them. Until a look-up is read, its mark shows here.
  if (deciding.some((name) => name.startsWith('lookups.')))
    spiderPath.error('url', 'a look-up cannot choose the host; write the host out, and use the look-up after its `/`');
  if (deciding.some((name) => !variables.some((variable) => isNameOf(variable, name) && name in variable.at(0))))
    return origins;
  const decides = (variable: Variable) => deciding.some((name) => isNameOf(variable, name));
  const samples = variables.map((variable) => (decides(variable) ? variable : { ...variable, size: 1 }));
  if (countCombinations(samples) > MOST_ORIGINS) {
    spiderPath.error('value', `\`for\` gives more than ${count(MOST_ORIGINS, 'host')}`);
    return origins;
  }
  for (const values of combinations(samples)) {
    const text = url.url(values);
    const parsed = toStartUrl(text);
    if (parsed === undefined) {
      spiderPath.error('url', whyNoUrl(source, text, spiderPath));
      break;
    }
    origins.add(originOf(parsed));
  }
  return origins;
}

async function compileRequests(entry: StartRequest, spiderPath: SpiderPath, urlPath: SpiderPath): Promise<StartEntry> {
  const variables = await compileVariables(entry, MOST_REQUESTS, spiderPath.at('for'));
  const allowed = { secrets: true, lookups: true, extra: variables.flatMap(({ names }) => names) };
  const url = compileTemplate(entry.url, allowed, urlPath);
  const keys = compileRequestKeys(entry, allowed, spiderPath);
  checkUsed(variables, [...url.names, ...keys.names], spiderPath.at('for'));
  return {
    origins: originsOf(entry.url, url, variables, urlPath),
    *requests() {
      for (const values of combinations(variables)) {
        const parsed = toStartUrl(url.url(values));
        if (parsed !== undefined) yield { url: parsed, ...keys.build(values) };
      }
    },
  };
}

async function compileFile(entry: StartFile, spiderPath: SpiderPath): Promise<StartEntry> {
  const keys = compileRequestKeys(entry, { secrets: true, lookups: true }, spiderPath);
  const urls = await (await import('./url-file.ts')).readUrlFile(entry, spiderPath);
  const origins = new Set<string>();
  for (const url of urls) origins.add(originOf(url));
  return {
    origins,
    *requests() {
      for (const url of urls) yield { url, ...keys.build() };
    },
  };
}

function compileSince(written: string, spiderPath: SpiderPath): number | undefined {
  const template = compileTemplate(written, {}, spiderPath);
  if (!template.fixed) return undefined;
  const text = template.text().trim();
  const since = parseW3cDate(text)?.first ?? Date.now() - parseDuration(text);
  if (!Number.isNaN(since)) return since;
  spiderPath.error('value', `\`${text}\` is neither a date such as \`2026-03-01\` nor a duration such as \`7d\``);
  return undefined;
}

/** The scope that `allowed_domains` gives, if it is written and all of it is known. Its problems are reported elsewhere. */
function writtenScope({ context }: SpiderPath): Scope | undefined {
  const quiet = new SpiderPath(context);
  const plan = compileScope(new Set(), quiet);
  const known = quiet.each(context.spider.allowed_domains).every(([text]) => compileTemplate(text, {}, quiet).fixed);
  const valid = quiet.report.problems.every(({ severity }) => severity !== 'error');
  return !plan.implicit && known && valid ? new Scope(plan) : undefined;
}

function warnOutside(scope: Scope, origins: Iterable<string>, spiderPath: SpiderPath): void {
  const [first, ...others] = new Set(Array.from(origins, hostOf).filter((host) => !scope.allows(host)));
  if (first === undefined) return;
  const host = new SecretMask(spiderPath.context.secrets).conceal(first);
  const hosts = others.length > 0 ? `\`${host}\` and ${count(others.length, 'other host')} are` : `\`${host}\` is`;
  spiderPath.warn('url', `${hosts} outside \`allowed_domains\`, so links that lead there are not followed`);
}

export async function compileStarts(spiderPath: SpiderPath): Promise<StartPlan> {
  const sitemaps = new Map<number, SitemapFilters & { rule?: number }>();
  const compileEntry = (start: Start, at: SpiderPath, index: number): Promise<StartEntry> => {
    if (typeof start === 'string') return compileRequests({ url: start }, at, at);
    if ('file' in start) return compileFile(start, at);
    if ('url' in start) return compileRequests(start, at, at.at('url'));
    sitemaps.set(index, {
      ...(start.since !== undefined && { since: compileSince(start.since, at.at('since')) }),
      ...(start.only !== undefined && { only: compileMatch(start.only, at.at('only')) }),
      ...(start.rule !== undefined && { rule: compileRuleName(start.rule, at.at('rule')) }),
    });
    return compileRequests({ url: start.sitemap }, at, at.at('sitemap'));
  };

  const scope = writtenScope(spiderPath);
  const entries: StartEntry[] = [];
  const origins = new Set<string>();
  for (const [start, at] of spiderPath.at('start_urls').each<Start>(spiderPath.context.spider.start_urls)) {
    const entry = await compileEntry(start, at, entries.length);
    entries.push(entry);
    for (const origin of entry.origins) origins.add(origin);
    if (scope) warnOutside(scope, entry.origins, at);
  }
  return {
    origins,
    sitemaps,
    async *requests() {
      for (const [index, entry] of entries.entries())
        for (const request of entry.requests()) yield sitemaps.has(index) ? { ...request, sitemap: index } : request;
    },
  };
}
