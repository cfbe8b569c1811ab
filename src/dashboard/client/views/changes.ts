// Draws the parts of the Changes tab.
import type { Item } from '../../../core/item.ts';
import { formatNumber } from '../../../core/units.ts';
import { CHANGE_KINDS, type ChangeKind, type Comparison, type ItemChange, type RunView } from '../../api.ts';
import type { App } from '../app.ts';
import { type Child, h } from '../dom.ts';
import { capitalized, dayAndTime, textOf } from '../format.ts';
import type { Pager } from '../pager.ts';
import { linkTo } from '../route.ts';
import { cell, linked, prose, table } from './parts.ts';

const LONGEST_VALUE = 300;
const TONES = { changed: 'warn', added: 'up', removed: 'down' };

function shown(value: unknown): Child {
  const text = textOf(value);
  return linked(text, text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text);
}

/** A key may be a path, such as `maker.name`. The one in core/json.ts needs Node. */
const valueAt = (item: Item, path: string): unknown =>
  Object.hasOwn(item, path)
    ? item[path]
    : path.split('.').reduce<unknown>((part, step) => (part as Item | null)?.[step], item);

function details({ kind, item, changes }: ItemChange, key: readonly string[]): Child {
  const line = (field: string, ...content: Child[]) => h('div', {}, h('dt', {}, field), h('dd', {}, content));
  if (kind !== 'changed')
    return Object.entries(item).map(([field, value]) => !key.includes(field) && line(field, shown(value)));
  return Object.entries(changes).map(([field, values]) =>
    line(field, h('del.down', {}, shown(values.old)), ' → ', h('ins.up', {}, shown(values.new))),
  );
}

export function changesTable({ page }: Pager<'changes'>): Child {
  const key = page?.comparison?.key ?? [];
  const rows = (page?.entries ?? []).map((change) =>
    h(
      'tr.tall',
      {},
      cell(h(`span.change.${TONES[change.kind]}`, {}, capitalized(change.kind))),
      key.map((field) => h('td.wrapped.key', {}, shown(valueAt(change.item, field)))),
      h('td.wrapped', {}, h('dl.values', {}, details(change, key))),
    ),
  );
  return table('Changes', ['Change', ...key, 'Values'], rows);
}

function basis({ spider }: App, run: RunView, { from, key, lists_removed }: Comparison): Child {
  const earlier = spider?.runs.find((other) => other.run === from);
  const link = h(
    'a',
    { href: linkTo({ spider: run.spider, run: from ?? '' }) },
    earlier ? dayAndTime(earlier.started_at) : from,
  );
  const matching =
    key.length > 0
      ? `Items are matched by ${key.map((field) => `\`${field}\``).join(', ')}.`
      : 'The spider names no key and has no `url` field, so a changed item is listed as added and as removed. A `dedupe` step names one.';
  const removed = !lists_removed && ' This run may not have every item, so none is listed as removed.';
  return h('p.aside', {}, 'Compared with the run of ', link, '. ', prose(matching), removed);
}

/** The counts, which also filter the list, and what they rest on. */
export function changesHeader(app: App, pager: Pager<'changes'>, run: RunView): Child {
  const comparison = pager.page?.comparison;
  if (!comparison?.from) return undefined;
  const filter = (kind: ChangeKind) => {
    const isOn = pager.kind === kind;
    const attributes = { onclick: () => pager.showOnly(isOn ? undefined : kind), 'aria-pressed': String(isOn) };
    return h('button.button', attributes, `${capitalized(kind)} `, h('b', {}, formatNumber(comparison.counts[kind])));
  };
  const kinds = CHANGE_KINDS.filter((kind) => kind !== 'removed' || comparison.lists_removed);
  return h('div.actions', {}, kinds.map(filter), basis(app, run, comparison));
}
