// The written parts of a date, and the patterns that its readers share.
/** The parts of a date as a text gives them. A month may be a number or a name. */
export type DateParts = Partial<
  Record<
    'era' | 'year' | 'month' | 'day' | 'weekday' | 'hour' | 'minute' | 'second' | 'fraction' | 'period' | 'zone',
    string | undefined
  >
>;

/** Regex source for a month's name, which may hold dots, as Thai ones do. */
export const MONTH_NAME = String.raw`\p{L}[\p{L}\p{M}]{0,19}(?:\.[\p{L}\p{M}]{1,3})?`;
export const ORDINAL = '(?:st|nd|rd|th|er|re|ste|de|e|\\.?[º°ª]|-?го|-?е|শে|ই|লা|রা|ঠা)';

/** Regex source for a word after which a number is no day, as in `Part 4 - 6 March`. */
export const COUNTING_WORD = String.raw`\b(?:(?:comments|replies|views|score|rated|rating):?|(?:part|episode|ep|issue|newsletter|bulletin|edition|no|nr|vol|week|day|matchday|chapter|section|page|round|season|session|room|top|version|update|teil|folge|ausgabe|spieltag)\.?) `;

const UNTIL_WORDS =
  'to|till|until|through|thru|and|&|bis(?: zum)?|und|au|à|et|al?|y|e|às|até|tot(?: en met)?|t/m|en|til|do|по|до|až|och|og|ja|έως|hingga|sampai|s\\.d\\.|إلى|تا|से|đến';
/** Regex source for what joins the two ends of a span. */
export const UNTIL = `(?: ?(?:--|[-‐‑‒–—~～〜至到→]) ?| (?:${UNTIL_WORDS})(?: las?)? | all['’])`;

/** Milliseconds since midnight; undefined if there is no such time. */
export function timeOf(hour: number, { minute = '0', second = '0', fraction = '' }: DateParts): number | undefined {
  if (Number(minute) > 59 || Number(second) > 60) return undefined;
  const seconds = hour * 3600 + Number(minute) * 60 + Math.min(Number(second), 59);
  return seconds <= 86_400 ? seconds * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3)) : undefined;
}
