// Explains why the schema does not allow a value.
import { stringifyJson } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { nearest } from '../../core/suggest.ts';
import type { ScalarNode, SourceNode } from '../source.ts';
import { quoteIt } from '../yaml/syntax-errors.ts';
import { hasTypeOf } from './scalars.ts';
import { formsOf, keysOf, type Schema, takes } from './schema.ts';

const LONGEST_SHOWN = 60;
const MOST_LISTED_KEYS = 6;

const UNITS: Record<string, { noun: string; units: string; suffix: string }> = {
  Duration: { noun: 'a duration such as `30s`', units: 'ms, s, m, h or d', suffix: 's' },
  Size: { noun: 'a size such as `20MB`', units: 'B, KB, MB or GB', suffix: 'MB' },
  Percentage: { noun: 'a percentage from `0%` to `100%`', units: '%', suffix: '%' },
};

const NOUNS: Record<string, string[]> = {
  string: ['text'],
  number: ['a number'],
  integer: ['a whole number'],
  boolean: ['`true`', '`false`'],
  null: ['`null`'],
  array: ['a list'],
};

const SYNONYMS: Record<string, string[]> = {
  number: ['float', 'double', 'decimal'],
  string: ['text'],
  date: ['datetime', 'timestamp'],
  trim: ['strip'],
  none: ['off', 'no', 'unlimited'],
  jsonl: ['ndjson', 'jsonlines', 'jl'],
  markdown: ['md'],
};

export const ticked = (name: unknown): string => `\`${name}\``;

/** "a, b or c". */
export const series = (parts: readonly string[], last = 'or'): string =>
  parts.length < 2 ? parts.join('') : `${parts.slice(0, -1).join(', ')} ${last} ${parts.at(-1)}`;

const wordsOf = (form: Schema) => form.enum ?? toList(form.const);

function nounsOf(form: Schema): string[] {
  if (wordsOf(form).length > 0) return wordsOf(form).map(ticked);
  const unit = UNITS[form.title ?? ''];
  if (unit) return [unit.noun];
  if (form.type !== 'object') return toList(form.type).flatMap((type) => NOUNS[type] ?? []);
  const keys = form.additionalProperties === false ? keysOf(form) : [];
  return [keys.length > 0 && keys.length <= MOST_LISTED_KEYS ? `a map (${keys.map(ticked).join(', ')})` : 'a map'];
}

function expected(forms: readonly Schema[]): string {
  const nouns = [...new Set(forms.flatMap(nounsOf))];
  const maps = [...new Set(forms.filter(({ type }) => type === 'object').flatMap(nounsOf))];
  return series(maps.length > 1 ? [...nouns.filter((noun) => !maps.includes(noun)), 'a map'] : nouns);
}

function shown(node: SourceNode): string {
  if (node.kind !== 'scalar') return `a ${node.kind}`;
  const text = String(node.value);
  return ticked(text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text);
}

/** What a pattern of the form `^[first][rest]*$` allows. */
export function namePattern(pattern: string): string {
  const marks = ['.', '_', '-'].filter((mark) => new RegExp(pattern).test(`a${mark}`)).map(ticked);
  if (new RegExp(pattern).test('a ')) marks.unshift('spaces');
  const first = new RegExp(pattern).test('1') ? 'a letter or digit' : 'a letter or `_`';
  return `may hold only ${series(['letters', 'digits', ...marks], 'and')}, and starts with ${first}`;
}

