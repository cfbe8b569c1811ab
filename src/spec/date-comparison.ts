// Compares dates in conditions. Each date stands for the time that it covers, so a day is equal to its noon.
import {
  DISTANCE_UNITS,
  type Distance,
  dateFromToday,
  isTimeZone,
  parseDistance,
  shiftWallClock,
  type TimeZone,
  timeZoneOf,
} from '../core/calendar.ts';
import type { Column } from '../core/item.ts';
import { isObject, type Json, toText } from '../core/json.ts';
import { toList } from '../core/lists.ts';
import type { FieldOptions } from './spider.generated.ts';
import type { RunIdentity, SpiderPath } from './spider-path.ts';
import { todayOf } from './today.ts';

/** Instants; the end is not part of it. */
interface Span {
  start: number;
  end: number;
}

const ISO_DATE =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?)? ?(Z|[+-]\d\d:?\d\d)?)?)?)?[-T]?$/;
const PRECISIONS = ['year', 'month', 'day', 'hour', 'minute', 'second'] as const;
const MILLISECOND: Distance = { months: 0, days: 0, ms: 1 };

/** The time that an ISO date, or a leading part of one, covers. */
function spanOf(text: string, zone: () => TimeZone): Span | undefined {
  const match = ISO_DATE.exec(text);
  if (!match) return undefined;
  const [, year, month = '01', day = '01', hour = '00', minute = '00', second = '00', fraction = '', offset] = match;
  const clock = `${year}-${month}-${day}T${hour}:${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}`;
  const wallClock = Date.parse(`${clock}Z`);
  if (new Date(wallClock).getUTCDate() !== Number(day)) return undefined;
  const precision = PRECISIONS.findLast((_, index) => match[index + 1] !== undefined) ?? 'year';
  const wallEnd = shiftWallClock(wallClock, fraction ? MILLISECOND : DISTANCE_UNITS[precision]);
  if (offset === undefined) return { start: zone().instantAt(wallClock), end: zone().instantAt(wallEnd) };
  const start = Date.parse(clock + offset.replace(/(\d\d):?(\d\d)/, '$1:$2'));
  return Number.isNaN(start) ? undefined : { start, end: start + wallEnd - wallClock };
}

/** How the rules define a field, with the rule that holds `spiderPath` first. */
function definitionOf(key: string, { context, path }: SpiderPath): FieldOptions | undefined {
  const rules = toList(context.spider.rules);
  const ownRule = path[0] === 'rules' ? rules[Number(path[1]) || 0] : undefined;
  const [name = '', ...inner] = key.split('.');
  let field: unknown = [ownRule, ...rules].find((rule) => rule?.scrape?.[name] !== undefined)?.scrape?.[name];
  for (const step of inner) field = isObject(field) && isObject(field.fields) ? field.fields[step] : undefined;
  return isObject(field) ? (field as FieldOptions) : undefined;
}

const isFromToday = (operand: Json) =>
  typeof operand === 'string' && dateFromToday(operand, '2000-01-01') !== undefined;

/** The dates of one field, in its time zone. */
export class DateComparison {
  /** The spider says that the field holds dates. Other fields may turn out to. */
  readonly #isDateField: boolean;
  readonly #write: string | undefined;
  readonly #zoneName: string | undefined;
  readonly #run: RunIdentity;
  #zone: TimeZone | undefined;
  #last: { operand: Json; span: Span | undefined } | undefined;

  /** `columns` are the item's, where the pipeline may have changed what the rules gave. */
  constructor(
    private readonly key: string,
    columns: readonly Column[] | undefined,
    spiderPath: SpiderPath,
  ) {
    const field = definitionOf(key, spiderPath);
    const isScrapedDate =
      field?.type === 'date' && field.write === undefined && field.default === undefined && !field.all;
    const column = columns?.find(({ name }) => name === key);
    this.#isDateField = column
      ? column.type === 'date'
      : isScrapedDate && (spiderPath.path[0] === 'rules' || key.includes('.'));
    this.#write = column?.type === 'date' ? undefined : field?.write;
    this.#zoneName = field?.timezone ?? spiderPath.context.spider.timezone;
    this.#run = spiderPath.context.run;
  }

  // A zone takes time to load, and most conditions are not on dates. A bad name is reported where it is written.
  readonly #getZone = (): TimeZone => {
    this.#zone ??= timeZoneOf(this.#zoneName !== undefined && isTimeZone(this.#zoneName) ? this.#zoneName : undefined);
    return this.#zone;
  };

  #spanOfOperand(operand: Json): Span | undefined {
    if (this.#last?.operand !== operand) {
      const text = typeof operand === 'object' ? '' : String(operand);
      const date = isFromToday(text) ? dateFromToday(text, todayOf(this.#run, this.#zoneName), this.#getZone()) : text;
      this.#last = { operand, span: spanOf(date ?? '', this.#getZone) };
    }
    return this.#last?.span;
  }

  /** Reports an operand that the field's dates cannot be compared with. An empty one is a param that was left out. */
  check(operand: Json, isOrdering: boolean, spiderPath: SpiderPath): void {
    if (operand === null || operand === '') return;
    const isDate = this.#spanOfOperand(operand) !== undefined;
    const text = toText(operand);
    if (this.#isDateField && !isDate) {
      const hint = parseDistance(text)
        ? `write \`-${text}\` for the past, or \`+${text}\` for the future`
        : 'write an ISO date such as `2026-03-04` or `2026-03`, `today`, or a distance such as `-90d`';
      spiderPath.error('value', `\`${this.key}\` is a date, and \`${text}\` is not; ${hint}`);
    }
    const isSortable = this.#write === undefined || /^(?:YYYY|%Y|yyyy|%F|unix)/.test(this.#write);
    if (!isSortable && (isOrdering || isFromToday(operand))) {
      const advice = 'compare an `internal` field that has the date without `write`';
      spiderPath.error('conflict', `\`write\` has made \`${this.key}\` text that has no order; ${advice}`);
    }
  }

  /** Negative, zero or positive; NaN if only one is a date; undefined if they are not to be compared as dates. */
  compare(value: Json, operand: Json, isOrdering: boolean): number | undefined {
    const isRelative = isFromToday(operand);
    if (!this.#isDateField && !isOrdering && !isRelative) return undefined;
    const own = typeof value === 'string' && value[4] === '-' ? spanOf(value, this.#getZone) : undefined;
    const other = own && this.#spanOfOperand(operand);
    if (!own || !other) return isRelative && isOrdering ? Number.NaN : undefined;
    if (own.end <= other.start) return -1;
    return own.start >= other.end ? 1 : 0;
  }
}
