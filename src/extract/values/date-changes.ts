// Compiles a date field's `add` and `write`.
import { parseDistance, shiftDate, timeZoneOf } from '../../core/calendar.ts';
import { compileDateWriter, UNIX_UNITS } from '../../spec/date-writer.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { fillConstants, placeholderIn } from '../../spec/template.ts';

export interface DateChanges {
  add?: string | undefined;
  write?: string | undefined;
  locale?: string | undefined;
  timezone?: string | undefined;
}

function distanceAt(written: string, spiderPath: SpiderPath) {
  const text = fillConstants(written, spiderPath);
  const distance = parseDistance(text);
  if (distance === undefined && placeholderIn(text) === undefined) {
    const units = 'the units are `s`, `m`, `h`, `d`, `w`, `mo` and `y`';
    spiderPath.error('value', `\`${text}\` is no distance; write one such as \`3h\`, \`-1d\` or \`1h30m\`; ${units}`);
  }
  return distance;
}

/** Gives a function that shifts an ISO date and then spells it. It gives undefined past the year 9999. */
export function compileDateChanges(
  { add, write, locale, timezone }: DateChanges,
  spiderPath: SpiderPath,
): (iso: string) => string | number | undefined {
  const zone = timeZoneOf(timezone);
  const distance = add === undefined ? undefined : distanceAt(add, spiderPath.at('add'));
  const spell = write === undefined ? undefined : compileDateWriter(write, { locale, zone }, spiderPath.at('write'));
  const isNumber = UNIX_UNITS.has(write ?? '');
  return (iso) => {
    const date = distance ? shiftDate(iso, distance, zone) : iso;
    if (date === undefined || spell === undefined) return date;
    return isNumber ? Number(spell(date)) : spell(date);
  };
}
