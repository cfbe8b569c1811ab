// Compiles the ranges of `for`: whole numbers, or days, weeks, months and years.
import { DAY, dateFromToday, isoDayOf, isTimeZone, timeZoneOf } from '../core/calendar.ts';
import { compileDateWriter } from '../spec/date-writer.ts';
import { DEFAULTS } from '../spec/defaults.generated.ts';
import type { Range } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate } from '../spec/template.ts';
import { todayOf } from '../spec/today.ts';
import { parseW3cDate } from './dates.ts';
import type { Variable } from './variables.ts';

type Period = Extract<Range['step'], string>;

/** A range's `from` or `to`. Its text is undefined while a param is absent. */
interface Bound {
  text: string | undefined;
  spiderPath: SpiderPath;
}

const WHOLE_NUMBER = /^[-+]?\d+$/;
const LIKE_A_DATE = /^(today$|\d{4}-|[-+]\d+ ?[a-z])/;

function compileBound(written: number | string, spiderPath: SpiderPath): Bound {
  const template = compileTemplate(String(written), {}, spiderPath);
  return { text: template.fixed ? template.text().trim() : undefined, spiderPath };
}

function numberOf({ text, spiderPath }: Bound): number | undefined {
  if (text === undefined) return undefined;
  if (!WHOLE_NUMBER.test(text)) spiderPath.error('value', `\`${text}\` is not a whole number`);
  else if (!Number.isSafeInteger(Number(text))) spiderPath.error('value', 'a range has numbers of at most 15 digits');
  else return Number(text);
  return undefined;
}

function numberRange(name: string, [from, to]: (number | undefined)[], step: number, spiderPath: SpiderPath): Variable {
  const at = (index: number) => ({ [name]: (from ?? 1) + index * step });
  if (step === 0) spiderPath.at('step').error('value', '`step` must not be 0');
  else if (from !== undefined && to !== undefined) {
    const size = Math.floor((to - from) / step) + 1;
    if (size > 0) return { name, names: [name], size, at };
    const hint = step > 0 ? 'to count down, give a negative `step`' : 'a negative `step` counts down';
    spiderPath.error('value', `there are no numbers from ${from} to ${to}; ${hint}`);
  }
  // One value lets the rest of the entry be checked.
  return { name, names: [name], size: 1, at };
}

/** In milliseconds. `2026` and `2026-03` stand for their first day in `from`, and for their last in `to`. */
function dayOf({ text, spiderPath }: Bound, side: 'first' | 'last'): number | undefined {
  if (text === undefined) return undefined;
  const { run, spider } = spiderPath.context;
  const span = parseW3cDate(dateFromToday(text, todayOf(run, spider.timezone)) ?? text);
  if (span) return Math.floor(span[side] / DAY) * DAY;
  spiderPath.error('value', `\`${text}\` is not a date such as \`2026-01-31\`, \`today\` or \`-90d\``);
  return undefined;
}

/** Numbers the periods from 0, the one that holds `from`. Months and years are the calendar's; weeks begin at `from`. */
function periodsFrom(from: number, period: Period): { indexOf(day: number): number; startOf(index: number): number } {
  if (period === 'day' || period === 'week') {
    const length = period === 'day' ? DAY : 7 * DAY;
    return { indexOf: (day) => Math.floor((day - from) / length), startOf: (index) => from + index * length };
  }
  const months = period === 'month' ? 1 : 12;
  const numberOf = (day: number) =>
    Math.floor((new Date(day).getUTCFullYear() * 12 + new Date(day).getUTCMonth()) / months);
  return {
    indexOf: (day) => numberOf(day) - numberOf(from),
    startOf: (index) => Math.max(from, new Date(0).setUTCFullYear(0, (numberOf(from) + index) * months, 1)),
  };
}

/** A wrong `locale` or `timezone` is reported where it is written. */
function spellingOf({ context: { spider } }: SpiderPath) {
  const zone = timeZoneOf(spider.timezone !== undefined && isTimeZone(spider.timezone) ? spider.timezone : undefined);
  try {
    return { zone, locale: Intl.getCanonicalLocales(spider.locale)[0] };
  } catch {
    return { zone };
  }
}

function dateRange(name: string, range: Range, [first, last]: [Bound, Bound], spiderPath: SpiderPath): Variable {
  const { step = 'day', write: format = 'YYYY-MM-DD' } = range;
  if (typeof step === 'number')
    spiderPath.at('step').error('value', 'the `step` of a date range is `day`, `week`, `month` or `year`');
  const [from, to] = [dayOf(first, 'first'), dayOf(last, 'last')];
  const isKnown = from !== undefined && to !== undefined;
  if (isKnown && from > to)
    spiderPath.error(
      'value',
      `there are no days from ${isoDayOf(from)} to ${isoDayOf(to)}; the earlier one is \`from\``,
    );
  const periods = periodsFrom(from ?? 0, typeof step === 'number' ? 'day' : step);
  const writer = compileDateWriter(format, spellingOf(spiderPath), spiderPath.at('write'));
  const write = (day: number) => writer(isoDayOf(day) ?? '9999-12-31');
  return {
    name,
    names: [name, `${name}.end`],
    size: isKnown && from <= to ? periods.indexOf(to) + 1 : 1,
    at: (index) => ({
      [name]: write(periods.startOf(index)),
      [`${name}.end`]: write(periods.startOf(index + 1) - DAY),
    }),
  };
}

export function compileRange(name: string, range: Range, spiderPath: SpiderPath): Variable {
  const from = compileBound(range.from, spiderPath.at('from'));
  const to = compileBound(range.to, spiderPath.at('to'));
  const { step = DEFAULTS.range.step } = range;
  const hasDate = [from, to].some(({ text = '' }) => LIKE_A_DATE.test(text));
  if (typeof step === 'string' || range.write !== undefined || hasDate)
    return dateRange(name, range, [from, to], spiderPath);
  const numbers = numberRange(name, [numberOf(from), numberOf(to)], step, spiderPath);
  // Params that are still absent may turn out to be dates.
  return from.text === undefined && to.text === undefined ? { ...numbers, names: [name, `${name}.end`] } : numbers;
}
