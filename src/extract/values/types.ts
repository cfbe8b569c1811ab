// Compiles a field's `type` into a conversion, and checks locales and time zones.
import { isTimeZone } from '../../core/calendar.ts';
import { type Json, toText } from '../../core/json.ts';
import { didYouMean } from '../../core/suggest.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { readBoolean } from './boolean.ts';
import { numberReader } from './number.ts';
import type { ValueContext } from './value-context.ts';

interface TypeOptions {
  type: 'string' | 'number' | 'integer' | 'boolean' | 'date';
  locale?: string;
  timezone?: string;
  format?: string | string[];
}

/** Gives undefined for a value that cannot be read as the type. */
type Convert = (value: Json, context: ValueContext) => Json | undefined;

function isLocale(locale: string): boolean {
  try {
    return Intl.NumberFormat.supportedLocalesOf(locale).length > 0;
  } catch {
    return false;
  }
}

export function checkLocale(locale: string, spiderPath: SpiderPath): void {
  if (isLocale(locale)) return;
  const tag = locale.replace(/\..*/, '').replaceAll('_', '-');
  const hint = isLocale(tag) ? `did you mean \`${tag}\`?` : 'write a language tag such as `de` or `en-GB`';
  spiderPath.error('value', `unknown locale \`${locale}\`; ${hint}`);
}

export function checkTimezone(zone: string, spiderPath: SpiderPath): void {
  if (isTimeZone(zone)) return;
  const zones = Intl.supportedValuesOf('timeZone');
  const city = `/${zone.replaceAll(' ', '_').toLowerCase()}`;
  const hint = didYouMean(zones.find((name) => name.toLowerCase().endsWith(city)) ?? zone, zones);
  spiderPath.error('value', `unknown time zone \`${zone}\`${hint || '; write an IANA name such as `Europe/Berlin`'}`);
}

/** A bad locale or zone is passed over where it is used: it is checked where it is written. */
export const validLocale = (locale: string | undefined): string | undefined =>
  locale !== undefined && isLocale(locale) ? locale : undefined;
export const validTimezone = (zone: string | undefined): string | undefined =>
  zone !== undefined && isTimeZone(zone) ? zone : undefined;

/** `spiderPath` is that of the field. */
export async function compileType(options: TypeOptions, spiderPath: SpiderPath): Promise<Convert> {
  const { type, format } = options;
  if (type === 'string') return toText;
  if (type === 'boolean') return (value) => readBoolean(toText(value));
  const locale = validLocale(options.locale);
  if (type === 'date') {
    const timezone = validTimezone(options.timezone);
    const { compileDate } = await import('./date.ts');
    return compileDate({ locale, timezone, format }, spiderPath);
  }
  const read = numberReader(locale);
  if (type === 'number') return read;
  return (value, context) => {
    const number = read(value, context);
    return typeof number === 'number' && !Number.isInteger(number) ? undefined : number;
  };
}