function explainScalar(name: string, { value, cutOff }: ScalarNode, forms: readonly Schema[]): string | undefined {
  if (value === null) {
    if (cutOff) return `${name} has no value, because YAML reads \`#\` as the start of a comment; ${quoteIt(cutOff)}`;
    return `${name} has no value; it takes ${expected(forms)}`;
  }
  if (value === '') return `${name} is empty`;
  if (typeof value === 'bigint' && forms.some(({ type }) => type === 'integer' || type === 'number'))
    return `${name} is too large to count with; it may be at most ${Number.MAX_SAFE_INTEGER}`;
  const unit = forms.map((form) => UNITS[form.title ?? '']).find(Boolean);
  if (unit && /^\d+(\.\d+)?$/.test(String(value))) {
    const amount = Number(value);
    const meant = unit.suffix === '%' && amount < 1 ? Number((amount * 100).toFixed(6)) : amount;
    const suffix = amount < 1000 ? unit.suffix : { s: 'ms', MB: 'B' }[unit.suffix];
    return `${name} needs a unit (${unit.units}), as in \`${meant}${suffix ?? unit.suffix}\``;
  }
  const form = forms.find((candidate) => hasTypeOf(candidate, value) && wordsOf(candidate).length === 0);
  if (!form || unit) return undefined;
  if (typeof value === 'number')
    return value < (form.minimum ?? -Infinity)
      ? `${name} must be at least ${form.minimum}`
      : `${name} must be at most ${form.maximum}`;
  if (String(value).length > (form.maxLength ?? Infinity)) return `${name} is over ${form.maxLength} characters long`;
  return form.pattern && `${name} ${namePattern(form.pattern)}`;
}

function meantWord(text: string, words: string[]): string | undefined {
  const synonym = words.find((word) => SYNONYMS[word]?.includes(text));
  return synonym ?? nearest(text, words) ?? words.find((word) => word.startsWith(text));
}

function hintFor(node: SourceNode, forms: readonly Schema[], schema: Schema): string {
  const takesText = forms.some((form) => takes(form, 'string'));
  if (node.kind === 'list' && takesText && node.written && !node.written.includes(', '))
    return `; YAML reads \`[\` as the start of a list, so if this is text, ${quoteIt(node.written)}`;
  if (node.kind === 'list' && forms.some(({ title }) => title === 'Operators')) return '; write `{ in: [...] }`';
  if (node.kind === 'list' && !node.written && forms.some((form) => takes(form, 'object')))
    return '; write its keys without `- `';
  if (node.kind === 'map' && takesText) return '; if this is text that has `: ` or `{` in it, put it in quotes';
  const text = node.kind === 'scalar' && typeof node.value === 'string' ? node.value : '';
  if (text.includes('{{')) return '; templates are not filled in here, but `--set` can change any key';
  if (/^-?\d+$/.test(text) && forms.some((form) => takes(form, 'integer'))) return '; remove the quotes';
  const keys = forms.flatMap(keysOf);
  if (keys.includes(text)) return `; \`${text}\` takes a value, as in \`${text}: …\``;
  if (/^[\w-]+:(?!\/\/)\S/.test(text) && !takesText) return '; a key needs a space after its colon';
  if (/^-\w/.test(text)) return '; a list entry needs a space after its dash';
  const unit = forms.map((form) => UNITS[form.title ?? '']).find(Boolean);
  if (unit && unit.suffix !== '%') return `; write one number and one of the units ${unit.units}`;
  const words = forms.flatMap((form) => (form.type === 'boolean' ? [true, false] : wordsOf(form))).map(String);
  const meant = text && meantWord(text.toLowerCase(), words);
  if (meant) return `; did you mean ${ticked(meant)}?`;
  const example = [schema, ...forms].find(({ examples }) => examples)?.examples?.[0] ?? schema.default;
  return example === undefined || words.length > 2 || typeof example === 'boolean'
    ? ''
    : `; for example \`${stringifyJson(example)}\``;
}

/** Why a value has none of the forms that its schema allows. `name` is how to speak of it. */
export function explainValue(name: string, node: SourceNode, schema: Schema): string {
  const forms = formsOf(schema);
  const special = node.kind === 'scalar' ? explainScalar(name, node, forms) : undefined;
  return special ?? `${name} must be ${expected(forms)}, not ${shown(node)}${hintFor(node, forms, schema)}`;
}
