// The table of transforms, with how each is compiled and what type it gives.
import { unescape as percentDecode } from 'node:querystring';
import { parseDistance } from '../../core/calendar.ts';
import { PageError } from '../../core/errors.ts';
import { hasValue, isObject, type Json, mapStrings, stringifyJson, toText } from '../../core/json.ts';
import { quoteRegex } from '../../core/quote-regex.ts';
import { parseHtml } from '../../documents/body.ts';
import { numberTextOf } from '../../documents/number-text.ts';
import { textOf } from '../../documents/text.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import { compileRegex } from '../../spec/regex.ts';
import type { TransformStep, Transforms } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { fillConstants, placeholderIn } from '../../spec/template.ts';
import { add, multiply, type Numeric, round } from './decimal.ts';
import { withAsciiDigits } from './digits.ts';
import { fromBase64, percentEncode, slugOf, withLeadingZeros, withoutAccents } from './encodings.ts';
import { afterTextChange, type InferredType } from './inferred-type.ts';
import { compileLookup } from './lookup.ts';
import { numberReader } from './number.ts';
import { validLocale } from './types.ts';
import type { ValueContext } from './value-context.ts';

/** Is told of each growth, in characters, before it happens. It throws if there is no room. */
type Reserve = (growth: number) => void;
type Transform = (value: Json, reserve: Reserve, context: ValueContext) => Json;

/** By name, what is written after each transform. Those that are written as a bare word have nothing. */
type Arguments = Record<Extract<TransformStep, string>, undefined> & Required<Exclude<TransformStep, string>>;
type TransformName = keyof Arguments;

interface TransformEntry<Argument> {
  compile(argument: Argument, spiderPath: SpiderPath, locale: string | undefined): Transform;
  /** The type of its result, from that of its input. */
  infer(input: InferredType): InferredType;
  /** It gets its argument with the placeholders still in it, because their values need quoting. */
  fillsPlaceholders?: true;
  /** It reads text as a number, so its field takes a `locale` and sees raised cents. */
  isArithmetic?: true;
}

/** How many characters one chain of transforms may add to a value. */
const MOST_GROWTH = 16_000_000;

function onEntries(change: Transform): Transform {
  const apply: Transform = (value, reserve, context) => {
    if (Array.isArray(value)) return value.map((entry) => apply(entry, reserve, context));
    return value === null ? null : change(value, reserve, context);
  };
  return apply;
}

function onText(change: (text: string, reserve: Reserve, context: ValueContext) => Json): Transform {
  return onEntries((value, reserve, context) => (isObject(value) ? value : change(String(value), reserve, context)));
}

function unreadable(value: Json, as: string, context: ValueContext): null {
  context.unreadable?.(value, as);
  return null;
}

function onList(change: (list: Json[], reserve: Reserve) => Json): Transform {
  return (value, reserve) => (Array.isArray(value) ? change(value, reserve) : value);
}

function joined(parts: string[], separator: string, reserve: Reserve, replaced = ''): string {
  reserve(Math.max(0, parts.length - 1) * (separator.length - replaced.length));
  return parts.join(separator);
}

function replace([from = '', to = '']: string[], spiderPath: SpiderPath): Transform {
  if (from === '') spiderPath.at(0).error('value', 'the text to replace is empty');
  return onText((text, reserve) => joined(text.split(from), to, reserve, from));
}

