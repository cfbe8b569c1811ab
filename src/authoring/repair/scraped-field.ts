// One field under repair: how to give it another source, and where its earlier values are now.

import { hasValue, type Json, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { isShortForm } from '../../extract/fields/selectors.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import { compileTransforms } from '../../extract/values/transforms.ts';
import type { Field, FieldOptions } from '../../spec/spider.generated.ts';
import { type SpiderContext, SpiderPath } from '../../spec/spider-path.ts';
import { sampleEvenly } from '../infer/lists.ts';
import { locationsIn, USUAL_LENGTH, type ValueLocation } from '../infer/locations.ts';
import { type SearchRoot, valuesOf } from '../infer/page.ts';
import { SOURCE_PARTS, type SourceOptions, shortest } from '../infer/sources.ts';
import { leastResemblanceTo, looseKeyOf, resemblance } from './resemblance.ts';

const ENTRIES_SEARCHED = 3;
/** A regex may take its value from a much longer text. */
const REGEX_LENGTH_FACTOR = 5;
/** Leaves room for the text that transforms remove from a long value. */
const LENGTH_ALLOWANCE = 1.5;

// Markup or Markdown can be far longer than its text, and a table or nested fields can be far shorter.
const MOST_MARKUP_PER_TEXT = 20;
const MOST_TEXT_PER_VALUE = 4;
const TEXT_LENGTH_MARGIN = 100;

/** What `product` and `article` make of a value, which a selector in their place has to ask for. */
const IMPLIED_TYPES: Record<string, FieldOptions['type']> = { price: 'number', image: 'url', published: 'date' };

export function withoutSource<T extends FieldOptions>(options: T): T {
  const parts: readonly string[] = [...SOURCE_PARTS, 'product', 'article'];
  const type = IMPLIED_TYPES[options.product ?? options.article ?? ''];
  return Object.fromEntries(
    Object.entries({ ...(type && { type }), ...options }).filter(([key]) => !parts.includes(key)),
  ) as T;
}

/** A field with another source, written as much like the old one as it can be. Further alternatives stay. */
export function withSource(field: Field, source: SourceOptions): Field {
  const old = optionsOf(field);
  const { attr, ...rest } = source;
  const asEnding = attr !== undefined && old.attr === undefined && !source.xpath && !source.json;
  const written: FieldOptions = asEnding ? { css: `${rest.css ?? ':scope'}::attr(${attr})` } : source;
  const first = (selectors: string | string[] | undefined, selector: string) =>
    Array.isArray(selectors) ? [selector, ...selectors.slice(1)] : selector;
  if (isShortForm(field)) {
    const short = shortest(written);
    return typeof short === 'string' ? first(field, short) : short;
  }
  const options = { ...written, ...withoutSource(old) };
  if (old.attr !== written.attr) return options;
  const lists = SOURCE_PARTS.flatMap((key) => {
    const [before, selector] = [old[key], written[key]];
    return Array.isArray(before) && typeof selector === 'string' ? [[key, first(before, selector)]] : [];
  });
  return { ...options, ...Object.fromEntries(lists) };
}

/** A field that gives what is found, with no default in its place. */
export function withoutDefault(field: Field): Field {
  if (isShortForm(field)) return field;
  const { default: _default, required: _required, ...rest } = field;
  return rest;
}

/** What the pipeline's `transform` steps make of a scraped field. Earlier items have been through them. */
function laterTransforms(scraped: string, context: SpiderContext): (value: Json) => Json {
  const changes: ((value: Json) => Json)[] = [];
  let name = scraped;
  for (const { rename = {}, transform = {} } of toList(context.spider.pipeline)) {
    if (Object.hasOwn(transform, name)) changes.push(compileTransforms(transform[name] ?? [], new SpiderPath(context)));
    if (Object.hasOwn(rename, name)) name = rename[name] ?? name;
  }
  return (value) => changes.reduce((changed, change) => change(changed), value);
}

/** A field of a rule, which can tell whether a value on a live page is one that it gave earlier. */
export class ScrapedField {
  readonly #piped: (value: Json) => Json;

  constructor(
    readonly name: string,
    readonly field: Field,
    context: SpiderContext,
  ) {
    this.#piped = laterTransforms(name, context);
  }

  /** The keys that an earlier value may have if it came from this one. */
  keysOf(value: Json): string[] {
    return [...new Set([looseKeyOf(value), looseKeyOf(this.#piped(value))])];
  }

  gives(value: Json | undefined, earlier: Json): boolean {
    return this.fit(value, earlier) >= leastResemblanceTo(earlier);
  }

  /** The `resemblance` of a value to an earlier one, which may have been through the pipeline. */
  fit(value: Json | undefined, earlier: Json): number {
    if (value === undefined || !hasValue(value)) return 0;
    const piped = this.#piped(value);
    return Math.max(resemblance(value, earlier), piped === value ? 0 : resemblance(piped, earlier));
  }

  /** The names in its old selector. */
  get selectorWords(): string {
    const options = optionsOf(this.field);
    return (isShortForm(this.field) ? [this.field] : SOURCE_PARTS.map((part) => options[part] ?? '')).join(' ').trim();
  }

  /** What the field's regex, transforms and type would make of each location in a root. */
  async readLocations(root: SearchRoot, length = 0): Promise<{ location: ValueLocation; value: Json }[]> {
    const { all: _all, ...stages } = withoutSource(optionsOf(withoutDefault(this.field)));
    const readsMarkup =
      (stages.as !== undefined && stages.as !== 'text') || (stages.fields ?? stages.exclude) !== undefined;
    const longest = Math.max(USUAL_LENGTH * (stages.regex ? REGEX_LENGTH_FACTOR : 1), LENGTH_ALLOWANCE * length);
    const locations = locationsIn(root, longest).filter(({ value, attr, own, json }) => {
      if (json) return true;
      // Markdown and tables are costly to make, and only an element with about as much text can give the value.
      if (!readsMarkup) return true;
      if (attr || own) return false;
      const textLength = toText(value).length;
      return (
        textLength > length / MOST_MARKUP_PER_TEXT && textLength <= MOST_TEXT_PER_VALUE * length + TEXT_LENGTH_MARGIN
      );
    });
    const roots = locations.map(({ element, json, value }) => ({
      page: root.page,
      match: readsMarkup && element && !json ? element : value,
      beside: [],
    }));
    const values = await valuesOf(stages, roots);
    return locations
      .map((location, index) => ({ location, value: values[index] ?? null }))
      .filter(({ value }) => hasValue(value));
  }

  /** The locations that give an earlier value. For a list, also those that give one of a few of its entries. */
  async locationsOf(earlier: Json, root: SearchRoot): Promise<ValueLocation[]> {
    const read = await this.readLocations(root, toText(earlier).length);
    const giving = (wanted: Json) => read.filter(({ value }) => this.gives(value, wanted));
    if (!optionsOf(this.field).all) return giving(earlier).map(({ location }) => location);
    // The pipeline may have joined the entries.
    const isStart = (value: Json) =>
      typeof earlier === 'string' && typeof value === 'string' && earlier.startsWith(value);
    const found = read.filter(({ value }) => isStart(value) || this.gives(value, earlier));
    // The first entry may be a heading, or may have been reworded in one of the list's places.
    for (const entry of sampleEvenly(toList(earlier), ENTRIES_SEARCHED))
      found.push(...read.filter(({ value }) => this.gives(toList(value)[0], entry)));
    return [...new Set(found.map(({ location }) => location))];
  }
}
