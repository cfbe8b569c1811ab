// Finds the time of day that stands beside a date. Of a span, it gives the start.
import { hourIn, type Period, type PeriodFinder } from './day-periods.ts';
import { type DateParts, UNTIL } from './parts.ts';
import { ZONE } from './time-zones.ts';

export type TimeParts = Pick<DateParts, 'hour' | 'minute' | 'second' | 'fraction' | 'zone'>;

interface Clock {
  parts: TimeParts;
  period: Period | undefined;
  /** It is written as only a time is. A bare `6` is one only at the start of a span. */
  isSure: boolean;
  end: number;
}

const sticky = (source: string) => new RegExp(source, 'uy');

const SURE_CLOCKS = [
  String.raw`(?<hour>\d{1,2}):(?<minute>\d{2})(?::(?<second>\d{2})(?:[.,](?<fraction>\d+))?)?(?!\d)`,
  String.raw`(?<hour>\d{1,2}) ?[時时点點시](?![間间간])(?: ?(?<minute>\d{1,2}|[半반]) ?[分분]?(?: ?(?<second>\d{1,2}) ?[秒초])?)?`,
  String.raw`(?<hour>\d{1,2}) ?[hu] ?(?<minute>\d{2})(?!\d)`,
  String.raw`(?<=\b(?:[Kk]l\.?|klo|ore|at|um|om|[Pp]ukul|jam|godz\.) )(?<hour>\d{1,2})\.(?<minute>\d{2})(?!\d|\.\d{3})`,
  String.raw`(?<=\b(?:[Kk]l\.|klo|ore) )(?<hour>\d{1,2})(?!\d)`,
  String.raw`(?<=(?:[àa]s?|de) )(?<hour>\d{1,2}) ?h(?:eures)?(?!\p{L})`,
  String.raw`(?<hour>\d{1,2})h(?= ?[-–] ?\d{1,2}h)`,
  String.raw`(?<=^,? (?:[-|] )?)(?<hour>[01]\d|2[0-3])\.(?<minute>[0-5]\d)(?:\.(?<second>[0-5]\d))?$`,
  String.raw`(?<=^T)(?<hour>\d{2})(?<minute>\d{2})?(?<second>\d{2})?(?![\d:])`,
].map(sticky);
const BARE_CLOCK = sticky(String.raw`(?<hour>\d{1,2})(?:\.(?<minute>\d{2}))?(?!\d|[./]\d)`);
const CLOCK_WORD = sticky(String.raw` ?(?:Uhr|uur|o['’]clock|बजे|น\.|giờ)(?!\p{L})`);
/** After a bare number these may be a length of time. */
const HOURS_WORD = sticky(String.raw` ?(?:hrs|h|horas|часов|часа|ч\.?)(?!\p{L})`);
/** `3 дня` is three days, and `в 3 дня` three in the afternoon. */
const ALSO_LENGTH = /^ ?(?:дня|ночи|ночі|malam|Abend|Nachmittag)/;
const OTHER_TIME = sticky('(?: or | ?/ ?|, )');
const ZONE_NAME = sticky(String.raw`,? ?[(\[]?(?<zone>${ZONE})`);
const SPAN = sticky(UNTIL);
const ZONE_OF_END = new RegExp(
  String.raw`^${UNTIL}.{0,40}?\d(?::\d\d| ?[AaPp]\.?[Mm]\.?) \(?(?<zone>(?![+-])(?:${ZONE}))`,
  'u',
);
/** Only where a time would stand: `Midnight Mass` is none. */
const NAMED_HOUR =
  /(?:12(?::00)? ?|(?<=^[, ]*|(?:\b(?:at|um|from|to)|[à@]) |[\dm.] ?[-–] ?))(?:([Nn]oon|midday|midi)|[Mm]idnight|minuit|Mitternacht)\b(?! (?!to\b|on\b)\p{Lu}?\p{Ll})/gu;

/** The time after such a word belongs to another date. */
const UPDATE = /(?:updated|modified|edited|aktualisiert|mis à jour|modifié|actualizado).*/i;

/** After a year this letter means AD, and after a time PM. */
const ARABIC_ERA = /^ ?م(?!\p{L})/u;

/** A time belongs to a date if only a few words, such as "at" or a weekday, lie between them. */
const LONGEST_GAP = 20;

function matchAt(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}

/** American papers also write `noon`, `Eastern Time` and `3 pm est`. */
function inUsualWords(text: string): string {
  return text
    .replace(NAMED_HOUR, (_name, noon) => (noon ? '12:00 pm' : '12:00 am'))
    .replace(
      /\b(?:Eastern|Central|Mountain|Pacific)(?: ([SD])(?:tandard|aylight))? Time\b/g,
      (name, season = '') => `${name[0]}${season}T`,
    )
    .replace(/(?<=\d:\d\d)[ap]\b(?!\.? ?m)/g, '$&m')
    .replace(
      /(?<=\d ?[ap]\.?m\.? \(?)(?:Eastern|Central|Mountain|Pacific)(?=$|[).,;])/gi,
      (name) => `${name[0]?.toUpperCase()}T`,
    )
    .replace(/(?<=\d ?[ap]\.?m\.? )[ecmp][sd]?t\b/g, (name) => name.toUpperCase());
}

