import type { Column } from '../../core/item.ts';
import { compileFieldNames } from '../../spec/field-names.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate } from '../../spec/template.ts';

export const CURSOR_TABLE = 'spiderfile_cursors';
export const LONGEST_POSTGRES_NAME = 63;

type Rule = [isBroken: (name: string) => boolean, mistake: string];

const longerThan = (bytes: number): Rule => [
  (name) => Buffer.byteLength(name) > bytes,
  `is longer than ${bytes} bytes`,
];
const matching = (pattern: RegExp, mistake: string): Rule => [(name) => pattern.test(name), mistake];

const ANY_NAME = [matching(/^\s*$/, 'is empty'), matching(/\p{Cc}/u, 'holds a control character')];
const OUR_TABLE: Rule = [(name) => name.toLowerCase() === CURSOR_TABLE, 'is where outputs keep their cursors'];

const NAME_RULES = {
  sqlite: [OUR_TABLE, matching(/^sqlite_/i, 'starts with `sqlite_`, which SQLite keeps for itself')],
  postgres: [OUR_TABLE, longerThan(LONGEST_POSTGRES_NAME)],
  elasticsearch: [
    matching(/\p{Lu}/u, 'must be in lower case'),
    matching(/^[-_+.]/, 'may not start with one of - _ + .'),
    matching(/[\\/*?"<>| ,#:]/, 'may not hold a space or one of \\ / * ? " < > | , # :'),
    longerThan(255),
  ],
  mongodb: [matching(/\$|\.\.|^\.|\.$|^system\./, 'may not hold `$` or a stray dot, or start with `system.`')],
};

const NAME_KEYS = { sqlite: 'table', postgres: 'table', elasticsearch: 'index', mongodb: 'collection' };

const FIELD_RULES = {
  sqlite: [],
  postgres: [],
  elasticsearch: [
    matching(/^_(id|index|source|routing|version|seq_no|ignored|field_names)$/, 'has a name that Elasticsearch keeps'),
  ],
  mongodb: [
    matching(/^\$|\./, 'has a dot or a leading `$` in its name, which MongoDB would read as a path or operator'),
  ],
};

type Kind = keyof typeof NAME_RULES;

/** The name of a table, index or collection. `place` is that of the output. */
export function compileName(kind: Kind, source: string | undefined, place: SpiderPath): string {
  const noun = NAME_KEYS[kind];
  const at = source === undefined ? place : place.at(noun);
  const template = compileTemplate(source ?? '{{ spider.name }}', {}, at);
  if (!template.fixed) return source ?? '';
  const name = source === undefined && kind === 'elasticsearch' ? template.text().toLowerCase() : template.text();
  const mistake = [...ANY_NAME, ...NAME_RULES[kind]].find(([isBroken]) => isBroken(name))?.[1];
  if (mistake) at.error('value', `the ${noun} name \`${name}\` ${mistake}`);
  return name;
}

/** The key fields of a store. Also reports the fields that it cannot hold. */
export function compileKey(
  kind: Kind,
  given: string | string[] | undefined,
  columns: Column[],
  place: SpiderPath,
): string[] {
  const fields = columns.map(({ name }) => name);
  const key = [...new Set(compileFieldNames(given, fields, place.at('key')))];
  for (const field of fields) {
    const mistake = FIELD_RULES[kind].find(([isBroken]) => isBroken(field))?.[1];
    if (mistake) place.error('field', `the field \`${field}\` ${mistake}; rename it in the pipeline`);
  }
  if (kind !== 'mongodb' || !fields.includes('_id')) return key;
  if (key.some((field) => field !== '_id'))
    place.at('key').error('conflict', 'the field `_id` is the key in MongoDB; leave `key` out, or rename the field');
  return ['_id'];
}
