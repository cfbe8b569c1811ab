// Checks the `channel` and `item` of an `rss` output against RSS 2.0.
import { isObject, type Json, toText } from '../../core/json.ts';
import { didYouMean } from '../../core/suggest.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { isXmlName } from '../formats/markup.ts';
import { type ElementRule, PART_TYPES, ruleOf, VALUE_TYPES } from './elements.ts';

const isTemplate = (value: Json) => typeof value === 'string' && value.includes('{{');

function checkValue(name: string, value: Json, type: ElementRule['type'], spiderPath: SpiderPath): void {
  if (value === null || isTemplate(value)) return;
  if (typeof value === 'object') spiderPath.error('value', `\`${name}\` takes a single value`);
  else if (type && VALUE_TYPES[type].read(toText(value)) === undefined)
    spiderPath.error('value', `\`${name}\` must be ${VALUE_TYPES[type].wanted}`);
}

function checkElement(name: string, value: Json, rule: ElementRule, spiderPath: SpiderPath): void {
  const parts = [...(rule.attributes ?? []), ...(rule.children ?? [])];
  if (value === null) return;
  if (rule.listOf) for (const [entry, at] of spiderPath.each<Json>(value)) checkValue(name, entry, rule.listOf, at);
  else if (parts.length === 0 || (Array.isArray(value) && !rule.repeats))
    checkValue(name, value, rule.type, spiderPath);
  else for (const [entry, at] of spiderPath.each<Json>(value)) checkParts(name, entry, rule, parts, at);
}

function checkParts(name: string, value: Json, rule: ElementRule, parts: string[], spiderPath: SpiderPath): void {
  const known = rule.short ? parts : ['value', ...parts];
  const given = isObject(value) ? value : { [rule.short ?? 'value']: value };
  for (const [part, entry] of Object.entries(given)) {
    if (known.includes(part))
      checkValue(part, entry, PART_TYPES[part], isObject(value) ? spiderPath.at(part) : spiderPath);
    else {
      const hint = didYouMean(part, known) || `; its parts are ${known.join(', ')}`;
      spiderPath.atKey(part).error('value', `\`${name}\` has no part \`${part}\`${hint}`);
    }
  }
  // A field may hold the whole map.
  if (isTemplate(value)) return;
  const missing = [...(rule.short ? [] : ['value']), ...(rule.required ?? [])].filter((part) => !(part in given));
  if (missing.length > 0)
    spiderPath.error('value', `\`${name}\` needs ${missing.map((part) => `\`${part}\``).join(', ')}`);
}

/** Why a name cannot be that of an extension's element or attribute, if it cannot. */
export function nameProblem(name: string, prefixes: readonly string[]): string | undefined {
  const parts = name.split(':');
  if (parts.length > 2 || !parts.every(isXmlName) || parts[0] === 'xmlns') return `\`${name}\` is not a name in XML`;
  const [prefix = '', local] = parts;
  if (local === undefined || prefix === 'xml' || prefixes.includes(prefix)) return undefined;
  return `unknown prefix \`${prefix}\`${didYouMean(prefix, prefixes) || '; declare it under `namespaces`'}`;
}

function checkExtension(name: string, value: Json, prefixes: readonly string[], parent: SpiderPath): void {
  const problem = nameProblem(name.replace(/^@/, ''), prefixes);
  if (problem) parent.atKey(name).error('value', problem);
  for (const [entry, spiderPath] of parent.at(name).each<Json>(value))
    if (isObject(entry))
      for (const [key, part] of Object.entries(entry)) checkExtension(key, part, prefixes, spiderPath);
}

/** Reports the problems in a `channel` or an `item`. */
export function checkElements(
  elements: Record<string, Json>,
  rules: Readonly<Record<string, ElementRule>>,
  prefixes: readonly string[],
  spiderPath: SpiderPath,
): void {
  for (const [name, value] of Object.entries(elements)) {
    const rule = ruleOf(rules, name);
    if (rule) checkElement(name, value, rule, spiderPath.at(name));
    else if (/^[^@].*:/.test(name)) checkExtension(name, value, prefixes, spiderPath);
    else {
      const hint = didYouMean(name, Object.keys(rules)) || '; an extension needs a prefix, as in `dc:creator`';
      spiderPath.atKey(name).error('value', `RSS has no element \`${name}\` here${hint}`);
    }
  }
}