function clockAt(text: string, index: number, periods: PeriodFinder): Clock | undefined {
  const sure = SURE_CLOCKS.reduce<RegExpExecArray | null>((found, clock) => found ?? matchAt(clock, text, index), null);
  const match = sure ?? matchAt(BARE_CLOCK, text, index);
  if (!match?.groups) return undefined;
  const parts: TimeParts = { ...match.groups };
  if (/[半반]/.test(parts.minute ?? '')) parts.minute = '30';
  let end = index + match[0].length;
  const clockWord = matchAt(CLOCK_WORD, text, end);
  const word = clockWord ?? matchAt(HOURS_WORD, text, end);
  end += word?.[0].length ?? 0;
  const rest = text.slice(end, end + 30);
  // In `10:30 Uhr am Montag`, `am` is German. A zone's name is no period, and asking `Intl` takes time.
  const hasPeriod = !/^ ?(?:Z|[A-Z]{1,3}[SD]?T|UTC)\b/.test(rest) && !(clockWord && rest.startsWith(' am '));
  const after = hasPeriod ? periods.atStart(rest) : undefined;
  const before =
    after || Number(parts.hour) > 12 || text[index - 1] === 'T' ? undefined : periods.atEnd(text.slice(0, index));
  end += after?.length ?? 0;
  const mayBeLength = parts.minute === undefined && ALSO_LENGTH.test(rest) && !/\p{L} $/u.test(text.slice(0, index));
  const isSure =
    Boolean(sure ?? clockWord ?? (mayBeLength ? undefined : after)) ||
    (parts.minute !== undefined && Boolean(word ?? before)) ||
    /^ ?(?:WIB|GMT|UTC|BST|CES?T)/.test(rest);
  return { parts, period: (after ?? before)?.period, isSure, end };
}

/** In `2:00, 4:00 or 6:00 PM`, only the last time says which half of the day they are in. */
function lastOfList(text: string, start: Clock, periods: PeriodFinder): Clock | undefined {
  const isOpen = start.isSure && !start.period && Number(start.parts.hour) <= 12;
  const separator = isOpen ? matchAt(OTHER_TIME, text, start.end)?.[0] : undefined;
  const next = separator === undefined ? undefined : clockAt(text, start.end + separator.length, periods);
  const last = next && (next.period ? next : endOfSpan(text, next, periods));
  return last?.period ? last : undefined;
}

/** `10:00-12:00` is a span of time, where `T10:00-05:00`, `10:00:00-05:00` and `10:00 -05:00` have an offset. */
function endOfSpan(text: string, start: Clock, periods: PeriodFinder): Clock | undefined {
  const until = matchAt(SPAN, text, start.end)?.[0];
  if (until === undefined) return lastOfList(text, start, periods);
  const end = clockAt(text, start.end + until.length, periods);
  if (!end || end.period || end.parts.second !== undefined) return end;
  const mayHaveOffset = until === ' -' || (until === '-' && (start.parts.second !== undefined || /^T\d/.test(text)));
  return mayHaveOffset ? undefined : end;
}

/** In `6:30 - 8:00 PM` the start is the last 6:30 before the end. */
function hourOfStart({ parts, period }: Clock, end: Clock | undefined): number | undefined {
  const hour = Number(parts.hour);
  if (period) return hourIn(period, hour);
  const endHour = end?.period && hourIn(end.period, Number(end.parts.hour));
  if (endHour === undefined || hour > 12 || hour === 0) return hour;
  const minutes = (endHour - (hour % 12)) * 60 + Number(end?.parts.minute ?? 0) - Number(parts.minute ?? 0);
  return minutes > 0 && minutes <= 12 * 60 ? hour % 12 : (hour % 12) + 12;
}

function timeAt(text: string, index: number, periods: PeriodFinder): { parts: TimeParts; end: number } | undefined {
  const start = clockAt(text, index, periods);
  if (!start) return undefined;
  const spanEnd = endOfSpan(text, start, periods);
  if (!start.isSure && !spanEnd?.isSure) return undefined;
  const last = spanEnd ?? start;
  const zone = matchAt(ZONE_NAME, text, last.end);
  const zoneName = (zone ?? ZONE_OF_END.exec(text.slice(last.end)))?.groups?.zone;
  const parts = { ...start.parts, hour: String(hourOfStart(start, spanEnd)), zone: zoneName };
  return { parts, end: last.end + (zone?.[0].length ?? 0) };
}

/** The time near the start of the text that follows a date. */
export function timeAfter(following: string, periods: PeriodFinder): TimeParts | undefined {
  // XML Schema lets a bare day end in an offset.
  if (following === '' || /^[+-]\d{2}:\d{2}$/.test(following)) return undefined;
  const text = inUsualWords(following.slice(0, 90).replace(UPDATE, '').replace(ARABIC_ERA, ''));
  const index = text.search(/\d/);
  return index < 0 || index > LONGEST_GAP ? undefined : timeAt(text, index, periods)?.parts;
}

/** The time near the end of the text that precedes a date. */
export function timeBefore(preceding: string, periods: PeriodFinder): TimeParts | undefined {
  if (preceding === '') return undefined;
  const text = inUsualWords(preceding.slice(-60));
  for (const { index } of text.matchAll(/(?<![\d:.+])\d/g)) {
    const time = timeAt(text, index, periods);
    if (time && text.length - time.end <= LONGEST_GAP && !/\d/.test(text.slice(time.end))) return time.parts;
  }
  return undefined;
}