function replaceRegex([pattern = '', written = '']: string[], spiderPath: SpiderPath): Transform {
  const regex = compileRegex(fillConstants(pattern, spiderPath.at(0), quoteRegex), spiderPath.at(0));
  const replacement = fillConstants(written, spiderPath.at(1), (text) => text.split('$').join('$$'));
  if (/\\[1-9]/.test(written)) spiderPath.at(1).warn('regex', 'a group is written `$1` here, not `\\1`');
  const references = replacement.match(/\$[^$]/g)?.length ?? 0;
  // $` and $' copy the text around a match, so each match can add a whole text.
  const copies = replacement.match(/\$[`']/g)?.length ?? 0;
  return onText((text, reserve) => {
    const perMatch = replacement.length + copies * text.length;
    const mostGrowth = (matches: number) => matches * perMatch + Math.max(0, references - 1) * text.length;
    // Matches are counted first only where the worst case would not fit.
    const isRisky = mostGrowth(text.length + 1) > MOST_GROWTH;
    const reserved = isRisky ? mostGrowth(regex.replaceAll(text, '.').length - regex.replaceAll(text, '').length) : 0;
    reserve(reserved);
    const result = regex.replaceAll(text, replacement);
    reserve(result.length - text.length - reserved);
    return result;
  });
}

function split(separator: string): Transform {
  const apply = onText((text) => text.split(separator).flatMap((part) => part.trim() || []));
  return (value, reserve, context) => {
    const parts = apply(value, reserve, context);
    return Array.isArray(parts) ? parts.flat() : parts;
  };
}

function join(separator: string): Transform {
  return onList((list, reserve) => joined(list.filter((entry) => entry !== null).map(toText), separator, reserve));
}

const withoutRepeats = (list: Json[]) => [...new Map(list.map((entry) => [stringifyJson(entry), entry])).values()];

function surround(prefix: string, suffix: string): Transform {
  return onText((text, reserve) => {
    reserve(prefix.length + suffix.length);
    return prefix + text + suffix;
  });
}

function mapValues(table: Record<string, unknown>): Transform {
  const entries = new Map(Object.entries(table as Record<string, Json>));
  return onEntries((value, reserve) => {
    const found = isObject(value) ? undefined : entries.get(String(value));
    if (found === undefined) return value;
    reserve(toText(found).length);
    return structuredClone(found);
  });
}

function stripHtml(html: string, _reserve: Reserve, { readsNumber }: ValueContext): string {
  const tree = parseHtml(`<body>${html}`, DEFAULTS.limits.nesting);
  return readsNumber ? numberTextOf(tree) : textOf(tree);
}

/** An entry for a transform that changes text, or each text of a list. */
const textTransform = <Argument>(change: (text: string, argument: Argument) => string): TransformEntry<Argument> => ({
  compile: (argument) => onText((text) => change(text, argument)),
  infer: afterTextChange,
});

/** An entry for a transform that makes text a few times longer at most. */
const growingTransform = <Argument>(
  change: (text: string, argument: Argument) => string,
): TransformEntry<Argument> => ({
  compile: (argument) =>
    onText((text, reserve) => {
      const changed = change(text, argument);
      reserve(changed.length - text.length);
      return changed;
    }),
  infer: afterTextChange,
});

/** A param makes the operand text. */
function operandOf(written: number | string, spiderPath: SpiderPath): number {
  const operand = typeof written === 'string' && written.trim() === '' ? Number.NaN : Number(written);
  if (Number.isFinite(operand)) return operand;
  const hint = parseDistance(String(written)) ? '; to shift a date, write `add` beside its `type: date`' : '';
  if (placeholderIn(String(written)) === undefined) spiderPath.error('value', `\`${written}\` is not a number${hint}`);
  return 0;
}

/** An entry for arithmetic. Text is read as `type: number` reads it, but a date is not its year. */
const arithmetic = (
  calculate: (value: Numeric, operand: number) => Numeric | undefined,
  expectsDecimals: (operand: number) => boolean = () => false,
): TransformEntry<number | string> => ({
  compile(written, spiderPath, locale) {
    const operand = operandOf(written, spiderPath);
    const read = numberReader(validLocale(locale));
    const isPointDecimal = locale === undefined && expectsDecimals(operand);
    return onEntries((value, _reserve, context) => {
      if (value === '') return null;
      const isDate = typeof value === 'string' && /^\d{4}-\d\d-\d\d/.test(value);
      const number = isDate ? undefined : read(value, isPointDecimal ? { ...context, isStructured: true } : context);
      const result =
        number === undefined || number === Infinity || number === -Infinity ? undefined : calculate(number, operand);
      return result ?? unreadable(value, 'a number', context);
    });
  },
  isArithmetic: true,
  // Until it is read, an unknown value may be a list.
  infer: ({ type, isList }) => ({ type: type === 'unknown' || type === 'json' ? type : 'number', isList }),
});

const isFilled = (entry: Json) => hasValue(typeof entry === 'string' ? entry.trim() : entry);

/** An entry for a transform that takes one value from a list. */
const valueAtIndex = (index: number): TransformEntry<undefined> => ({
  compile: () => onList((list) => list.at(index) ?? null),
  // A `json` value may be a list of anything.
  infer: ({ type, isList }) => ({ type: type === 'json' && !isList ? 'unknown' : type, isList: false }),
});

const TRANSFORMS: { [Name in TransformName]: TransformEntry<Arguments[Name]> } = {
  lowercase: textTransform((text) => text.toLowerCase()),
  uppercase: textTransform((text) => text.toUpperCase()),
  trim: textTransform((text) => text.trim()),
  digits: textTransform((text) => withAsciiDigits(text).replace(/\D+/g, '')),
  url_decode: textTransform((text) => percentDecode(text.replaceAll('+', ' '))),
  url_encode: growingTransform(percentEncode),
  base64: growingTransform((text) => Buffer.from(text).toString('base64')),
  base64_decode: {
    compile: () =>
      onText((text, _reserve, context) => fromBase64(text) ?? unreadable(text, 'Base64 of a text', context)),
    infer: afterTextChange,
  },
  ascii: textTransform(withoutAccents),
  slug: textTransform(slugOf),
  pad: growingTransform(withLeadingZeros),
  multiply: arithmetic(multiply),
  add: arithmetic(add),
  // Nobody rounds a thousand and five to two places, so `1.005` has a decimal point here.
  round: arithmetic(round, (places) => places > 0),
  strip_html: { compile: () => onText(stripHtml), infer: afterTextChange },
  // By code points, so that no emoji is cut in half.
  truncate: textTransform((text, length) => [...text.slice(0, length * 2)].slice(0, length).join('')),
  prefix: { compile: (prefix) => surround(prefix, ''), infer: afterTextChange },
  suffix: { compile: (suffix) => surround('', suffix), infer: afterTextChange },
  replace: { compile: replace, infer: afterTextChange },
  replace_regex: { compile: replaceRegex, infer: afterTextChange, fillsPlaceholders: true },
  map: { compile: mapValues, infer: ({ isList }) => ({ type: 'unknown', isList }) },
  lookup: { compile: compileLookup, infer: ({ isList }) => ({ type: 'unknown', isList }) },
  split: { compile: split, infer: () => ({ type: 'string', isList: true }) },
  join: { compile: join, infer: () => ({ type: 'string', isList: false }) },
  unique: { compile: () => onList(withoutRepeats), infer: (input) => input },
  compact: { compile: () => onList((list) => list.filter(isFilled)), infer: (input) => input },
  first: valueAtIndex(0),
  last: valueAtIndex(-1),
};

/** The schema allows an object only one key. */
const nameOf = (written: TransformStep) =>
  (typeof written === 'string' ? written : Object.keys(written)[0]) as TransformName;

function compileTransform<Name extends TransformName>(
  name: Name,
  written: TransformStep,
  spiderPath: SpiderPath,
  locale: string | undefined,
): Transform {
  const { compile, fillsPlaceholders } = TRANSFORMS[name];
  const argument = (typeof written === 'string' ? undefined : Object.values(written)[0]) as Arguments[Name];
  const at = typeof written === 'string' ? spiderPath : spiderPath.at(name);
  return compile(fillsPlaceholders ? argument : mapStrings(argument, (text) => fillConstants(text, at)), at, locale);
}

export const isArithmetic = (written: TransformStep): boolean => TRANSFORMS[nameOf(written)]?.isArithmetic === true;

export const inferTransform = (input: InferredType, written: TransformStep): InferredType =>
  TRANSFORMS[nameOf(written)].infer(input);

const NO_CONTEXT: ValueContext = { guessed() {} };

/** `locale` is that in which arithmetic reads text. */
export function compileTransforms(
  transforms: Transforms,
  spiderPath: SpiderPath,
  locale = spiderPath.context.spider.locale,
): (value: Json, context?: ValueContext) => Json {
  const compiled = spiderPath
    .each(transforms)
    .map(([written, at]) => compileTransform(nameOf(written), written, at, locale));
  return (value, context = NO_CONTEXT) => {
    let grown = 0;
    const reserve = (growth: number) => {
      grown += growth;
      if (grown > MOST_GROWTH)
        throw new PageError('too_complex', '`transform` adds over 16 million characters to a value');
    };
    return compiled.reduce((current, apply) => apply(current, reserve, context), value);
  };
}
