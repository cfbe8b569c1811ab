// The languages whose words for dates are taken from `Intl`, and tables of such words that are built on first use.

/** The languages that are tried without a `locale`. */
export const COMMON_LANGUAGES =
  `en de de-AT fr es es-MX pt pt-PT it nl ca gl eu ro pl cs sk sl hr bs sr sr-Latn bg mk ru
  uk be lt lv et fi sv da nb is hu el tr az sq id ms fil sw af cy ga he ar ar-SY ar-MA fa ur hi bn mr gu pa ne ta te kn
  ml si th lo km my vi ka hy kk ky mn uz am zh zh-Hant zh-HK ja ko`.split(/\s+/);

/** Their words could be anything in another language, so they are tried only on a whole text. */
export const OTHER_LANGUAGES = `agq ak as asa ast az-Cyrl bas bem bez bm bo br brx bs-Cyrl ce ceb cgg chr cv dav dje doi
  dsb dua dyo dz ebu ee eo ewo ff fo fur fy gd gsw guz gv ha haw hsb ia ig ii jgo jmc jv kab kam kde kea khq ki kkj kl
  kln kok ks ksb ksf ksh ku kw lag lb lg lkt ln lrc lu luo luy mai mas mer mfe mg mgh mgo mi mt mua mzn naq nd nmg nn
  nnh nus nyn om or os pcm ps qu rm rn rof rw rwk sah saq sbp sc sd se se-FI seh ses sg shi shi-Latn smn sn so su teo tg
  ti tk to tt twq tzm ug uz-Cyrl vai vun wae wo xh xog yav yi yo yue yue-Hans zgh zu`.split(/\s+/);

const SCRIPT_PARTS: Record<string, string[]> = {
  Hans: ['Han'],
  Hant: ['Han'],
  Jpan: ['Han', 'Hira', 'Kana'],
  Kore: ['Hang'],
};

function byScript(languages: string[]): { letters: RegExp; languages: string[] }[] {
  const groups = new Map<string, string[]>();
  for (const language of Intl.DateTimeFormat.supportedLocalesOf(languages)) {
    const script = new Intl.Locale(language).maximize().script ?? 'Latn';
    groups.set(script, [...(groups.get(script) ?? []), language]);
  }
  return [...groups].map(([script, members]) => {
    const classes = (SCRIPT_PARTS[script] ?? [script]).map((name) => `\\p{Script=${name}}`);
    return { letters: new RegExp(`[${classes.join('')}]`, 'u'), languages: members };
  });
}

/** Gives the tables for the scripts of a text. Each takes milliseconds to build, and most spiders need one or none. */
export function tablesByScript<Table>(languages: string[], build: (languages: string[]) => Table) {
  let groups: { letters: RegExp; languages: string[]; table?: Table }[] | undefined;
  return (text: string): Table[] => {
    groups ??= byScript(languages);
    return groups.filter(({ letters }) => letters.test(text)).map((group) => (group.table ??= build(group.languages)));
  };
}

/** A word without its case and its accents. */
export const folded = (word: string): string =>
  word
    .normalize('NFD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
    .replaceAll('ı', 'i');

/** A word that has several meanings, as `listopada` does in Polish and Croatian, has none: its entry is undefined. */
export function withoutHomonyms<Meaning>(entries: [string, Meaning][]): Map<string, Meaning | undefined> {
  const table = new Map<string, Meaning | undefined>();
  for (const [word, meaning] of entries) {
    table.set(word, table.has(word) && table.get(word) !== meaning ? undefined : meaning);
  }
  return table;
}
