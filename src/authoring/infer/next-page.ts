// Finds what may lead to the next page of a list. The caller checks where it really leads.
import type { Element } from 'domhandler';
import { textOf } from '../../documents/text.ts';
import { cheapestFirst } from './lists.ts';
import { locationsIn } from './locations.ts';
import { ancestorsOf, isQuotable, parentOf, stepsOf, tagOf } from './names.ts';
import { elementOf, type ParsedPage, type SearchRoot } from './page.ts';
import { selectorsBelow, selectorsFor } from './selectors.ts';
import { type SourceOptions, sourcesOf } from './sources.ts';

// Costs of the signs of a next link, from the standard one to the vaguest.
const HEAD_LINK_COST = 0.1;
const LABELLED_COST = 1.5;
const ARROW_COST = 3.2;
const WORDS_COST = 2.2;
const OUTSIDE_PAGER_EXTRA = 0.5;
const JSON_EXTRA = 3;
const AFTER_CURRENT_COST = 4;

/** A longer text is a headline that happens to begin with "Next". */
const LINK_TEXT_LIMIT = 30;

// A pager's name is on the link or just around it.
const NAMED_LEVELS = 2;
const PAGER_LEVELS = 3;

// Bounds on the candidates, since checking one may load a page. A list has a pager above and below at most.
const MOST_PAGERS = 2;
const MOST_JSON_LINKS = 4;
const SELECTORS_PER_LINK = 4;
const MOST_SOURCES = 12;

const NEXT_WORDS =
  /^(?:[«‹←] ?)?(?:next|older|(?:load|show|view) more|more(?: results)?$|weiter|nächste|ältere|suivante?|page suivante|siguiente|próxim[ao]|successiv[ao]|avanti|volgende|nästa|następna|далее|следующая|次へ|次のページ|下一页|다음)(?!\p{L})/iu;
const NEXT_ARROW = /^(?:[>›→»❯▶]|>>)$/;
const NEXT_NAME = /next|older/i;
const MORE_WORDS =
  /^(?:(?:load|show|see|view) (?:\d+ )?more|mehr (?:laden|anzeigen)|(?:voir|afficher|charger) plus|(?:ver|cargar|mostrar) m[áa]i?s|carica altri|meer laden|показать ещ[её]|もっと見る|加载更多|더보기)/iu;
const MORE_NAME = /(?:load|show)[-_]?more|next/i;
const CONTROLS =
  'button, [role=button], input[type=button], a:not([href]), a[href=""], a[href="#"], a[href^="javascript:"]';
const CURRENT = '[aria-current], .current, .active, .selected';

interface NextLink {
  source: SourceOptions;
  cost: number;
}

/** Selectors that say "next" in some way, and so find nothing on the last page. */
function selectorsOfNext(link: Element): { css: string; cost: number }[] {
  const { rel = '', title = '', 'aria-label': label = '' } = link.attribs;
  const tag = tagOf(link);
  if (/(?:^|\s)next(?:\s|$)/i.test(rel))
    return [{ css: `${tag}[rel${rel === 'next' ? '' : '~'}=next]`, cost: tag === 'a' ? 0 : HEAD_LINK_COST }];
  if (tag !== 'a') return [];
  const names = [link, ...ancestorsOf(link).slice(0, NAMED_LEVELS)].flatMap(stepsOf);
  const isNamed = names.some(({ css }) => NEXT_NAME.test(css));
  const found = isNamed ? selectorsBelow(link, undefined, false).filter(({ css }) => NEXT_NAME.test(css)) : [];
  for (const [name, words] of Object.entries({ 'aria-label': label, title }))
    if (NEXT_WORDS.test(words) && isQuotable(words) && !/\d/.test(words))
      found.push({ css: `a[${name}="${words}"]`, cost: LABELLED_COST });
  const text = textOf(link);
  const words = text.length < LINK_TEXT_LIMIT ? (NEXT_WORDS.exec(text) ?? NEXT_ARROW.exec(text))?.[0] : undefined;
  if (words) {
    const parent = parentOf(link);
    const outers = parent ? [parent, ...ancestorsOf(parent).slice(0, NAMED_LEVELS)].flatMap(stepsOf) : [];
    const cost = NEXT_ARROW.test(text) ? ARROW_COST : WORDS_COST;
    const pagers = outers.filter(({ css }) => /pag|nav/i.test(css));
    found.push(...pagers.map(({ css }) => ({ css: `${css} a:contains("${words}")`, cost })));
    found.push({ css: `a:contains("${words}")`, cost: cost + OUTSIDE_PAGER_EXTRA });
  }
  return cheapestFirst(found);
}

