// Finds a month by its name, in the languages that `Intl` knows.
type MonthTable = Map<string, number | undefined>;

const ENGLISH = 'january february march april may june july august september october november december'.split(' ');
const LANGUAGES =
  `de de-AT fr es pt it nl ca gl eu ro pl cs sk sl hr sr sr-Latn bg mk ru uk be lt lv et fi sv da nb is hu
  el tr az sq id ms fil sw af cy ga he ar ar-SY ar-MA fa ur hi bn mr ta te th ka hy kk uz`.split(/\s+/);

const keyOf = (name: string) =>
  name
    .normalize('NFD')
    .toLowerCase()
    .replace(/[\u0300-\u036f.׳॰]/g, '')
    .replaceAll('ı', 'i');

/** A name that stands for different months, as `listopada` does in Polish and Croatian, stands for none. */
function tableOf(names: [string, number][]): MonthTable {
  const table: MonthTable = new Map();
  for (const [name, month] of names) table.set(name, table.has(name) && table.get(name) !== month ? undefined : month);
  return table;
}

function namesIn(locale: string): [string, number][] {
  const names: [string, number][] = [];
  for (const month of ['long', 'short'] as const) {
    // Beside a day, many languages put the month in the genitive.
    for (const day of [undefined, 'numeric'] as const) {
      const format = new Intl.DateTimeFormat(locale, { month, day, calendar: 'gregory', timeZone: 'UTC' });
      for (let index = 0; index < 12; index++) {
        const name = format.formatToParts(Date.UTC(2001, index, 15)).find(({ type }) => type === 'month')?.value ?? '';
        if (!/\d/.test(name)) names.push([keyOf(name.replace(/^d(?:e |’)/, '')), index + 1]);
      }
    }
  }
  return names;
}

/** Papers shorten names in more ways than Intl lists: `Sept`, `Febr`, `окт`. */
function withShortenings(names: [string, number][]): MonthTable {
  const shortened = names.flatMap(([name, month]) =>
    [3, 4, 5].map((length): [string, number] => [name.slice(0, length), month]),
  );
  return new Map([...tableOf(shortened), ...tableOf(names)]);
}

const ENGLISH_MONTHS = withShortenings(ENGLISH.map((name, index) => [name, index + 1]));

/** Finds a month, from 1, by its name: in the locale, else in English, else in any language. */
export function monthFinder(locale: string | undefined): (name: string) => number | undefined {
  let local: MonthTable | undefined;
  let anywhere: MonthTable | undefined;
  return (name) => {
    const key = keyOf(name);
    local ??= withShortenings(locale === undefined ? [] : namesIn(locale));
    const month = local.get(key) ?? ENGLISH_MONTHS.get(key);
    if (month !== undefined) return month;
    anywhere ??= tableOf([...LANGUAGES.flatMap(namesIn), ['mrz', 3], ['maerz', 3], ['setiembre', 9]]);
    return anywhere.get(key);
  };
}
