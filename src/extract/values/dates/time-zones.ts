// Converts a local time to an instant, by a zone's name, abbreviation or offset.
import { HOUR, MINUTE, type TimeZone, timeZoneOf } from '../../../core/calendar.ts';

const HOURS_AHEAD = new Map(
  Object.entries({
    ...{ Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2, MEZ: 1, MESZ: 2, EET: 2, EEST: 3 },
    ...{ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, AKST: -9, AKDT: -8, HST: -10 },
    ...{ ADT: -3, NST: -3.5, NDT: -2.5, BRT: -3, ART: -3, MSK: 3, МСК: 3, TRT: 3, WAT: 1, CAT: 2, SAST: 2, EAT: 3 },
    ...{ PKT: 5, NPT: 5.75, ICT: 7, WIB: 7, WITA: 8, WIT: 9, SGT: 8, MYT: 8, HKT: 8, PHT: 8, JST: 9, KST: 9 },
    ...{ AWST: 8, ACST: 9.5, ACDT: 10.5, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13 },
  }),
);
const REGIONS = new Map(
  Object.entries({ ET: 'America/New_York', CT: 'America/Chicago', MT: 'America/Denver', PT: 'America/Los_Angeles' }),
);
/** Abbreviations that mean something else where the spider's own zone has this offset, in hours. */
const OTHER_MEANINGS: Record<string, number> = { CST: 8, PST: 8, BST: 6 };

const OFFSET = String.raw`[+-]\d{1,2}(?::?\d{2})?(?!\d)`;
const AREA = 'Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific';
/** What may be a zone, as regex source. Case matters: `et` and `est` are French words. */
export const ZONE = String.raw`(?:GMT|UTC?|gmt|utc) ?${OFFSET}|${OFFSET}|(?:${AREA})(?:/[A-Za-z_-]+){1,2}|(?:${[
  ...HOURS_AHEAD.keys(),
  ...REGIONS.keys(),
].join('|')}|z|gmt|utc|[A-Z][SD]T|IRST|BRST|CLS?T|COT|VET|UYT)(?!\p{L})`;

/** Gives the instant of a time, from the zone written beside it or else `timezone`; undefined for an unknown zone. */
export function instantFinder(timezone: string | undefined): (wallClock: number, zone?: string) => number | undefined {
  const home = timezone === undefined ? undefined : timeZoneOf(timezone).instantAt;
  const named = new Map<string, TimeZone>();

  function inRegion(name: string, wallClock: number): number | undefined {
    try {
      const zone = named.get(name) ?? timeZoneOf(name);
      named.set(name, zone);
      return zone.instantAt(wallClock);
    } catch {
      return undefined;
    }
  }

  return (wallClock, zone) => {
    if (zone === undefined) return home ? home(wallClock) : wallClock;
    const name = zone.toUpperCase();
    if (name.includes('/') || REGIONS.has(name)) return inRegion(REGIONS.get(name) ?? name, wallClock);
    const [, sign, hours, minutes = 0] = /([+-])(\d{1,2}?):?(\d{2})?$/.exec(name) ?? [];
    if (sign !== undefined) {
      if (Number(hours) > 14 || Number(minutes) > 59) return undefined;
      return wallClock - (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
    }
    const ahead = HOURS_AHEAD.get(name);
    // IST is India, Ireland or Israel: only `timezone` can tell.
    if (ahead === undefined) return home?.(wallClock);
    const other = OTHER_MEANINGS[name];
    if (other !== undefined && home?.(wallClock) === wallClock - other * HOUR) return wallClock - other * HOUR;
    return wallClock - ahead * HOUR;
  };
}
