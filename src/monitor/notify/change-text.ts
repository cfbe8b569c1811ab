// Writes a run's changes for a notice, within a bound on size.
import type { Item } from '../../core/item.ts';
import { hasValue, type Json, stringifyJson, toText } from '../../core/json.ts';
import { printable, shorten } from '../../core/terminal.ts';
import { formatNumber } from '../../core/units.ts';
import type { ChangedItem } from '../../history/diff.ts';
import { changeText } from '../../history/diff-text.ts';
import { keyValues } from '../../history/item-digests.ts';
import type { Changes } from './changes.ts';

/** For each of the three lists, so that one fits into a section of a Slack message. */
const LONGEST_LIST = 2800;
const MOST_FIELDS = 6;
const LONGEST_VALUE = 100;
/** A URL is of no use if it is cut. */
const LONGEST_NAME = 300;
const LONGEST_JSON_VALUE = 1000;
const TITLE_FIELDS = ['name', 'title', 'headline'];

const shown = (value: Json | undefined, length: number) => shorten(printable(toText(value)), length);

const titleFieldOf = (item: Item) => TITLE_FIELDS.find((field) => hasValue(item[field]));

/** A key such as an article number says little to a person, so the item's title comes before it. */
function nameOf(item: Item, key: readonly string[]): string {
  const keyText = shown(keyValues(item, key).map(toText).filter(Boolean).join(' | '), LONGEST_NAME);
  const field = titleFieldOf(item);
  if (field === undefined || key.includes(field)) return keyText || shown(item, LONGEST_NAME);
  const title = shown(item[field], LONGEST_VALUE);
  return keyText ? `${title} (${keyText})` : title;
}

function indented(lines: string[]): string[] {
  const more = lines.length - MOST_FIELDS;
  return [...lines.slice(0, MOST_FIELDS), ...(more > 0 ? [`… and ${more} more`] : [])].map((line) => `    ${line}`);
}

const fieldLine = (field: string, value: Json) =>
  `${printable(field)}: ${shown(value, field === 'url' ? LONGEST_NAME : LONGEST_VALUE)}`;

function itemLines(mark: string, item: Item, key: readonly string[]): string[] {
  const inName = [...key, titleFieldOf(item)];
  const isNamed = inName.some((field) => field !== undefined && hasValue(item[field]));
  const others = Object.entries(item).filter(([field, value]) => isNamed && hasValue(value) && !inName.includes(field));
  return [`${mark} ${nameOf(item, key)}`, ...indented(others.map(([field, value]) => fieldLine(field, value)))];
}

function changedLines({ item, changes }: ChangedItem, key: readonly string[]): string[] {
  const lines = Object.entries(changes).map(
    ([field, change]) => `${printable(field)}: ${changeText(change.old, change.new)}`,
  );
  if (item.url && !key.includes('url') && !changes.url) lines.push(fieldLine('url', item.url));
  return [`~ ${nameOf(item, key)}`, ...indented(lines)];
}

/** As many whole entries as fit, and the number of the others. */
function listOf(entries: string[][], total: number, what: string): string[] {
  let length = 0;
  const fitting = entries.filter((lines, index) => {
    length += lines.join('\n').length + 1;
    return index === 0 || length <= LONGEST_LIST;
  });
  const more = total - fitting.length;
  return [...fitting.flat(), ...(more > 0 ? [`… and ${formatNumber(more)} more ${what}`] : [])];
}

/** Such as "2 changed, 1 added". */
export const changeTotals = ({ counts }: Changes): string =>
  (['changed', 'added', 'removed'] as const)
    .filter((what) => counts[what] > 0)
    .map((what) => `${formatNumber(counts[what])} ${what}`)
    .join(', ');

/** The lines for the changed, the added and the removed items, where there are any. */
export function changeLists({ counts, key, added, removed, changed }: Changes): string[][] {
  const entries = {
    changed: changed.map((entry) => changedLines(entry, key)),
    added: added.map((item) => itemLines('+', item, key)),
    removed: removed.map((item) => itemLines('-', item, key)),
  };
  return (['changed', 'added', 'removed'] as const)
    .map((what) => listOf(entries[what], counts[what], what))
    .filter((lines) => lines.length > 0);
}

const mapValues = <From, To>(record: Record<string, From>, change: (value: From) => To) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value)]));

function cutValue(value: Json): Json {
  const text = typeof value === 'string' ? value : stringifyJson(value);
  return text.length > LONGEST_JSON_VALUE ? shorten(text, LONGEST_JSON_VALUE) : value;
}

/** For a webhook's body. A value that is too long becomes the start of its text. */
export function withShortValues({ added, removed, changed, ...rest }: Changes): Changes {
  const cutItem = (item: Item) => mapValues(item, cutValue);
  return {
    ...rest,
    added: added.map(cutItem),
    removed: removed.map(cutItem),
    changed: changed.map(({ item, changes }) => ({
      item: cutItem(item),
      changes: mapValues(changes, (change) => ({ old: cutValue(change.old), new: cutValue(change.new) })),
    })),
  };
}
