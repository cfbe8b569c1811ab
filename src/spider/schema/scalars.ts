// Reads a YAML scalar as the type that the schema expects there.
import { toList } from '../../core/lists.ts';
import type { ScalarNode } from '../source.ts';
import { type Schema, takes } from './schema.ts';

type Value = ScalarNode['value'];

/** A boolean as YAML 1.1 and people write it. */
export function readBoolean(text: string): boolean | undefined {
  if (/^(true|yes|on)$/i.test(text)) return true;
  return /^(false|no|off)$/i.test(text) ? false : undefined;
}

export function hasTypeOf(form: Schema, value: Value): boolean {
  if (value === null) return takes(form, 'null');
  if (typeof value === 'bigint') return form.type === undefined;
  if (typeof value !== 'number') return takes(form, typeof value);
  return Number.isFinite(value) && (takes(form, 'number') || (Number.isInteger(value) && takes(form, 'integer')));
}

export function fits(form: Schema, value: Value): boolean {
  if (!hasTypeOf(form, value)) return false;
  if ((form.const !== undefined && form.const !== value) || form.enum?.includes(value) === false) return false;
  if (typeof value === 'number') return value >= (form.minimum ?? -Infinity) && value <= (form.maximum ?? Infinity);
  if (typeof value !== 'string') return true;
  if (value.length < (form.minLength ?? 0) || value.length > (form.maxLength ?? Infinity)) return false;
  return form.pattern === undefined || new RegExp(form.pattern, 'u').test(value);
}

/**
 * The value that a scalar was meant to have where it stands, or undefined if it fits none of the forms.
 * YAML guesses types from spelling alone; here the schema decides.
 */
export function readScalar(
  { value, written = String(value) }: ScalarNode,
  forms: readonly Schema[],
): Value | undefined {
  const readings: Value[] = [value];
  if (typeof value === 'string') {
    const truth = readBoolean(value);
    if (truth !== undefined && forms.some(({ type }) => type === 'boolean')) readings.unshift(truth);
  } else if (typeof value === 'number' || typeof value === 'bigint') {
    const isEither = forms.some(({ type }) => toList(type).length > 1);
    const isNumeric = forms.some(({ type }) => type === 'integer' || type === 'number');
    // A postcode `01234` or a version `3.10` would lose a digit as a number.
    if (isEither ? written !== String(value) : !isNumeric && /^0\d+$/.test(written)) readings.unshift(written);
    else if (!isNumeric) readings.push(written);
  }
  return readings.find((reading) => forms.some((form) => fits(form, reading)));
}
