// Says which day `today` is in a spider.
import { isoDayOf, isTimeZone, timeZoneOf } from '../core/calendar.ts';
import type { RunIdentity } from './spider-path.ts';

/** The day on which the run began, in a time zone or else in UTC. Its id holds the time, also after a resume. */
export function todayOf({ id, date, startedAt }: RunIdentity, timezone: string | undefined): string {
  // A bad name is reported where it is written.
  if (timezone === undefined || !isTimeZone(timezone)) return date;
  const start = startedAt ?? Date.parse(id.replace(/^\d{8}-(\d\d)(\d\d)(\d\d).*/, `${date}T$1:$2:$3Z`));
  return isoDayOf(timeZoneOf(timezone).wallClockAt(start)) ?? date;
}
