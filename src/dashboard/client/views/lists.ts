// Draws the tabs that list items, changes, failures, skips, the guard's report and the log.
import type { Column } from '../../../core/item.ts';
import { count } from '../../../core/units.ts';
import type { ItemView, LogLine, ReportListName, RunView } from '../../api.ts';
import type { AnyPager, App } from '../app.ts';
import { type Child, h } from '../dom.ts';
import { dayAndTime, textOf } from '../format.ts';
import type { Pager } from '../pager.ts';
import { TABS } from '../route.ts';
import { changesHeader, changesTable } from './changes.ts';
import { cell, chips, empty, linked, table, valueCell } from './parts.ts';

const NOTHING = {
  items: 'This run has no items.',
  failures: 'No page failed.',
  skips: 'No skipped URL is listed. Duplicates are only counted.',
  guard: 'The guard has reported no changes.',
  changes: 'There are no changes to list.',
  log: 'This run has no log.',
};

const SEARCHED = {
  items: 'items',
  failures: 'failures',
  skips: 'skipped URLs',
  guard: 'changes',
  changes: 'changes',
  log: 'the log',
};

const LEVEL_TAGS = { debug: 'span.tag', info: 'span.tag', warning: 'span.change.warn', error: 'span.change.down' };

const holdsNumbers = ({ type }: Column) => type === 'number' || type === 'integer';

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

function sortHeading(column: Column, pager: Pager<'items'>): Node {
  const direction = pager.sort === column.name ? (pager.order === 'asc' ? 'ascending' : 'descending') : undefined;
  const button = h(
    'button.sorter',
    { onclick: () => pager.sortBy(column.name), title: 'Sort by this field' },
    column.name,
  );
  return h(holdsNumbers(column) ? 'th.number' : 'th', { scope: 'col', 'aria-sort': direction }, button);
}

const logLine = ({ time, level, message }: LogLine) =>
  h(
    'li',
    {},
    h('time.aside', { datetime: time, title: time }, dayAndTime(time)),
    h('span', {}, h(LEVEL_TAGS[level] ?? 'span.tag', {}, level)),
    h('pre', {}, message),
  );

function tableOf(pager: AnyPager, run: RunView): Child {
  const label = TABS[pager.name];
  const rows = <T>(entries: T[] = [], cells: (entry: T) => Child) => entries.map((entry) => h('tr', {}, cells(entry)));
  const reasonCell = (reason: string) => cell(h('span.tag', {}, reason));
  const textCell = (text: string) => h('td.wrapped', {}, text);
  switch (pager.name) {
    case 'items': {
      const headings = run.columns.map((column) => sortHeading(column, pager));
      return table(
        label,
        ['#', ...headings],
        pager.page?.entries.map((entry) => itemRows(entry, run.columns, pager)) ?? [],
      );
    }
    case 'changes':
      return changesTable(pager);
    case 'log':
      return h('ul.log', { 'aria-label': label }, pager.page?.entries.map(logLine));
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

function whyEmpty({ name, page, search, isLoading }: AnyPager): string {
  if (!page) return 'Loading…';
  if (page.comparison?.from === null)
    return 'No earlier finished run with these params is kept, so there is nothing to compare with.';
  if (search === '') return NOTHING[name];
  return isLoading ? 'Searching…' : `Nothing contains “${search}”.`;
}

function statusOf({ isLoading, search, sort, number }: AnyPager): string {
  if (isLoading && search !== '') return 'Searching…';
  return isLoading && sort !== undefined && number === 1 ? 'Sorting…' : `Page ${number}`;
}

export function listTab(app: App, pager: AnyPager, run: RunView): Child {
  const { name, page, loadError } = pager;
  const reasons = name === 'failures' ? run.failures : name === 'skips' ? run.skipped : {};
  const label = `Search ${SEARCHED[name]}`;
  const oninput = ({ target }: Event) => pager.find((target as HTMLInputElement).value);
  const pageButton = (text: string, isPossible: boolean, onclick: () => void) =>
    h('button.button', { onclick, 'data-key': text, 'aria-disabled': String(!isPossible) }, text);
  // The button keeps its place, and so the focus, for as long as the run goes on.
  const canFallBehind = pager.isCostly && (run.status === 'running' || pager.isBehind);
  const held = app.source.report?.lists[name as ReportListName];
  return [
    pager.name === 'changes' ? changesHeader(app, pager, run) : chips(reasons),
    h(
      'section.card.flush',
      {},
      h(
        'div.toolbar',
        {},
        h('input', { type: 'search', placeholder: label, 'aria-label': label, oninput }),
        h('span.aside', { role: 'status' }, statusOf(pager)),
        canFallBehind && pageButton('Update', pager.isBehind, () => pager.restart()),
        pageButton('Previous', pager.number > 1, () => pager.back()),
        pageButton('Next', pager.hasNext, () => pager.forward()),
      ),
      page?.entries.length && !loadError ? tableOf(pager, run) : empty(loadError ?? whyEmpty(pager)),
    ),
    held &&
      held.next !== null &&
      h('p.aside', {}, `This report holds the first ${count(held.entries.length, 'entry', 'entries')}.`),
  ];
}
