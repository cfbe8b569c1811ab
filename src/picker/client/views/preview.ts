// Draws what the spider gives, and the spider itself.
import { count } from '../../../core/units.ts';
import { type Child, h } from '../../../dashboard/client/dom.ts';
import { cell, empty, table } from '../../../dashboard/client/views/parts.ts';
import type { PageView, PreviewItem, View } from '../../api.ts';
import type { App } from '../app.ts';
import type { Commands } from '../commands.ts';
import { button, pathOf } from './controls.ts';

function itemTable(commands: Commands, view: View): Child {
  const pageIds = [...new Set(view.items.map(({ page }) => page.id))];
  const opener = (text: string, page: PageView) =>
    button(text, () => commands.app.send({ type: 'show', page: page.id }), {
      style: 'small',
      label: `${text}: show ${pathOf(page)}`,
      title: page.url,
      isPressed: page.id === view.shown.id,
    });
  const value = (text: string | null | undefined, column: string) => {
    if (text === null && view.required.includes(column))
      return h('span.change.warn', {}, 'null, so a crawl drops this item');
    if (text === undefined)
      return h('span.absent', { title: 'A crawl loads every detail page, and the preview only a few' }, 'not loaded');
    return text === null ? h('span.absent', {}, 'null') : h('span.clipped', { title: text }, text);
  };
  const row = ({ values, page, detailPage }: PreviewItem) =>
    h(
      'tr',
      {},
      cell(
        h(
          'div.line',
          {},
          opener(String(pageIds.indexOf(page.id) + 1), page),
          detailPage && opener('Detail', detailPage),
        ),
      ),
      view.columns.map((column, index) => cell(value(values[index], column))),
    );
  return table('Items', ['Page', ...view.columns], view.items.map(row));
}

export function preview(commands: Commands, view: View): Child {
  const { app } = commands;
  const tab = (text: string, name: App['tab']) =>
    button(text, () => app.change({ tab: name }), { style: 'small', isPressed: app.tab === name });
  const shown = view.items.length < view.itemCount ? `${view.items.length} of ` : '';
  const spider = h('pre.scroller', { tabindex: 0, role: 'region', 'aria-label': 'The spider’s text' }, view.spider);
  const content = app.tab === 'items' ? itemTable(commands, view) : spider;
  return [
    h(
      'div.address',
      {},
      h('div.choices', { role: 'group', 'aria-label': 'Preview' }, tab('Items', 'items'), tab('Spider', 'spider')),
      h(
        'span.aside.label',
        {},
        view.fields.length > 0 && `${shown}${count(view.itemCount, 'item')} from the pages loaded so far`,
      ),
      button(app.tab ? 'Fold' : 'Unfold', () => app.change({ tab: app.tab ? undefined : 'items' }), { style: 'small' }),
    ),
    app.tab && (view.fields.length > 0 ? content : empty('The items appear here as you pick.')),
  ];
}
