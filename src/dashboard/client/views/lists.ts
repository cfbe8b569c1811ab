// Draws the tabs that list items, failures, skips and guard changes.
import type { Column } from '../../../core/item.ts';
import { count } from '../../../core/units.ts';
import type { ItemView, RunView } from '../../api.ts';
import type { AnyPager, App } from '../app.ts';
import { type Child, h } from '../dom.ts';
import { textOf } from '../format.ts';
import type { Pager } from '../pager.ts';
import { TABS } from '../route.ts';
import { cell, chips, empty, linked, table } from './parts.ts';

const LONGEST_CELL = 200;

const NOTHING = {
  items: 'This run has no items.',
  failures: 'No page failed.',
  skips: 'No skipped URL is listed. Duplicates are only counted.',
  guard: 'The guard has reported no changes.',
};

const holdsNumbers = ({ type }: Column) => type === 'number' || type === 'integer';

function valueCell(value: unknown, selector = 'td'): Child {
  if (value === undefined || value === null) return h(`${selector}.absent`, {}, value === null && 'null');
  const text = Array.isArray(value) ? value.map((entry) => textOf(entry)).join(', ') : textOf(value);
  const label = text.slice(0, LONGEST_CELL);
  return h(selector, {}, h('span.clipped', {}, typeof value === 'string' ? linked(text, label) : label));
}

const urlCell = (url: string | undefined) => h('td.wrapped', {}, url && linked(url));

function itemRows({ position, url, held, item }: ItemView, columns: Column[], pager: Pager<'items'>): Child {
  const isOpen = pager.opened.has(position);
  const onclick = () => {
    if (!pager.opened.delete(position)) pager.opened.add(position);
    pager.draw();
  };
  const attributes = { onclick, 'aria-expanded': String(isOpen), 'aria-label': `Item ${position} in full` };
  const mark = held && h('span.tag', { title: 'The guard has not let it through to the outputs' }, 'held');
  const values = columns.map((column) =>
    valueCell(
      Object.hasOwn(item, column.name) ? item[column.name] : undefined,
      holdsNumbers(column) ? 'td.number' : 'td',
    ),
  );
  const row = h('tr', { 'data-key': position }, cell(h('button.opener', attributes, `${position}`, mark)), values);
  if (!isOpen) return row;
  const whole = h('div.whole', {}, h('p', {}, 'From ', linked(url)), h('pre', {}, textOf(item, 2)));
  return [row, h('tr', { 'data-key': `${position} in full` }, h('td', { colspan: columns.length + 1 }, whole))];
}

function tableOf(pager: AnyPager, run: RunView): Child {
  const label = TABS[pager.name];
  const rows = <T>(entries: T[] = [], cells: (entry: T) => Child) => entries.map((entry) => h('tr', {}, cells(entry)));
  const reasonCell = (reason: string) => cell(h('span.tag', {}, reason));
  const textCell = (text: string) => h('td.wrapped', {}, text);
  switch (pager.name) {
    case 'items': {
      const names = run.columns.map(({ name }) => name);
      const numbers = run.columns.filter(holdsNumbers).map(({ name }) => name);
      return table(
        label,
        ['#', ...names],
        pager.page?.entries.map((entry) => itemRows(entry, run.columns, pager)) ?? [],
        numbers,
      );
    }
    case 'failures':
      return table(
        label,
        ['URL', 'Reason', 'Message', 'Linked from'],
        rows(pager.page?.entries, ({ url, reason, message, referrer }) => [
          urlCell(url),
          reasonCell(reason),
          textCell(message),
          urlCell(referrer),
        ]),
      );
    case 'skips':
      return table(
        label,
        ['URL', 'Reason', 'Linked from'],
        rows(pager.page?.entries, ({ url, reason, referrer }) => [urlCell(url), reasonCell(reason), urlCell(referrer)]),
      );
    case 'guard':
      return table(
        label,
        ['Item', 'Field', 'Last time', 'Now'],
        rows(pager.page?.entries, (change) => [
          urlCell(change.key),
          reasonCell(change.field),
          valueCell(change.old || null),
          valueCell(change.new || null),
        ]),
      );
  }
}

export function listTab({ source }: App, pager: AnyPager, run: RunView): Child {
  const { name, page, search, isLoading, loadError } = pager;
  const reasons = { failures: run.failures, skips: run.skipped, items: {}, guard: {} }[name];
  const label = `Search ${{ items: 'items', failures: 'failures', skips: 'skipped URLs', guard: 'changes' }[name]}`;
  const oninput = ({ target }: Event) => pager.find((target as HTMLInputElement).value);
  const pageButton = (text: string, isPossible: boolean, onclick: () => void) =>
    h('button.button', { onclick, 'aria-disabled': String(!isPossible) }, text);
  const isSearching = isLoading && search !== '';
  const nothing = search ? (isSearching ? 'Searching…' : `Nothing contains “${search}”.`) : NOTHING[name];
  const held = source.report?.lists[name];
  return [
    chips(reasons),
    h(
      'section.card.flush',
      {},
      h(
        'div.toolbar',
        {},
        h('input', { type: 'search', placeholder: label, 'aria-label': label, oninput }),
        h('span.aside', { role: 'status' }, isSearching ? 'Searching…' : `Page ${pager.number}`),
        pageButton('Previous', pager.number > 1, () => pager.back()),
        pageButton('Next', pager.hasNext, () => pager.forward()),
      ),
      page?.entries.length ? tableOf(pager, run) : empty(loadError ?? (page ? nothing : 'Loading…')),
    ),
    held &&
      held.next !== null &&
      h('p.aside', {}, `This report holds the first ${count(held.entries.length, 'entry', 'entries')}.`),
  ];
}
