import type { ColumnType } from '../../core/item.ts';
import { toList } from '../../core/lists.ts';
import type { Field, FieldOptions } from '../../spec/spider.generated.ts';
import { dialectOf, isShortForm } from './selectors.ts';

const PAGE_TYPES: Record<string, ColumnType> = {
  url: 'url',
  referrer: 'url',
  status: 'integer',
  depth: 'integer',
  fetched_at: 'date',
};

/** An XPath that is a function call or a comparison, not a path, may give a number or a boolean. */
const computes = (xpath: string) =>
  /^[\s(]*(?!text\b|node\b|string\s*\(|normalize-space|concat|substring|translate)[a-z-]+\s*\(/.test(xpath) ||
  /[=<>+]|\s(?:div|mod|and|or|[*-])\s/.test(xpath.replace(/\[.*\]|'[^']*'|"[^"]*"/gs, ''));

function typeOfConstant(value: unknown): ColumnType {
  if (typeof value === 'string') return /^\{\{[^{}]*\}\}$/.test(value) ? 'unknown' : 'string';
  if (typeof value === 'number' || typeof value === 'bigint')
    return Number.isInteger(Number(value)) ? 'integer' : 'number';
  if (typeof value === 'boolean') return 'boolean';
  return value === null ? 'unknown' : 'json';
}

function typeOfSource(options: FieldOptions): ColumnType {
  if (options.fields || (options.as === 'table' && !options.json)) return 'json';
  if (options.json) return options.as === undefined || options.as === 'table' ? 'unknown' : 'string';
  if (options.structured) return 'json';
  if (options.value !== undefined) return typeOfConstant(options.value);
  if (options.page) return PAGE_TYPES[options.page] ?? 'string';
  if (options.xpath) return toList(options.xpath).some(computes) ? 'unknown' : 'string';
  // With no source, it is the row, which may be any JSON value.
  return (options.css ?? options.attr ?? options.meta ?? options.header ?? options.article) ? 'string' : 'unknown';
}

function typeOfValue(options: FieldOptions): ColumnType {
  let type = typeOfSource(options);
  let lists = options.all ? 1 : 0;
  if (options.regex !== undefined && type !== 'unknown' && type !== 'json') type = 'string';
  for (const step of toList(options.transform)) {
    const name = typeof step === 'string' ? step : Object.keys(step)[0];
    if (name === 'split') [type, lists] = ['string', 1];
    else if (name === 'join') [type, lists] = ['string', 0];
    else if (name === 'first' || name === 'last') [type, lists] = [lists > 0 || type !== 'json' ? type : 'unknown', 0];
    else if (name === 'map') type = 'unknown';
    else if (name !== 'unique' && type !== 'unknown' && type !== 'json') type = 'string';
  }
  return lists > 0 ? 'json' : (options.type ?? type);
}

/** What a field's values will be, as far as the spider tells. */
export function columnTypeOf(field: Field): ColumnType {
  if (isShortForm(field)) {
    const isText = (text: string) => dialectOf(text) === 'css' || (dialectOf(text) === 'xpath' && !computes(text));
    return toList(field).every(isText) ? 'string' : 'unknown';
  }
  const type = typeOfValue(field);
  if (field.default === undefined || field.default === null) return type;
  const other = typeOfConstant(field.default);
  return other === type || `${type} ${other}` === 'number integer' || `${type} ${other}` === 'url string'
    ? type
    : 'unknown';
}
