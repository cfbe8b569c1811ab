// Shows what a new spider gives on the pages that were loaded for it.
import type { Item } from '../../core/item.ts';
import { hasValue, stringifyJson } from '../../core/json.ts';
import { type Paint, printable } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import type { Plan } from '../../spider/compile.ts';
import type { SpiderDraft } from './draft.ts';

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

function headline({ list, pages }: SpiderDraft, items: number): string {
  if (list) {
    const paging = list.paginate ? 'The spider goes on to the next pages.' : 'No next page was found.';
    return `A list: ${count(items, 'row')} on ${pages.length > 1 ? 'its first 2 pages' : 'this page'}. ${paging}`;
  }
  if (pages.length > 1) return `One item a page, checked on ${count(pages.length, 'page')}.`;
  return 'One item a page. No other page like it was found, so `match` is a guess and the fields are unchecked.';
}

export function previewOf(draft: SpiderDraft, { extraction }: Plan, paint: Paint): string {
  const items = draft.pages.flatMap(({ input }) =>
    extraction.extract({ ...input, request: { ...input.request, rule: 0 } }).rows.map(({ item }) => item),
  );
  const gaps = draft.choices.flatMap(({ example: { name } }) => {
    const empty = items.filter((item) => !hasValue(item[name])).length;
    return empty > 0
      ? [paint('yellow', `\`${printable(name)}\` is empty in ${empty} of ${count(items.length, 'item')}.`)]
      : [];
  });
  const shown = items.slice(0, ITEMS_SHOWN).map((item) => itemLines(item, paint).join('\n'));
  return [headline(draft, items.length), ...shown, ...(gaps.length > 0 ? [gaps.join('\n')] : [])].join('\n\n');
}
