// Compiles `canonicalize` into the function that gives a URL's key, by which duplicates are found.
// Keys are kept in saved state, so a change to their form needs a migration.

import { toList } from '../core/lists.ts';
import type { CanonicalFile, CanonicalRule } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import {
  dropPathParams,
  dropSegments,
  keepParams,
  type Param,
  type Rewrite,
  splitUrl,
  stripHostPrefix,
  stripTrailingSlashes,
  withUpperCaseEscapes,
} from './parts.ts';
import { compileDomains, hostOf, Scope } from './scope.ts';
import { SESSION_NAMES } from './sessions.ts';
import { compileWildcard } from './wildcard.ts';

/** Each `url` is as the URL parser writes it, with no fragment. */
export interface Canonical {
  /** Equal for URLs that are the same page. It is never requested. */
  key(url: string): string;
  /** The key that version 0.1 stored, which kept every parameter of the path. Undefined if it is the same. */
  formerKey(url: string): string | undefined;
  usesRelCanonical(url: string): boolean;
}

interface CanonicalEntry {
  covers(url: string): boolean;
  rewrites: Rewrite[];
  pathRewrites: Rewrite[];
  relCanonical: boolean;
}

const isTracking = (name: string) => name.startsWith('utm_') || name === 'gclid' || name === 'fbclid';
const byName = (a: Param, b: Param) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0);

function compileNames(patterns: string | string[], spiderPath: SpiderPath): (name: string) => boolean {
  const tests = spiderPath.each(patterns).map(([pattern, at]) => {
    if (/[=&?,]/.test(pattern))
      at.warn('value', `\`${pattern}\` is taken as one parameter's name; list bare names, such as \`[sid, ref_*]\``);
    return compileWildcard(pattern);
  });
  return (name) => tests.some((test) => test(name));
}

function compileEntry(rule: CanonicalRule, spiderPath: SpiderPath): CanonicalEntry {
  const rewrites: Rewrite[] = [];
  const pathRewrites: Rewrite[] = [];
  if (rule.keep_params !== undefined) {
    const keeps = compileNames(rule.keep_params, spiderPath.at('keep_params'));
    rewrites.push(keepParams(keeps));
    // Any other parameter in a path may be what tells its page from the next.
    pathRewrites.push(dropPathParams((name) => SESSION_NAMES.includes(name) && !keeps(name)));
  }
  if (rule.drop_params !== undefined) {
    const drops = compileNames(rule.drop_params, spiderPath.at('drop_params'));
    rewrites.push(keepParams((name) => !drops(name)));
    pathRewrites.push(dropPathParams(drops));
  }
  if (rule.drop_segments !== undefined) rewrites.push(dropSegments(toList(rule.drop_segments)));
  if (rule.strip_www) rewrites.push(stripHostPrefix(/^www\./));
  if (rule.strip_trailing_slash) rewrites.push(stripTrailingSlashes);
  if (rule.domains !== undefined && Object.keys(rule).length === 1)
    spiderPath.warn('value', 'this entry names domains but nothing to ignore; add a key such as `drop_params`');
  const domains = compileDomains(rule.domains ?? '*', spiderPath.at('domains'));
  const scope = new Scope({ domains, everyHost: domains.includes('*'), implicit: false });
  return {
    covers: (url) => scope.allows(hostOf(url)),
    rewrites,
    pathRewrites,
    relCanonical: rule.rel_canonical === true,
  };
}

export async function compileCanonical(spiderPath: SpiderPath): Promise<Canonical> {
  const entries: CanonicalEntry[] = [];
  const files: [string, SpiderPath][] = [];
  const written = spiderPath
    .at('canonicalize')
    .each<CanonicalRule | CanonicalFile>(spiderPath.context.spider.canonicalize);
  for (const [entry, at] of written) {
    if ('file' in entry) files.push([entry.file, at.at('file')]);
    else entries.push(compileEntry(entry, at));
  }
  const fromFiles = files.length > 0 ? await (await import('./discarder.ts')).compileRuleFiles(files) : undefined;
  const rewriting = entries.filter(({ rewrites }) => rewrites.length > 0);
  const hasRules = rewriting.length > 0 || fromFiles !== undefined;
  function keyOf(requested: string, readsPathParams: boolean): string {
    const url = withUpperCaseEscapes(requested);
    if (!hasRules && !url.includes('?')) return url;
    const parts = splitUrl(url);
    fromFiles?.(parts);
    for (const { covers, rewrites, pathRewrites } of rewriting) {
      if (!covers(url)) continue;
      if (readsPathParams) for (const rewrite of pathRewrites) rewrite(parts);
      for (const rewrite of rewrites) rewrite(parts);
    }
    // The sort is stable, so parameters of one name keep their order.
    const params = parts.params.filter(({ name }) => !isTracking(name)).sort(byName);
    const query = params.length > 0 ? `?${params.map(({ text }) => text).join('&')}` : '';
    return parts.lead + parts.host + parts.path + query;
  }
  return {
    key: (url) => keyOf(url, url.includes(';')),
    formerKey(url) {
      const former = hasRules && url.includes(';') ? keyOf(url, false) : undefined;
      return former === undefined || former === keyOf(url, true) ? undefined : former;
    },
    usesRelCanonical: (url) => entries.some((entry) => entry.relCanonical && entry.covers(url)),
  };
}
