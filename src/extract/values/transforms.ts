import { unescape as percentDecode } from 'node:querystring';
import { PageError } from '../../core/errors.ts';
import { isObject, type Json, mapStrings, stringifyJson, toText } from '../../core/json.ts';
import { quoteRegex } from '../../core/quote-regex.ts';
import { parseHtml } from '../../documents/body.ts';
import { textOf } from '../../documents/text.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import { compileRegex } from '../../spec/regex.ts';
import type { TransformStep, Transforms } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { fillConstants } from '../../spec/template.ts';
import { withAsciiDigits } from './digits.ts';

/** `allow` is told of each growth, in characters, before it happens; it throws if there is no room. */
type Step = (value: Json, allow: (growth: number) => void) => Json;
type TextStep = (text: string, allow: (growth: number) => void) => Json;

/** How many characters one chain of steps may add to a value. */
const MOST_GROWTH = 16_000_000;

function onText(change: TextStep): Step {
  const step: Step = (value, allow) => {
    if (Array.isArray(value)) return value.map((entry) => step(entry, allow));
    return value === null || isObject(value) ? value : change(String(value), allow);
  };
  return step;
}

function onList(change: (list: Json[], allow: (growth: number) => void) => Json): Step {
  return (value, allow) => (Array.isArray(value) ? change(value, allow) : value);
}

const NAMED_STEPS: Record<Extract<TransformStep, string>, Step> = {
  lowercase: onText((text) => text.toLowerCase()),
  uppercase: onText((text) => text.toUpperCase()),
  trim: onText((text) => text.trim()),
  digits: onText((text) => withAsciiDigits(text).replace(/\D+/g, '')),
  url_decode: onText((text) => percentDecode(text.replaceAll('+', ' '))),
  strip_html: onText((text) => textOf(parseHtml(`<body>${text}`, DEFAULTS.limits.nesting))),
  unique: onList((list) => [...new Map(list.map((entry) => [stringifyJson(entry), entry])).values()]),
  first: onList((list) => list[0] ?? null),
  last: onList((list) => list.at(-1) ?? null),
};

function joined(parts: string[], separator: string, allow: (growth: number) => void, replaced = ''): string {
  allow(Math.max(0, parts.length - 1) * (separator.length - replaced.length));
  return parts.join(separator);
}

function replace([from = '', to = '']: string[], place: SpiderPath): Step {
  if (from === '') place.at(0).error('value', 'the text to replace is empty');
  return onText((text, allow) => joined(text.split(from), to, allow, from));
}

function replaceRegex([source = '', written = '']: string[], place: SpiderPath): Step {
  const regex = compileRegex(fillConstants(source, place.at(0), quoteRegex), place.at(0));
  const replacement = fillConstants(written, place.at(1), (text) => text.split('$').join('$$'));
  if (/\\[1-9]/.test(written)) place.at(1).warn('regex', 'a group is written `$1` here, not `\\1`');
  const references = replacement.match(/\$[^$]/g)?.length ?? 0;
  // $` and $' copy the text around a match, so each match can add a whole text.
  const copies = replacement.match(/\$[`']/g)?.length ?? 0;
  return onText((text, allow) => {
    const perMatch = replacement.length + copies * text.length;
    const mostGrowth = (matches: number) => matches * perMatch + Math.max(0, references - 1) * text.length;
    // Matches are counted first only where the worst case would not fit.
    const isRisky = mostGrowth(text.length + 1) > MOST_GROWTH;
    const reserved = isRisky ? mostGrowth(regex.replaceAll(text, '.').length - regex.replaceAll(text, '').length) : 0;
    allow(reserved);
    const result = regex.replaceAll(text, replacement);
    allow(result.length - text.length - reserved);
    return result;
  });
}

function split(separator: string): Step {
  const step = onText((text) => text.split(separator).flatMap((part) => part.trim() || []));
  return (value, allow) => {
    const parts = step(value, allow);
    return Array.isArray(parts) ? parts.flat() : parts;
  };
}

function surround(prefix: string, suffix: string): Step {
  return onText((text, allow) => {
    allow(prefix.length + suffix.length);
    return prefix + text + suffix;
  });
}

function lookUp(table: Record<string, unknown>): Step {
  const entries = new Map(Object.entries(table as Record<string, Json>));
  const step: Step = (value, allow) => {
    if (Array.isArray(value)) return value.map((entry) => step(entry, allow));
    const found = value === null || isObject(value) ? undefined : entries.get(String(value));
    if (found === undefined) return value;
    allow(toText(found).length);
    return structuredClone(found);
  };
  return step;
}

function compileStep(written: TransformStep, place: SpiderPath): Step {
  if (typeof written === 'string') return NAMED_STEPS[written];
  if (written.replace_regex) return replaceRegex(written.replace_regex, place.at('replace_regex'));
  const step = mapStrings(written, (text) => fillConstants(text, place.at(...Object.keys(written))));
  const { join, truncate } = step;
  if (step.replace) return replace(step.replace, place.at('replace'));
  if (step.split !== undefined) return split(step.split);
  if (step.map) return lookUp(step.map);
  if (join !== undefined) {
    return onList((list, allow) => joined(list.filter((entry) => entry !== null).map(toText), join, allow));
  }
  // By code points, so that no emoji is cut in half.
  if (truncate !== undefined) return onText((text) => [...text.slice(0, truncate * 2)].slice(0, truncate).join(''));
  return surround(step.prefix ?? '', step.suffix ?? '');
}

export function compileTransforms(transforms: Transforms, place: SpiderPath): (value: Json) => Json {
  const steps = place.each(transforms).map(([step, at]) => compileStep(step, at));
  return (value) => {
    let grown = 0;
    const allow = (growth: number) => {
      grown += growth;
      if (grown > MOST_GROWTH)
        throw new PageError('too_complex', '`transform` adds over 16 million characters to a value');
    };
    return steps.reduce((current, step) => step(current, allow), value);
  };
}