/** In a row of page numbers, the link after the current one. */
function afterCurrent(page: ParsedPage): NextLink[] {
  return page
    .select(CURRENT)
    .filter((element) => /^(?:Page )?\d+$/.test(textOf(element)))
    .slice(0, MOST_PAGERS)
    .flatMap((element) => {
      const mark = CURRENT.split(', ').find((css) => page.select(css).includes(element));
      const pager = ancestorsOf(element).slice(0, PAGER_LEVELS).flatMap(stepsOf)[0]?.css ?? '';
      const inItem = parentOf(element)?.name === 'li';
      return [
        { source: { css: `${pager} ${inItem ? `li:has(${mark})` : mark} + *`.trim() }, cost: AFTER_CURRENT_COST },
      ];
    });
}

function inJson(page: ParsedPage): NextLink[] {
  return locationsIn(page.whole)
    .filter(({ value, json }) => {
      const isNamed = NEXT_NAME.test(`${json?.key} ${json?.parent?.key}`);
      return isNamed && typeof value === 'string' && /^(?:https?:\/\/|[/?])/.test(value);
    })
    .slice(0, MOST_JSON_LINKS)
    .flatMap((location) =>
      sourcesOf(location, page.whole, { name: 'next' }).map(({ source, cost }) => ({
        source,
        cost: cost + JSON_EXTRA,
      })),
    );
}

/** The sources that give a link which is known to be the next one. Those that say "next" hold on later pages too. */
export function sourcesOfNext(clicked: Element, page: ParsedPage): SourceOptions[] {
  const linkAt = (element: Element | undefined) =>
    element && ([element, ...ancestorsOf(element)].find(({ name }) => name === 'a') ?? page.select('a', element)[0]);
  const link = linkAt(clicked) ?? clicked;
  const leadsThere = (css = '') => linkAt(page.select(css)[0])?.attribs.href === link.attribs.href;
  const known = [...selectorsOfNext(link), ...afterCurrent(page).map(({ source }) => source)];
  const any = selectorsFor(link, page.whole, { name: 'next' });
  return [...known.filter(({ css }) => leadsThere(css)), ...any].map(({ css }) => ({ css }));
}

/** The URLs of the links that show the number 2, as those to the second page of a list do. */
export function secondPageLinks(page: ParsedPage): string[] {
  const links = page.select('a[href]').filter((link) => /^(?:page )?0?2$/i.test(textOf(link)));
  return links
    .flatMap(({ attribs }) => URL.parse(attribs.href ?? '', page.body.baseUrl)?.href ?? [])
    .slice(0, MOST_PAGERS);
}

/** The selector of a control that brings more rows without a link, such as a "Load more" button after the last row. */
export function moreButton(page: ParsedPage, rows: readonly SearchRoot[]): string | undefined {
  const last = rows.at(-1) && elementOf((rows.at(-1) as SearchRoot).match);
  if (!last) return undefined;
  const all = page.select('*');
  const controls = new Set(page.select(CONTROLS));
  // A row's own "Show more" unfolds its text.
  const after = all.slice(all.indexOf(last)).filter((one) => controls.has(one) && !ancestorsOf(one).includes(last));
  for (const control of after) {
    const text = textOf(control);
    const words = text.length < LINK_TEXT_LIMIT ? (MORE_WORDS.exec(text) ?? NEXT_WORDS.exec(text))?.[0] : undefined;
    const isNamed = (css: string) => MORE_NAME.test(css) && !/slick|swiper|carousel|slide|owl/i.test(css);
    if (!words && !stepsOf(control).some(({ css }) => isNamed(css))) continue;
    // The browser runs this selector, and has no `:contains`.
    const usable = selectorsFor(control, page.whole, { name: 'more next' }).filter(
      ({ css }) => !css.includes(':contains'),
    );
    const best = usable.find(({ matches }) => matches.length === 1) ?? usable[0];
    if (best) return best.css;
  }
  return undefined;
}

/** The sources that may give the next page's URL, likeliest first. */
export function nextLinks(page: ParsedPage): SourceOptions[] {
  const inMarkup = page.select('a[href], link[href]').flatMap((link) =>
    selectorsOfNext(link)
      .slice(0, SELECTORS_PER_LINK)
      .map(({ css, cost }) => ({ source: { css }, cost })),
  );
  const found = cheapestFirst([...inMarkup, ...afterCurrent(page), ...inJson(page)]);
  return [...new Map(found.map(({ source }) => [JSON.stringify(source), source])).values()].slice(0, MOST_SOURCES);
}
