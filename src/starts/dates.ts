// Parses the dates of sitemaps and feeds.

const W3C_DATE = /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?)?)?$/i;

/**
 * The first and last millisecond that a W3C date stands for: `2026-03` is a whole month. UTC unless it says otherwise.
 * https://www.w3.org/TR/NOTE-datetime
 */
export function parseW3cDate(text: string): { first: number; last: number } | undefined {
  const [, year, month, day, time, zone = 'Z'] = W3C_DATE.exec(text) ?? [];
  if (!year) return undefined;
  const date = `${year}-${month ?? '01'}-${day ?? '01'}`;
  const start = new Date(date);
  // The built-in parser rolls 30 February over into March.
  if (!start.toJSON()?.startsWith(date)) return undefined;
  if (time) {
    const offset = zone.length === 3 ? `${zone}:00` : zone.toUpperCase();
    const moment = Date.parse(`${date}T${time}${offset}`);
    return Number.isNaN(moment) ? undefined : { first: moment, last: moment };
  }
  const next = Date.UTC(
    Number(year) + (month ? 0 : 1),
    start.getUTCMonth() + (month && !day ? 1 : 0),
    start.getUTCDate() + (day ? 1 : 0),
  );
  return { first: start.getTime(), last: next - 1 };
}

const FEED_DATE = /^(?:[a-z]+,? +)?(\d\d? [a-z]{3,9} \d{2,4})(?: (\d\d?:\d\d(?::\d\d)?))?(?: ?(\S+))?$/i;

/** The latest time that the date of a sitemap entry (W3C) or an RSS item (RFC 822) can mean, or NaN. */
export function latestTimeOf(text: string): number {
  const [, date, time = '23:59:59', zone = 'GMT'] = FEED_DATE.exec(text) ?? [];
  return date ? Date.parse(`${date} ${time} ${zone}`) : (parseW3cDate(text)?.last ?? Number.NaN);
}
