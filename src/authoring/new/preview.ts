// Shows what a new spider gives on the pages that were loaded for it.
import type { Item } from '../../core/item.ts';
import { hasValue, stringifyJson } from '../../core/json.ts';
import { type Paint, printable } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import type { Plan } from '../../spider/compile.ts';
import type { ParsedPage } from '../infer/page.ts';
import type { LoadedPage } from '../page-loader.ts';
import type { SpiderDraft } from './draft.ts';
import type { ChosenField } from './fields.ts';

const ITEMS_SHOWN = 3;
const WIDEST_VALUE = 90;

function itemLines(item: Item, paint: Paint): string[] {
  const width = Math.max(...Object.keys(item).map((name) => name.length));
  return Object.entries(item).map(([name, value]) => {
    const text = stringifyJson(value);
    const shown = text.length > WIDEST_VALUE ? `${text.slice(0, WIDEST_VALUE).toWellFormed()}…` : text;
    return `  ${paint('cyan', printable(name).padEnd(width))}  ${printable(shown)}`;
  });
}

function pagingOf({ paginate, needsBrowser }: NonNullable<SpiderDraft['list']>): string {
  if (needsBrowser) return 'It has a button for more rows. Add --render, and the spider will click it.';
  if (typeof paginate === 'object' && paginate.click) return 'The spider clicks for more rows, which was not tried.';
  return paginate ? 'The spider goes on to the next pages.' : 'No next page was found.';
}

function headline({ list, detail, pages }: SpiderDraft, items: number): string {
  if (list) {
    const where = pages.length > 1 ? 'its first 2 pages' : 'this page';
    const joins =
      detail &&
      `\nEach row is joined with the page that it links to, checked on ${count(detail.pages.length, 'page')}.`;
    return `A list: ${count(items, 'row')} on ${where}. ${pagingOf(list)}${joins ?? ''}`;
  }
  if (pages.length > 1) return `One item a page, checked on ${count(pages.length, 'page')}.`;
  return 'One item a page. No other page like it was found, so `match` is a guess and the fields are unchecked.';
}

function gapsIn(items: Item[], choices: ChosenField[]): string[] {
  return choices.flatMap(({ example: { name } }) => {
    const empty = items.filter((item) => !hasValue(item[name])).length;
    return empty > 0 ? [`\`${printable(name)}\` is empty in ${empty} of ${count(items.length, 'item')}.`] : [];
  });
}

export function previewOf(draft: SpiderDraft, { extraction }: Plan, paint: Paint): string {
  const rowsOn = ({ input }: ParsedPage, rule: number) => {
    const { rows } = extraction.extract({ ...input, request: { ...input.request, rule } });
    for (const { item } of rows) for (const name of extraction.rules[rule]?.internalFields ?? []) delete item[name];
    return rows;
  };
  const rows = draft.pages.flatMap((page) => rowsOn(page, 0));
  const items = rows.map(({ item }) => item);
  // Only the rows whose pages were loaded can be shown whole.
  const joined = (draft.detail?.pages ?? []).flatMap((page) => {
    const urls = [page.url, (page.input as Partial<LoadedPage>).askedUrl];
    const row = rows.find(({ carry }) => carry?.some(({ url }) => url !== undefined && urls.includes(url)));
    return row ? [{ ...row.item, ...rowsOn(page, 1)[0]?.item }] : [];
  });
  const gaps = [...gapsIn(items, draft.choices), ...gapsIn(joined, draft.detail?.choices ?? [])];
  const shown = (joined.length > 0 ? joined : items)
    .slice(0, ITEMS_SHOWN)
    .map((item) => itemLines(item, paint).join('\n'));
  const warnings = gaps.map((gap) => paint('yellow', gap)).join('\n');
  return [headline(draft, items.length), ...shown, ...(warnings ? [warnings] : [])].join('\n\n');
}
