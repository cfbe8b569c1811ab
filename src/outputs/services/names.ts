// Checks the names of tables, indexes, collections and fields against each database's rules.
import type { Column } from '../../core/item.ts';
import { compileFieldNames } from '../../spec/field-names.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate } from '../../spec/template.ts';

export const CURSOR_TABLE = 'spiderfile_cursors';
export const LONGEST_POSTGRES_NAME = 63;

type NameCheck = [isBroken: (name: string) => boolean, problem: string];

const longerThan = (bytes: number): NameCheck => [
  (name) => Buffer.byteLength(name) > bytes,
  `is longer than ${bytes} bytes`,
];
const matching = (pattern: RegExp, problem: string): NameCheck => [(name) => pattern.test(name), problem];

const ANY_NAME = [matching(/^\s*$/, 'is empty'), matching(/\p{Cc}/u, 'holds a control character')];
const OUR_TABLE: NameCheck = [(name) => name.toLowerCase() === CURSOR_TABLE, 'is where outputs keep their cursors'];

interface Naming {
  /** What the database calls a set of items, which is also the key that names it. */
  noun: 'table' | 'index' | 'collection';
  nameChecks: NameCheck[];
  fieldChecks: NameCheck[];
}

const NAMING = {
  sqlite: {
    noun: 'table',
    nameChecks: [OUR_TABLE, matching(/^sqlite_/i, 'starts with `sqlite_`, which SQLite keeps for itself')],
    fieldChecks: [],
  },
  postgres: { noun: 'table', nameChecks: [OUR_TABLE, longerThan(LONGEST_POSTGRES_NAME)], fieldChecks: [] },
  elasticsearch: {
    noun: 'index',
    nameChecks: [
      matching(/\p{Lu}/u, 'must be in lower case'),
      matching(/^[-_+.]/, 'may not start with one of - _ + .'),
      matching(/[\\/*?"<>| ,#:]/, 'may not hold a space or one of \\ / * ? " < > | , # :'),
      longerThan(255),
    ],
    fieldChecks: [
      matching(
        /^_(id|index|source|routing|version|seq_no|ignored|field_names)$/,
        'has a name that Elasticsearch keeps',
      ),
    ],
  },
  mongodb: {
    noun: 'collection',
    nameChecks: [matching(/\$|\.\.|^\.|\.$|^system\./, 'may not hold `$` or a stray dot, or start with `system.`')],
    fieldChecks: [
      matching(/^\$|\./, 'has a dot or a leading `$` in its name, which MongoDB would read as a path or operator'),
    ],
  },
} satisfies Record<string, Naming>;

type DatabaseKind = keyof typeof NAMING;

/** The name of a table, index or collection. `spiderPath` is that of the output. */
export function compileName(kind: DatabaseKind, source: string | undefined, spiderPath: SpiderPath): string {
  const { noun, nameChecks } = NAMING[kind];
  const at = source === undefined ? spiderPath : spiderPath.at(noun);
  const template = compileTemplate(source ?? '{{ spider.name }}', {}, at);
  if (!template.fixed) return source ?? '';
  const name = source === undefined && kind === 'elasticsearch' ? template.text().toLowerCase() : template.text();
  const problem = [...ANY_NAME, ...nameChecks].find(([isBroken]) => isBroken(name))?.[1];
  if (problem) at.error('value', `the ${noun} name \`${name}\` ${problem}`);
  return name;
}

/** The key fields of a table, index or collection. Also reports the fields that it cannot hold. */
export function compileKey(
  kind: DatabaseKind,
  given: string | string[] | undefined,
  columns: Column[],
  spiderPath: SpiderPath,
): string[] {
  const fields = columns.map(({ name }) => name);
  const key = [...new Set(compileFieldNames(given, fields, spiderPath.at('key')))];
  for (const field of fields) {
    const problem = NAMING[kind].fieldChecks.find(([isBroken]) => isBroken(field))?.[1];
    if (problem) spiderPath.error('field', `the field \`${field}\` ${problem}; rename it in the pipeline`);
  }
  if (kind !== 'mongodb' || !fields.includes('_id')) return key;
  if (key.some((field) => field !== '_id'))
    spiderPath
      .at('key')
      .error('conflict', 'the field `_id` is the key in MongoDB; leave `key` out, or rename the field');
  return ['_id'];
}
