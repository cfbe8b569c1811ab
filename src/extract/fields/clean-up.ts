// The stages that change a value: regex, transforms and type.
import { tally } from '../../core/item.ts';
import { type Json, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { quoteRegex } from '../../core/quote-regex.ts';
import { resolveUrl } from '../../documents/links.ts';
import { detached } from '../../documents/nodes.ts';
import { largestImage } from '../../documents/srcset.ts';
import { compileRegex, type Regex } from '../../spec/regex.ts';
import type { FieldOptions, Transforms } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { fillConstants } from '../../spec/template.ts';
import { compileDateChanges } from '../values/date-changes.ts';
import { compileTransforms, isArithmetic } from '../values/transforms.ts';
import { checkLocale, checkTimezone, compileType, validLocale, validTimezone } from '../values/types.ts';
import type { Guess, ValueContext } from '../values/value-context.ts';
import type { FieldContext } from './find.ts';
import { excerpt, type PageContext } from './page-context.ts';

type Change = (value: Json, page: PageContext) => Json;
type ValueType = NonNullable<FieldOptions['type']>;

const TYPE_NAMES: Record<ValueType, string> = {
  string: 'text',
  number: 'a number',
  integer: 'an integer',
  boolean: 'a boolean',
  date: 'a date',
  url: 'a URL',
};

const GUESSES: Record<Guess, (text: string) => string> = {
  thousands: (text) => `the separator in ${text} groups thousands; set \`locale\``,
  scale: (text) => `the letter in ${text} scales the number`,
  span: (text) => `${text} is a span of days`,
  year: (text) => `${text} is in the nearest year`,
  day: (text) => `${text} is exact to the day`,
  past: (text) => `${text} is in the past`,
};

/** Changes each entry of a list, and leaves null alone. */
function forEachEntry(change: Change): Change {
  const apply: Change = (value, page) => {
    if (Array.isArray(value)) return value.map((entry) => apply(entry, page));
    return value === null ? null : change(value, page);
  };
  return apply;
}

/** The matches in all the entries make one list. */
function everyMatch(regex: Regex, path: string): Change {
  return (value, page) => {
    const parts: string[] = [];
    const collect = forEachEntry((entry) => {
      for (const part of regex.extractAll(toText(entry))) {
        page.budget.spendValues(1);
        parts.push(detached(part));
      }
      return null;
    });
    collect(value, page);
    if (parts.length === 0 && value !== null) page.tracer?.note(path, `the regex did not match ${excerpt(value)}`);
    return parts;
  };
}

function regexStage(pattern: string, every: boolean, path: string, spiderPath: SpiderPath): Change {
  const regex = compileRegex(fillConstants(pattern, spiderPath, quoteRegex), spiderPath);
  if (every) return everyMatch(regex, path);
  return forEachEntry((value, page) => {
    const part = regex.extract(toText(value));
    if (part !== null) return detached(part);
    page.tracer?.note(path, `the regex did not match ${excerpt(value)}`);
    return null;
  });
}

type SourceTest = (page: PageContext) => boolean;

/** Asks something of a field's source. With `cases`, that is the source of the case that gave the value. */
function sourceTest(options: FieldOptions, holds: (source: FieldOptions) => boolean): SourceTest {
  if (options.cases) return ({ chosenCase }) => holds(chosenCase ?? options);
  const answer = holds(options);
  return () => answer;
}

/** A field, as the stages that read its values need it. */
interface CleanedField {
  options: FieldOptions;
  path: string;
  isStructured: SourceTest;
  readsNumber: boolean;
  spiderPath: SpiderPath;
}

function reportUnreadable(value: Json, as: string, path: string, page: PageContext): void {
  page.unreadable ??= {};
  tally(page.unreadable, path);
  page.tracer?.note(path, `could not read ${excerpt(value)} as ${as}`);
}

function valueContextOf(
  value: Json,
  { path, isStructured, readsNumber }: CleanedField,
  page: PageContext,
): ValueContext {
  return {
    now: page.input.fetchedAt,
    isStructured: isStructured(page),
    readsNumber,
    guessed(guess) {
      page.guessed = (page.guessed ?? new Set<string>()).add(path);
      page.tracer?.note(path, `guessed that ${GUESSES[guess](excerpt(value))}`);
    },
    unreadable: (entry, as) => reportUnreadable(entry, as, path, page),
  };
}

function transformStage(transforms: Transforms, field: CleanedField): Change {
  const { options, path, spiderPath } = field;
  const transform = compileTransforms(transforms, spiderPath.at('transform'), options.locale);
  return (value, page) => {
    const changed = transform(value, valueContextOf(value, field, page));
    page.budget.spendOn(changed);
    if (value !== null && (changed === null || changed === '')) {
      page.tracer?.note(path, `the transforms left nothing of ${excerpt(value)}`);
    }
    return changed;
  };
}

/** By the field's locale and time zone, or else the spider's. */
export function compileFieldType(type: Exclude<ValueType, 'url'>, options: FieldOptions, spiderPath: SpiderPath) {
  const { spider } = spiderPath.context;
  const { locale = spider.locale, timezone = spider.timezone, format } = options;
  return compileType({ type, locale, timezone, format }, spiderPath);
}

/** By the name of what it reads, such as `srcset`, `data-srcset` or `$.image.srcSet`. */
function readsSrcset({ attr, json, css, xpath }: FieldOptions): boolean {
  return toList(json ?? attr ?? css ?? xpath).some((name) => /srcset(?:['"]?\)|['"]\])?\s*$/i.test(name));
}

async function compileConversion(type: ValueType, field: CleanedField) {
  const { options, spiderPath } = field;
  if (type === 'url') {
    const isSrcset = sourceTest(options, readsSrcset);
    return (value: Json, page: PageContext) => {
      if (typeof value === 'object') return undefined;
      const text = String(value);
      const url = resolveUrl((isSrcset(page) && largestImage(text)) || text, page.body);
      page.budget.spendOn(url);
      return url;
    };
  }
  const convert = await compileFieldType(type, options, spiderPath);
  return (value: Json, page: PageContext) => convert(value, valueContextOf(value, field, page));
}

async function typeStage(type: ValueType, field: CleanedField): Promise<Change> {
  const convert = await compileConversion(type, field);
  return forEachEntry((value, page) => {
    if (type !== 'string' && typeof value === 'string' && value.trim() === '') return null;
    const converted = convert(value, page);
    if (converted === undefined) reportUnreadable(value, TYPE_NAMES[type], field.path, page);
    return converted ?? null;
  });
}

function dateStage({ options, path, spiderPath }: CleanedField): Change {
  const { spider } = spiderPath.context;
  const { add, write, locale = spider.locale, timezone = spider.timezone } = options;
  const change = compileDateChanges(
    { add, write, locale: validLocale(locale), timezone: validTimezone(timezone) },
    spiderPath,
  );
  return forEachEntry((value, page) => {
    const changed = Number.isNaN(Date.parse(toText(value))) ? undefined : change(toText(value));
    if (changed === undefined) reportUnreadable(value, 'a date', path, page);
    return changed ?? null;
  });
}

/** A field whose `replace_regex` puts a decimal mark in by itself, as with `$1.$2`, gets the text as it is. */
export function isNumberField({ type, transform }: FieldOptions): boolean {
  const steps = toList(transform);
  if (steps.some((step) => typeof step === 'object' && /[.,]\$[\d&<]/.test(step.replace_regex?.[1] ?? '')))
    return false;
  return type === 'number' || type === 'integer' || steps.some(isArithmetic);
}

/** JSON-LD, microdata and meta tags are written for programs. */
function isStructuredField(
  { structured, meta, attr, css, xpath, from }: FieldOptions,
  { rows }: FieldContext,
): boolean {
  if (structured !== undefined || meta !== undefined || attr === 'content') return true;
  if (toList(css ?? xpath).some((selector) => /(?:::attr\(content\)|@content)$|ld\+json/.test(selector))) return true;
  return from !== 'page' && rows?.some(({ isStructured }) => isStructured) === true;
}

/** Undefined if the field has none of these stages. */
export async function compileCleanUp(
  options: FieldOptions,
  context: FieldContext,
  spiderPath: SpiderPath,
): Promise<Change | undefined> {
  const { regex, transform, type, locale, timezone } = options;
  const { path } = context;
  if (locale !== undefined) checkLocale(locale, spiderPath.at('locale'));
  if (timezone !== undefined) checkTimezone(timezone, spiderPath.at('timezone'));
  const field: CleanedField = {
    options,
    path,
    isStructured: sourceTest(options, (source) => isStructuredField(source, context)),
    readsNumber: isNumberField(options),
    spiderPath,
  };
  const stages: Change[] = [];
  if (regex !== undefined) stages.push(regexStage(regex, options.every === true, path, spiderPath.at('regex')));
  if (transform !== undefined) stages.push(transformStage(transform, field));
  if (type !== undefined) stages.push(await typeStage(type, field));
  if (options.add !== undefined || options.write !== undefined) stages.push(dateStage(field));
  if (stages.length < 2) return stages[0];
  return (value, page) => stages.reduce((changed, stage) => stage(changed, page), value);
}
