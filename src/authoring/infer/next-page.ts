// Finds what may lead to the next page of a list. Whoever asks checks where it really leads.
import type { Element } from 'domhandler';
import { textOf } from '../../documents/text.ts';
import { cheapestFirst } from './lists.ts';
import { ancestorsOf, isQuotable, parentOf, stepsOf, tagOf } from './names.ts';
import type { Page } from './page.ts';
import { selectorsBelow } from './selectors.ts';
import { type Source, sourcesOf } from './sources.ts';
import { spotsIn } from './spots.ts';

const NEXT_WORDS =
  /^(?:[«‹←] ?)?(?:next|older|(?:load|show|view) more|more(?: results)?$|weiter|nächste|ältere|suivante?|page suivante|siguiente|próxim[ao]|successiv[ao]|avanti|volgende|nästa|następna|далее|следующая|次へ|次のページ|下一页|다음)(?!\p{L})/iu;
const NEXT_ARROW = /^(?:[>›→»❯▶]|>>)$/;
const NEXT_NAME = /next|older/i;
const CURRENT = '[aria-current], .current, .active, .selected';

interface NextLink {
  source: Source;
  cost: number;
}

/** Selectors that say "next" in some way, and so find nothing on the last page. */
function selectorsOfNext(link: Element): { css: string; cost: number }[] {
  const { rel = '', title = '', 'aria-label': label = '' } = link.attribs;
  const tag = tagOf(link);
  if (/(?:^|\s)next(?:\s|$)/i.test(rel))
    return [{ css: `${tag}[rel${rel === 'next' ? '' : '~'}=next]`, cost: tag === 'a' ? 0 : 0.1 }];
  if (tag !== 'a') return [];
  const names = [link, ...ancestorsOf(link).slice(0, 2)].flatMap(stepsOf);
  const isNamed = names.some(({ css }) => NEXT_NAME.test(css));
  const found = isNamed ? selectorsBelow(link, undefined, false).filter(({ css }) => NEXT_NAME.test(css)) : [];
  for (const [name, words] of Object.entries({ 'aria-label': label, title }))
    if (NEXT_WORDS.test(words) && isQuotable(words) && !/\d/.test(words))
      found.push({ css: `a[${name}="${words}"]`, cost: 1.5 });
  const text = textOf(link);
  const words = text.length < 30 ? (NEXT_WORDS.exec(text) ?? NEXT_ARROW.exec(text))?.[0] : undefined;
  if (words) {
    const parent = parentOf(link);
    const outers = parent ? [parent, ...ancestorsOf(parent).slice(0, 2)].flatMap(stepsOf) : [];
    const cost = NEXT_ARROW.test(text) ? 3.2 : 2.2;
    const pagers = outers.filter(({ css }) => /pag|nav/i.test(css));
    found.push(...pagers.map(({ css }) => ({ css: `${css} a:contains("${words}")`, cost })));
    found.push({ css: `a:contains("${words}")`, cost: cost + 0.5 });
  }
  return cheapestFirst(found).slice(0, 8);
}

/** In a row of page numbers, the link after the current one. */
function afterCurrent(page: Page): NextLink[] {
  return page
    .select(CURRENT)
    .filter((element) => /^(?:Page )?\d+$/.test(textOf(element)))
    .slice(0, 2)
    .flatMap((element) => {
      const mark = CURRENT.split(', ').find((css) => page.select(css).includes(element));
      const pager = ancestorsOf(element).slice(0, 3).flatMap(stepsOf)[0]?.css ?? '';
      const inItem = parentOf(element)?.name === 'li';
      return [{ source: { css: `${pager} ${inItem ? `li:has(${mark})` : mark} + *`.trim() }, cost: 4 }];
    });
}

function inJson(page: Page): NextLink[] {
  return spotsIn(page.whole)
    .filter(({ value, json }) => {
      const isNamed = NEXT_NAME.test(`${json?.key} ${json?.parent?.key}`);
      return isNamed && typeof value === 'string' && /^(?:https?:\/\/|[/?])/.test(value);
    })
    .slice(0, 4)
    .flatMap((spot) =>
      sourcesOf(spot, page.whole, { name: 'next' }).map(({ source, cost }) => ({ source, cost: cost + 3 })),
    );
}

/** Likeliest first. */
export function nextLinks(page: Page): Source[] {
  const inMarkup = page.select('a[href], link[href]').flatMap((link) =>
    selectorsOfNext(link)
      .slice(0, 4)
      .map(({ css, cost }) => ({ source: { css }, cost })),
  );
  const found = cheapestFirst([...inMarkup, ...afterCurrent(page), ...inJson(page)]);
  return [...new Map(found.map(({ source }) => [JSON.stringify(source), source])).values()].slice(0, 12);
}
