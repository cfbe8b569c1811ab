// Reads numbers that are written with Chinese, Japanese or Korean words for their places: `1億2000万`, `3만 5천`.

const MYRIADS: Record<string, number> = { 万: 1e4, 萬: 1e4, 만: 1e4, 億: 1e8, 亿: 1e8, 억: 1e8, 兆: 1e12, 조: 1e12 };
const WITHIN_MYRIAD: Record<string, number> = { 百: 100, 백: 100, 千: 1000, 천: 1000 };

const COUNT = String.raw`\d+(?:,\d{3})*(?:\.\d+|,\d\d?)?`;
/** Words that only begin like a number: `5千米` is five kilometres, and `4.5 만점` is a score. */
const OTHER_WORD = '千[米克瓦卡焦帕赫伏葉]|百[分貨货科]|[万萬]能|兆[宽寬字瓦赫帕]|조각|만[점족]';
const TERM = new RegExp(`(${COUNT}) ?(?:(?!${OTHER_WORD})([百백千천]?)([万萬만億亿억兆조]*))? ?`, 'y');
const RANGE_START = new RegExp(`^(${COUNT}) ?[-–~〜～至到] ?(?=(${COUNT}) ?([百백千천]?[万萬만億亿억兆조]*))`);

/** Many Korean words begin with the syllable of a number, so what follows one must be a thing that is counted. */
const KOREAN_COUNTER =
  /^(?:[원명개회건여대권부장뷰톤주불엔년평배번곳표병자보석을이에의은]|달러|위안|유로|가구|마리|킬로|시간|세대|포인트)/;
const PRICE_UNIT = /^[원円元]/;

type Term = [count: number, factor: number];

const countOf = (written: string) => Number(written.replace(/,(?=\d{3})/g, '').replace(',', '.'));

/** In `3-5万` the word belongs to both ends, and in `8000-1万` to the end alone. */
function startOfRange(text: string): string {
  const [written = '', start, end = '', word = ''] = RANGE_START.exec(text) ?? [];
  if (start === undefined || word === '' || countOf(start) > countOf(end)) return text;
  return start + text.slice(written.length + end.length);
}

/** The terms of a number, each as a count and its factor. Empty without such a word; undefined if it is unclear. */
export function eastAsianTerms(before: string, written: string): Term[] | undefined {
  // `제3조` is article 3.
  if (/[제第] ?$/.test(before)) return [];
  const text = startOfRange(written);
  const terms: Term[] = [];
  let myriadStart = 0;
  for (let index = 0; terms.length < 8; index = TERM.lastIndex) {
    TERM.lastIndex = index;
    const [term = '', count, small = '', large = ''] = TERM.exec(text) ?? [];
    if (count === undefined) break;
    const following = text.slice(TERM.lastIndex, TERM.lastIndex + 4);
    if (small === '' && large === '') {
      if (index === 0) break;
      const isApart = text[index - 1] === ' ' && !PRICE_UNIT.test(following);
      if (isApart && following !== '') break;
      // In speech, `1万5` is 15,000, and `1억 5,000` is 150 million.
      return isApart || count.length === 1 ? undefined : [...terms, [countOf(count), 1]];
    }
    const runsOn = /[가-힣]$/.test(term) && /^[가-힣]/.test(following) && !KOREAN_COUNTER.test(following);
    if (runsOn) return term.includes(' ') ? terms : undefined;
    terms.push([countOf(count), WITHIN_MYRIAD[small] ?? 1]);
    // The `万` of `3千5百万` scales both terms.
    for (const word of large) for (const scaled of terms.slice(myriadStart)) scaled[1] *= MYRIADS[word] ?? 1;
    if (large !== '') myriadStart = terms.length;
  }
  return terms;
}
