// Compiles the rule files of https://github.com/zytedata/duplicate-url-discarder.
import { messageOf } from '../core/errors.ts';
import { isObject, type Json, type JsonObject } from '../core/json.ts';
import { didYouMean } from '../core/suggest.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { dropSegments, keepParams, type Rewrite, stripHostPrefix, stripTrailingSlashes } from './parts.ts';
import { readSpiderFile } from './spider-file.ts';
import { compileUrlPattern, type UrlPattern } from './url-pattern.ts';

interface DiscardRule {
  order: number;
  /** Empty for a universal rule. */
  include: UrlPattern[];
  exclude: UrlPattern[];
  rewrite: Rewrite;
}

const MOST_BYTES = 32 * 2 ** 20;
const isText = (value: Json) => typeof value === 'string';
const NAMES = 'a list of parameter names';
const stripNumberedWww = stripHostPrefix(/^www\d*\./);

const PROCESSORS: Record<string, { args: string; accepts(arg: Json): boolean; compile(args: Json[]): Rewrite }> = {
  queryRemoval: { args: NAMES, accepts: isText, compile: (args) => keepParams((name) => !args.includes(name)) },
  queryRemovalExcept: { args: NAMES, accepts: isText, compile: (args) => keepParams((name) => args.includes(name)) },
  subpathRemoval: {
    args: 'a list of whole numbers',
    accepts: Number.isInteger,
    compile: (args) => dropSegments(args.map(Number)),
  },
  normalizer: {
    args: 'empty',
    accepts: () => false,
    compile: () => (parts) => {
      stripNumberedWww(parts);
      stripTrailingSlashes(parts);
    },
  },
};

function unknownKey(object: JsonObject, known: string[]): string | undefined {
  const key = Object.keys(object).find((name) => !known.includes(name));
  return key === undefined ? undefined : `unknown key \`${key}\`${didYouMean(key, known)}`;
}

/** The patterns, or what is wrong with them. */
function compilePatterns(source: Json | undefined): Pick<DiscardRule, 'include' | 'exclude'> | string {
  if (!isObject(source)) return '`urlPattern` must be an object, such as `{"include": ["shop.example"]}`';
  const unknown = unknownKey(source, ['include', 'exclude', 'priority']);
  if (unknown) return unknown;
  const [included, excluded] = [source.include ?? [], source.exclude ?? []];
  if (!Array.isArray(included) || !included.every(isText) || !Array.isArray(excluded) || !excluded.every(isText))
    return '`include` and `exclude` must be lists of patterns';
  const specific = included.filter((pattern) => pattern !== '');
  const include = specific.map(compileUrlPattern);
  const bad = include.findIndex(({ domain }) => domain === '' || domain.includes('*'));
  if (bad >= 0) return `the pattern \`${specific[bad]}\` must begin with a domain, such as \`shop.example/product\``;
  return { include, exclude: excluded.map(compileUrlPattern) };
}

/** The rule, or what is wrong with it. */
function compileRule(source: Json): DiscardRule | string {
  if (!isObject(source)) return 'it must be an object with `order`, `processor` and `urlPattern`';
  const { order, processor: name } = source;
  const names = Object.keys(PROCESSORS);
  // Other keys may be notes; only a near miss is a mistake.
  const keys = ['args', 'order', 'processor', 'urlPattern'];
  const typo = Object.keys(source).find((key) => !keys.includes(key) && didYouMean(key, keys));
  if (typo) return `unknown key \`${typo}\`${didYouMean(typo, keys)}`;
  if (typeof name !== 'string') return `\`processor\` must be one of ${names.join(', ')}`;
  const processor = names.includes(name) ? PROCESSORS[name] : undefined;
  if (!processor) return `unknown processor \`${name}\`${didYouMean(name, names) || `; there are ${names.join(', ')}`}`;
  if (typeof order !== 'number') return '`order` must be a number';
  const args = source.args ?? [];
  if (!Array.isArray(args) || !args.every(processor.accepts)) return `\`args\` of ${name} must be ${processor.args}`;
  const patterns = compilePatterns(source.urlPattern);
  return typeof patterns === 'string' ? patterns : { order, ...patterns, rewrite: processor.compile(args) };
}

/** The entries of a rule file, or what is wrong with it. */
function parseRuleFile(text: string): Json[] | string {
  try {
    const parsed: Json = JSON.parse(text);
    return Array.isArray(parsed) ? parsed : 'must hold a list of rules';
  } catch (error) {
    const [, cause, position] = /^(.*) at position (\d+)/s.exec(messageOf(error)) ?? [];
    if (!cause) return `is not valid JSON: ${messageOf(error).replace(/\s+/g, ' ')}`;
    return `is not valid JSON at line ${text.slice(0, Number(position)).split('\n').length}: ${cause}`;
  }
}

async function readRules(files: [string, SpiderPath][]): Promise<DiscardRule[]> {
  // A rule that is in two files applies once: removing a path segment twice would remove two.
  const rules = new Map<string, DiscardRule>();
  for (const [written, spiderPath] of files) {
    const file = await readSpiderFile(written, MOST_BYTES, spiderPath);
    if (!file) continue;
    const entries = parseRuleFile(file.text);
    if (typeof entries === 'string') {
      spiderPath.error('file', `\`${file.name}\` ${entries}`);
      continue;
    }
    entries.forEach((entry, index) => {
      const rule = compileRule(entry);
      if (typeof rule === 'string') spiderPath.error('file', `${file.name}, rule ${index + 1}: ${rule}`);
      else rules.set(JSON.stringify(entry, ['order', 'processor', 'args', 'urlPattern', 'include', 'exclude']), rule);
    });
  }
  return [...rules.values()].sort((a, b) => a.order - b.order);
}

/** The rules of all the files as one rewrite. Patterns see the URL as it was before any of them. */
export async function compileRuleFiles(files: [string, SpiderPath][]): Promise<Rewrite> {
  const rules = await readRules(files);
  const universal = rules.filter(({ include }) => include.length === 0);
  const positionsByDomain = new Map<string, number[]>();
  rules.forEach(({ include }, position) => {
    for (const { domain } of include) {
      const positions = positionsByDomain.get(domain);
      if (positions) positions.push(position);
      else positionsByDomain.set(domain, [position]);
    }
  });
  return (parts) => {
    const labels = parts.host.replace(/:\d+$/, '').split('.');
    const positions = labels.flatMap((_, from) => positionsByDomain.get(labels.slice(from).join('.')) ?? []);
    const matches = (pattern: UrlPattern) => pattern.matches(parts);
    const specific = [...new Set(positions)]
      .sort((a, b) => a - b)
      .flatMap((position) => rules[position] ?? [])
      .filter(({ include, exclude }) => include.some(matches) && !exclude.some(matches));
    const applying = specific.length > 0 ? specific : universal.filter(({ exclude }) => !exclude.some(matches));
    for (const { rewrite } of applying) rewrite(parts);
  };
}
