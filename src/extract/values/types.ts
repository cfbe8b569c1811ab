// Compiles a field's `type` into a conversion, and checks locales and time zones.
import { type Json, toText } from '../../core/json.ts';
import { didYouMean } from '../../core/suggest.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { readBoolean } from './boolean.ts';
import { decimalMarkOf, type GuessReporter, readNumber } from './number.ts';

interface TypeOptions {
  type: 'string' | 'number' | 'integer' | 'boolean' | 'date';
  locale?: string;
  timezone?: string;
  format?: string | string[];
}

/** Gives undefined for a value that cannot be read as the type. */
type Convert = (value: Json, reporter: GuessReporter) => Json | undefined;

function isLocale(locale: string): boolean {
  try {
    return Intl.NumberFormat.supportedLocalesOf(locale).length > 0;
  } catch {
    return false;
  }
}

function isTimezone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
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
  if (isTimezone(zone)) return;
  const zones = Intl.supportedValuesOf('timeZone');
  const city = `/${zone.replaceAll(' ', '_').toLowerCase()}`;
  const hint = didYouMean(zones.find((name) => name.toLowerCase().endsWith(city)) ?? zone, zones);
  spiderPath.error('value', `unknown time zone \`${zone}\`${hint || '; write an IANA name such as `Europe/Berlin`'}`);
}

function numberType(locale: string | undefined): Convert {
  const decimalMark = locale === undefined ? undefined : decimalMarkOf(locale);
  return (value, reporter) => {
    if (typeof value === 'number' || typeof value === 'bigint') return value;
    return typeof value === 'string' ? readNumber(value, decimalMark, reporter) : undefined;
  };
}

/** `spiderPath` is that of the field. A bad locale or zone is passed over here: it is checked where it is written. */
export async function compileType(options: TypeOptions, spiderPath: SpiderPath): Promise<Convert> {
  const { type, format } = options;
  if (type === 'string') return toText;
  if (type === 'boolean') return (value) => readBoolean(toText(value));
  const locale = options.locale !== undefined && isLocale(options.locale) ? options.locale : undefined;
  if (type === 'date') {
    const timezone = options.timezone !== undefined && isTimezone(options.timezone) ? options.timezone : undefined;
    const { compileDate } = await import('./date.ts');
    return compileDate({ locale, timezone, format }, spiderPath);
  }
  const read = numberType(locale);
  if (type === 'number') return read;
  return (value, reporter) => {
    const number = read(value, reporter);
    return typeof number === 'number' && !Number.isInteger(number) ? undefined : number;
  };
}
