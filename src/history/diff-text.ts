// Writes the difference between two runs as text or JSON.
import type { Item } from '../core/item.ts';
import { type Json, stringifyJson, toText } from '../core/json.ts';
import { type Paint, printable } from '../core/terminal.ts';
import { formatNumber } from '../core/units.ts';
import type { RunDiff } from './diff.ts';
import { keyValues } from './item-digests.ts';

const SHOWN_CHARACTERS = 100;

/** A value for one line. A long one is shown from a little before `from`. */
function shorten(text: string, from = 0): string {
  const start = text.length > SHOWN_CHARACTERS ? Math.max(0, from - 20) : 0;
  const end = start + SHOWN_CHARACTERS;
  return printable(`${start > 0 ? '…' : ''}${text.slice(start, end)}${end < text.length ? '…' : ''}`);
}

export function changeText(before: Json, now: Json): string {
  const [a, b] = [stringifyJson(before), stringifyJson(now)];
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  return `${shorten(a, same)} → ${shorten(b, same)}`;
}

/** A line for each item, and for each field that changed. It adds to `counts` as it goes. */
function* differenceLines(
  diff: RunDiff,
  paint: Paint,
  counts: Record<'added' | 'removed' | 'changed', number>,
): Generator<string> {
  const nameOf = (item: Item) =>
    printable(keyValues(item, diff.key).map(toText).filter(Boolean).join(' | ')) || shorten(stringifyJson(item));
  for (const item of diff.added()) {
    counts.added++;
    yield paint('green', `+ ${nameOf(item)}`);
  }
  for (const item of diff.removed()) {
    counts.removed++;
    yield paint('red', `- ${nameOf(item)}`);
  }
  for (const { item, changes } of diff.changed()) {
    counts.changed++;
    yield paint('yellow', `~ ${nameOf(item)}`);
    for (const [field, change] of Object.entries(changes))
      yield `    ${printable(field)}: ${changeText(change.old, change.new)}`;
  }
}

export function* diffAsText(diff: RunDiff, paint: Paint): Generator<string> {
  const counts = { added: 0, removed: 0, changed: 0 };
  for (const line of differenceLines(diff, paint, counts)) yield `${line}\n`;
  const totals = Object.entries(counts).map(([name, amount]) => `${formatNumber(amount)} ${name}`);
  const by = diff.key.length > 0 ? `by ${printable(diff.key.join(', '))}` : 'as whole items (name a key with --key)';
  yield `${totals.join(', ')} from run ${diff.from.id} to ${diff.to.id}, ${by}\n`;
}

/** One JSON object, with an item on each line. */
export function* diffAsJson(diff: RunDiff): Generator<string> {
  yield stringifyJson({ from: diff.from.id, to: diff.to.id, key: diff.key }).slice(0, -1);
  for (const part of ['added', 'removed', 'changed'] as const) {
    yield `,\n"${part}":[`;
    let separator = '\n';
    for (const entry of diff[part]()) {
      yield separator + printable(stringifyJson(entry));
      separator = ',\n';
    }
    yield ']';
  }
  yield '}\n';
}
