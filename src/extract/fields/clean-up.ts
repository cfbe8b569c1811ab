// The stages that change a value: regex, transforms and type.
import { tally } from '../../core/item.ts';
import { type Json, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { quoteRegex } from '../../core/quote-regex.ts';
import { resolveUrl } from '../../documents/links.ts';
import { detached } from '../../documents/nodes.ts';
import { largestImage } from '../../documents/srcset.ts';
import { compileRegex, type Regex } from '../../spec/regex.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { fillConstants } from '../../spec/template.ts';
import { compileTransforms } from '../values/transforms.ts';
import { checkLocale, checkTimezone, compileType } from '../values/types.ts';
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

function transformStage(
  transforms: NonNullable<FieldOptions['transform']>,
  path: string,
  spiderPath: SpiderPath,
): Change {
  const transform = compileTransforms(transforms, spiderPath);
  return (value, page) => {
    const changed = transform(value);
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

async function compileConversion(type: ValueType, options: FieldOptions, path: string, spiderPath: SpiderPath) {
  if (type === 'url') {
    const hrefIn = readsSrcset(options) ? (text: string) => largestImage(text) ?? text : (text: string) => text;
    return (value: Json, { body, budget }: PageContext) => {
      const url = typeof value === 'object' ? undefined : resolveUrl(hrefIn(String(value)), body);
      budget.spendOn(url);
      return url;
    };
  }
  const convert = await compileFieldType(type, options, spiderPath);
  return (value: Json, page: PageContext) =>
    convert(value, {
      guessed() {
        page.guessed = (page.guessed ?? new Set<string>()).add(path);
        page.tracer?.note(path, `guessed that the separator in ${excerpt(value)} groups thousands; set \`locale\``);
      },
    });
}

async function typeStage(
  type: ValueType,
  options: FieldOptions,
  path: string,
  spiderPath: SpiderPath,
): Promise<Change> {
  const convert = await compileConversion(type, options, path, spiderPath);
  return forEachEntry((value, page) => {
    if (type !== 'string' && typeof value === 'string' && value.trim() === '') return null;
    const converted = convert(value, page);
    if (converted !== undefined) return converted;
    page.unreadable ??= {};
    tally(page.unreadable, path);
    page.tracer?.note(path, `could not read ${excerpt(value)} as ${TYPE_NAMES[type]}`);
    return null;
  });
}

/** Undefined if the field has none of these stages. */
export async function compileCleanUp(
  options: FieldOptions,
  path: string,
  spiderPath: SpiderPath,
): Promise<Change | undefined> {
  const { regex, transform, type, locale, timezone } = options;
  if (locale !== undefined) checkLocale(locale, spiderPath.at('locale'));
  if (timezone !== undefined) checkTimezone(timezone, spiderPath.at('timezone'));
  const stages: Change[] = [];
  if (regex !== undefined) stages.push(regexStage(regex, options.every === true, path, spiderPath.at('regex')));
  if (transform !== undefined) stages.push(transformStage(transform, path, spiderPath.at('transform')));
  if (type !== undefined) stages.push(await typeStage(type, options, path, spiderPath));
  if (stages.length < 2) return stages[0];
  return (value, page) => stages.reduce((changed, stage) => stage(changed, page), value);
}
