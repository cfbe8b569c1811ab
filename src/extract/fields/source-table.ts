// The table of field sources, such as `css`, `meta` and `article`, with all that is known of each.
import type { ColumnType } from '../../core/item.ts';
import { toList } from '../../core/lists.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { typeOfConstant } from '../values/inferred-type.ts';
import type { FieldContext, Find } from './find.ts';
import type { OptionKey } from './option-table.ts';
import {
  articleSource,
  headerSource,
  metaSources,
  PAGE_VALUES,
  structuredSource,
  valueSource,
} from './page-sources.ts';
import { PRODUCT_TYPES, productSource } from './product-source.ts';
import { rowSource } from './rows.ts';
import { compileSelectors, cssStage, isComputedXPath, xpathStage } from './selectors.ts';

/** Every key of a field that is not in the table of options. */
type SourceKey = Exclude<keyof FieldOptions, OptionKey>;
type Written = Required<FieldOptions>;

/** The field in which a source is written. */
interface SourceField {
  options: FieldOptions;
  context: FieldContext;
  spiderPath: SpiderPath;
}

interface SourceTraits {
  /** Of the options that have a `needsSource`, those that may be used with it. */
  allows: readonly OptionKey[];
  /** The spider says what to look for, so a change to the site can break it, and `repair` can mend it. */
  isSelector: boolean;
  /** Its matches are JSON values. Those of other sources are elements or text, which may hold JSON. */
  givesJson?: true;
  /** Its one match may be a list, whose entries `each` takes as rows. */
  givesList?: true;
}

/** `scope` is the row, or the page outside one. `page` is the whole body even in a row. */
type SourceInput = 'scope' | 'page' | 'no_body';

interface SourceEntry<Value> extends SourceTraits {
  /** Its alternatives, in the order in which they are tried. */
  compile(written: Value, field: SourceField): Find[] | Promise<Find[]>;
  columnType(written: Value): ColumnType;
  reads(written: Value): SourceInput;
  /** Whether it reads a date, and so takes `locale` and `timezone` without a `type`. */
  readsDate?(written: Value): boolean;
}

type SourceTable = { [Key in SourceKey]: SourceEntry<Written[Key]> };

const ON_DATA: OptionKey[] = ['json', 'as', 'fields', 'exclude'];
const ON_ELEMENTS: OptionKey[] = [...ON_DATA, 'attr', 'variable', 'column'];

const SOURCES = {
  css: {
    compile: (selectors, { options, context, spiderPath }) =>
      compileSelectors(selectors, spiderPath.at('css'), (selector, at) => cssStage(selector, options, context, at)),
    columnType: () => 'string',
    reads: () => 'scope',
    allows: ON_ELEMENTS,
    isSelector: true,
  },
  xpath: {
    compile: (paths, { options, context, spiderPath }) =>
      compileSelectors(paths, spiderPath.at('xpath'), (path, at) => xpathStage(path, options, context, at)),
    columnType: (paths) => (toList(paths).some(isComputedXPath) ? 'unknown' : 'string'),
    reads: () => 'scope',
    allows: ON_ELEMENTS,
    isSelector: true,
  },
  meta: {
    compile: (names, { context }) => metaSources(toList(names), context.path),
    columnType: () => 'string',
    reads: () => 'page',
    allows: ON_DATA,
    isSelector: true,
  },
  header: {
    compile: (name, { context }) => [headerSource(name, context.path)],
    columnType: () => 'string',
    reads: () => 'no_body',
    allows: ['json'],
    isSelector: false,
  },
  page: {
    compile: async (key) => [await PAGE_VALUES[key].compile()],
    columnType: (key) => PAGE_VALUES[key].type,
    reads: (key) => (PAGE_VALUES[key].readsBody ? 'page' : 'no_body'),
    allows: [],
    isSelector: false,
  },
  structured: {
    compile: async (types, { context }) => [await structuredSource(toList(types), context.path)],
    columnType: () => 'json',
    reads: () => 'page',
    allows: ON_DATA,
    isSelector: true,
    givesJson: true,
  },
  article: {
    compile: async (part, { options, context, spiderPath }) => [
      await articleSource(part, options, context.path, spiderPath),
    ],
    columnType: () => 'string',
    reads: () => 'page',
    readsDate: (part) => part === 'published',
    allows: [],
    isSelector: false,
  },
  product: {
    compile: async (part, { context }) => [await productSource(part, context.path)],
    columnType: (part) => PRODUCT_TYPES[part],
    reads: () => 'page',
    allows: [],
    isSelector: false,
  },
  value: {
    compile: (value, { context, spiderPath }) => [valueSource(value, context, spiderPath.at('value'))],
    columnType: (value) => typeOfConstant(value),
    reads: () => 'no_body',
    allows: [],
    isSelector: false,
    givesList: true,
  },
  row: {
    compile: (part, { options, context }) => [rowSource(part, options.from, context.path)],
    columnType: (part) => (part === 'index' ? 'integer' : 'string'),
    reads: () => 'no_body',
    allows: [],
    isSelector: false,
  },
  // Each case is a field, which answers for its own type and for what it reads.
  cases: {
    compile: async (cases, { options, context, spiderPath }) => [
      await (await import('./cases.ts')).casesSource(cases, options.all === true, context, spiderPath.at('cases')),
    ],
    columnType: () => 'unknown',
    reads: () => 'no_body',
    allows: [],
    isSelector: false,
  },
} satisfies SourceTable;

type SelectorKey = { [Key in SourceKey]: (typeof SOURCES)[Key]['isSelector'] extends true ? Key : never }[SourceKey];

export const SOURCE_KEYS = Object.keys(SOURCES) as SourceKey[];

export const SELECTOR_KEYS = SOURCE_KEYS.filter((key): key is SelectorKey => SOURCES[key].isSelector);

/** An entry of the table, applied to what one field has written under its key. */
export interface FieldSource extends SourceTraits {
  key: SourceKey;
  compile(context: FieldContext, spiderPath: SpiderPath): Find[] | Promise<Find[]>;
  columnType: ColumnType;
  reads: SourceInput;
  readsDate: boolean;
}

function sourceAt<Key extends SourceKey>(key: Key, options: FieldOptions): FieldSource {
  const table: SourceTable = SOURCES;
  const entry: SourceEntry<Written[Key]> = table[key];
  const written = options[key] as Written[Key];
  return {
    ...entry,
    key,
    compile: (context, spiderPath) => entry.compile(written, { options, context, spiderPath }),
    columnType: entry.columnType(written),
    reads: entry.reads(written),
    readsDate: entry.readsDate?.(written) ?? false,
  };
}

/** The sources that a field names. A valid field has at most one. */
export const namedSources = (options: FieldOptions): FieldSource[] =>
  SOURCE_KEYS.filter((key) => options[key] !== undefined).map((key) => sourceAt(key, options));
