// The table of a field's keys that are not sources, with what each needs and conflicts with.
import { toList } from '../../core/lists.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { isArithmetic } from '../values/transforms.ts';

/** What an option's check sees of its field. */
interface OptionCheck {
  options: FieldOptions;
  /** The place of the field. */
  spiderPath: SpiderPath;
  /** The field reads a date, by its `type` or by its source. */
  readsDate: boolean;
  /** Its source is a selector that starts from the row, or it has none. */
  searchesRow: boolean;
  has(key: keyof FieldOptions): boolean;
  /** Reports the option if the field also has `other`. */
  refuseWith(other: keyof FieldOptions, why: string): void;
  /** Reports the option unless `isMet`. */
  needs(isMet: boolean, what: string): void;
}

export interface OptionEntry {
  /** It works only with the sources that list it under `allows`. This is the reason given for the others. */
  needsSource?: string;
  /** Runs if the field has the option. */
  check?(field: OptionCheck): void;
}

const ON_NESTED = 'put it on one of the nested fields';

function checkAs({ options, spiderPath, has, refuseWith }: OptionCheck): void {
  if (!has('json')) refuseWith('attr', 'a field takes either an attribute or the content');
  if (options.as !== 'table') refuseWith('fields', ON_NESTED);
  else if (!has('json') && !has('fields') && (has('regex') || has('type'))) {
    const key = has('regex') ? 'regex' : 'type';
    spiderPath.atKey(key).error('conflict', `\`${key}\` cannot read a whole table; pick its columns with \`fields\``);
  }
}

function checkRequired({ options, spiderPath, has }: OptionCheck): void {
  if (!options.required || !has('default')) return;
  spiderPath
    .atKey('required')
    .warn('conflict', '`required` does nothing here: a field with a `default` is never missing');
}

function checkLocale({ options: { type, transform }, readsDate, needs }: OptionCheck): void {
  needs(
    readsDate || type === 'number' || type === 'integer' || toList(transform).some(isArithmetic),
    'a `type` of number, integer or date',
  );
}

function checkFrom({ options, searchesRow, has, needs, refuseWith }: OptionCheck): void {
  refuseWith('cases', 'put it on the cases that need it');
  if (options.from !== 'parent' || has('cases')) return;
  needs(searchesRow || has('row'), 'a selector or `row`; other sources read the same in every row');
}

/** For a key that is taken off the field wherever it has a meaning. */
const onlyIn = (key: keyof FieldOptions, place: string): OptionEntry => ({
  check: ({ spiderPath }) => spiderPath.atKey(key).error('conflict', `\`${key}\` belongs ${place}`),
});

export const FIELD_OPTIONS = {
  // Alone it reads the page or the row. With a source, it reads what that gives.
  json: { needsSource: 'that source gives no JSON to read' },
  attr: { needsSource: 'that source gives no element' },
  regex: { check: ({ refuseWith }) => refuseWith('fields', ON_NESTED) },
  type: { check: ({ refuseWith }) => refuseWith('fields', ON_NESTED) },
  as: { needsSource: 'that source gives no element', check: checkAs },
  fields: { needsSource: 'that source gives nothing to select from' },
  required: { check: checkRequired },
  variable: {
    needsSource: 'that source gives no script',
    check: ({ has, needs }) => needs(has('json'), '`json`; `json: $` takes the whole value'),
  },
  format: { check: ({ options, needs }) => needs(options.type === 'date', '`type: date`') },
  add: {
    check: ({ readsDate, needs }) => needs(readsDate, '`type: date`; to add to a number, write it in `transform`'),
  },
  write: { check: ({ readsDate, needs }) => needs(readsDate, '`type: date`') },
  timezone: { check: ({ readsDate, needs }) => needs(readsDate, '`type: date`') },
  locale: { check: checkLocale },
  from: { check: checkFrom },
  column: { needsSource: 'that source does not read the row' },
  exclude: {
    needsSource: 'that source gives no element; select one, such as `css: body`',
    check: ({ has, refuseWith }) => has('json') || refuseWith('attr', 'an attribute holds no elements'),
  },
  every: {
    check: ({ options, has, needs }) =>
      needs(!options.every || has('regex'), '`regex`; `all` takes every match of a selector'),
  },
  each: onlyIn('each', "in a rule's `each`; a field makes a list with `all: true`"),
  when: onlyIn('when', 'in an entry of `cases`'),
  internal: onlyIn('internal', 'on a field of `scrape` or `fields`'),
  all: {},
  transform: {},
  default: {},
} satisfies { [Key in keyof FieldOptions]: OptionEntry };

export type OptionKey = keyof typeof FIELD_OPTIONS;
