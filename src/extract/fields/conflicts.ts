import type { FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';

type Key = keyof FieldOptions;

/** A field has at most one of these. `json` is a source when it is alone, and otherwise reads what they give. */
export const SOURCE_KEYS = ['css', 'xpath', 'meta', 'header', 'page', 'structured', 'article', 'value'] as const;

const NO_ELEMENTS: Key[] = ['meta', 'header', 'page', 'structured', 'article', 'value'];

/** Reports keys that make no sense together. */
export function checkConflicts(options: FieldOptions, place: SpiderPath): void {
  const has = (key: Key) => options[key] !== undefined;
  const refuse = (key: Key, others: readonly Key[], why: string) => {
    const other = others.find(has);
    if (has(key) && other) place.atKey(key).error('conflict', `\`${key}\` cannot be used with \`${other}\`: ${why}`);
  };
  const needs = (key: Key, isMet: boolean, what: string) => {
    if (has(key) && !isMet) place.atKey(key).error('conflict', `\`${key}\` needs ${what}`);
  };
  for (const [index, key] of SOURCE_KEYS.entries()) {
    refuse(key, SOURCE_KEYS.slice(0, index), 'a field has one source; to try several selectors, write a list');
  }
  refuse('json', ['page', 'article', 'value'], 'that source gives no JSON to read');
  refuse('attr', NO_ELEMENTS, 'that source gives no element');
  refuse('as', ['header', 'page', 'article', 'value'], 'that source gives no element');
  refuse('fields', ['header', 'page', 'article', 'value'], 'that source gives nothing to select from');
  refuse('variable', NO_ELEMENTS, 'that source gives no script');
  refuse('regex', ['fields'], 'put it on one of the nested fields');
  refuse('type', ['fields'], 'put it on one of the nested fields');
  if (!has('json')) refuse('as', ['attr'], 'a field takes either an attribute or the content');
  if (options.as !== 'table') refuse('as', ['fields'], 'put it on one of the nested fields');
  else if (!has('json') && !has('fields') && (has('regex') || has('type'))) {
    const key = has('regex') ? 'regex' : 'type';
    place.atKey(key).error('conflict', `\`${key}\` cannot read a whole table; pick its columns with \`fields\``);
  }
  if (options.required && has('default')) {
    place.atKey('required').warn('conflict', '`required` does nothing here: a field with a `default` is never missing');
  }
  needs('variable', has('json'), '`json`; `json: $` takes the whole value');
  needs('format', options.type === 'date', '`type: date`');
  const isDate = options.type === 'date' || options.article === 'published';
  needs('timezone', isDate, '`type: date`');
  needs(
    'locale',
    isDate || options.type === 'number' || options.type === 'integer',
    'a `type` of number, integer or date',
  );
}
