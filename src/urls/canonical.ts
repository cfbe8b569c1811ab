// Compiles `canonicalize` into the function that gives a URL's key, by which duplicates are found.
// Keys are kept in saved state, so a change to their form needs a migration.

import { toList } from '../core/lists.ts';
import type { CanonicalFile, CanonicalRule } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import {
  dropSegments,
  keepParams,
  type Param,
  type Rewrite,
  splitUrl,
  stripHostPrefix,
  stripTrailingSlashes,
} from './parts.ts';
import { compileDomains, hostOf, Scope } from './scope.ts';
import { compileWildcard } from './wildcard.ts';

/** Each `url` is as the URL parser writes it, with no fragment. */
export interface Canonical {
  /** Equal for URLs that are the same page. It is never requested. */
  key(url: string): string;
  usesRelCanonical(url: string): boolean;
}

interface CanonicalEntry {
  covers(url: string): boolean;
  rewrites: Rewrite[];
  relCanonical: boolean;
}

const isTracking = (name: string) => name.startsWith('utm_') || name === 'gclid' || name === 'fbclid';
const byName = (a: Param, b: Param) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0);

const withUpperCaseEscapes = (url: string) =>
  url.includes('%') ? url.replace(/%(?:[a-f][\da-fA-F]|[\dA-F][a-f])/g, (found) => found.toUpperCase()) : url;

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
  if (rule.keep_params !== undefined)
    rewrites.push(keepParams(compileNames(rule.keep_params, spiderPath.at('keep_params'))));
  if (rule.drop_params !== undefined) {
    const drops = compileNames(rule.drop_params, spiderPath.at('drop_params'));
    rewrites.push(keepParams((name) => !drops(name)));
  }
  if (rule.drop_segments !== undefined) rewrites.push(dropSegments(toList(rule.drop_segments)));
  if (rule.strip_www) rewrites.push(stripHostPrefix(/^www\./));
  if (rule.strip_trailing_slash) rewrites.push(stripTrailingSlashes);
  if (rule.domains !== undefined && Object.keys(rule).length === 1)
    spiderPath.warn('value', 'this entry names domains but nothing to ignore; add a key such as `drop_params`');
  const domains = compileDomains(rule.domains ?? '*', spiderPath.at('domains'));
  const scope = new Scope({ domains, everyHost: domains.includes('*'), implicit: false });
  return { covers: (url) => scope.allows(hostOf(url)), rewrites, relCanonical: rule.rel_canonical === true };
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
  return {
    key(requested) {
      const url = withUpperCaseEscapes(requested);
      if (!hasRules && !url.includes('?')) return url;
      const parts = splitUrl(url);
      fromFiles?.(parts);
      for (const { covers, rewrites } of rewriting) if (covers(url)) for (const rewrite of rewrites) rewrite(parts);
      // The sort is stable, so parameters of one name keep their order.
      const params = parts.params.filter(({ name }) => !isTracking(name)).sort(byName);
      const query = params.length > 0 ? `?${params.map(({ text }) => text).join('&')}` : '';
      return parts.lead + parts.host + parts.path + query;
    },
    usesRelCanonical: (url) => entries.some((entry) => entry.relCanonical && entry.covers(url)),
  };
}
