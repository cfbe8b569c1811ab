// Infers the column type of a field, both in `scrape` and after the pipeline's steps.
import type { Column, ColumnType } from '../../core/item.ts';
import { toList } from '../../core/lists.ts';
import { UNIX_UNITS } from '../../spec/date-writer.ts';
import type { Field, FieldOptions, TransformStep } from '../../spec/spider.generated.ts';
import { afterTextChange, type InferredType, typeOfConstant } from '../values/inferred-type.ts';
import { inferTransform } from '../values/transforms.ts';
import { dialectOf, isShortForm } from './selectors.ts';
import { namedSources } from './source-table.ts';

/** The template names whose types are always the same. */
const TEMPLATE_TYPES = new Map<string, ColumnType>([
  ['run.id', 'string'],
  ['run.date', 'date'],
  ['spider.name', 'string'],
  ['page.url', 'url'],
]);

/** The type of a value that is of any one of these types. */
export function commonTypeOf(types: readonly ColumnType[]): ColumnType {
  const areAmong = (...allowed: ColumnType[]) => types.every((type) => allowed.includes(type));
  const [first = 'unknown'] = types;
  if (areAmong(first)) return first;
  return areAmong('integer', 'number') ? 'number' : areAmong('url', 'string') ? 'string' : 'unknown';
}

function typeOfMatch(options: FieldOptions): ColumnType {
  if (options.cases) return commonTypeOf(options.cases.filter(({ value }) => value !== null).map(columnTypeOf));
  if (options.fields || (options.as === 'table' && !options.json)) return 'json';
  if (options.json) return options.as === undefined || options.as === 'table' ? 'unknown' : 'string';
  // With no source, it is the row, which may be any JSON value unless a key reads it as an element.
  const readsElement = (options.attr ?? options.column ?? options.exclude) !== undefined || options.as === 'lines';
  return namedSources(options)[0]?.columnType ?? (readsElement ? 'string' : 'unknown');
}

function typeOfValue(options: FieldOptions): ColumnType {
  const found: InferredType = { type: typeOfMatch(options), isList: options.all === true };
  const extracted: InferredType = options.every ? { type: 'string', isList: true } : afterTextChange(found);
  const afterRegex = options.regex === undefined ? found : extracted;
  const { type, isList } = toList(options.transform).reduce(inferTransform, afterRegex);
  if (isList) return 'json';
  if (options.write !== undefined) return UNIX_UNITS.has(options.write) ? 'integer' : 'string';
  return options.type ?? type;
}

/** The type of a field of `scrape`. */
export function columnTypeOf(field: Field): ColumnType {
  if (isShortForm(field)) {
    const isText = (selector: string) => typeOfMatch({ [dialectOf(selector)]: selector }) === 'string';
    return toList(field).every(isText) ? 'string' : 'unknown';
  }
  const type = typeOfValue(field);
  if (field.default === undefined || field.default === null) return type;
  const fallback = typeOfConstant(field.default);
  const fits =
    fallback === type || (type === 'number' && fallback === 'integer') || (type === 'url' && fallback === 'string');
  return fits ? type : 'unknown';
}

/** The type of a field that the pipeline's `set` gives this constant or template. */
export function typeOfSetValue(written: unknown, columns: readonly Column[]): ColumnType {
  const typeOfItemField = (name: string) => columns.find((column) => name === `item.${column.name}`)?.type;
  return typeOfConstant(written, (name) => TEMPLATE_TYPES.get(name) ?? typeOfItemField(name) ?? 'unknown');
}

function columnAfterTransform(before: ColumnType, transform: TransformStep): ColumnType {
  const { type, isList } = inferTransform({ type: before, isList: false }, transform);
  const after = isList ? 'json' : type;
  const wasText = before === 'string' || before === 'url' || before === 'date';
  // Stricter than in a field: only text is trusted to become text or a list. Existing tables have these column types.
  const isUnsure = !wasText && after !== before && (after === 'string' || after === 'json');
  return isUnsure ? 'unknown' : after;
}

/** The type of a column after the pipeline's `transform`. */
export const typeAfterTransforms = (type: ColumnType, transforms: readonly TransformStep[]): ColumnType =>
  transforms.reduce(columnAfterTransform, type);
