// Lays out values for a terminal. Whatever comes from a page goes through `printable` here.
import { type Json, stringifyJson } from '../../core/json.ts';
import { type Paint, painter, printable } from '../../core/terminal.ts';
import { formatNumber } from '../../core/units.ts';

const PIPE_WIDTH = 160;
const SHORTEST_VALUE = 30;

export interface TextStyle {
  paint: Paint;
  width: number;
  /** Nothing is cut short or left out. */
  all: boolean;
}

export const styleOf = (stream: NodeJS.WriteStream, all = false): TextStyle => ({
  paint: painter(stream),
  width: stream.columns || PIPE_WIDTH,
  all,
});

/** A value as JSON on one line, cut to fit after `used` columns. */
export function showValue(value: Json, used: number, { width, all, paint }: TextStyle): string {
  const text = printable(stringifyJson(value));
  const room = Math.max(SHORTEST_VALUE, width - used);
  if (all || text.length <= room) return text;
  const size = Array.isArray(value)
    ? ` (list of ${formatNumber(value.length)})`
    : ` (${formatNumber(typeof value === 'string' ? value.length : text.length)} characters)`;
  return `${text.slice(0, room - size.length - 1).toWellFormed()}…${paint('dim', size)}`;
}

/** The lines of the first few entries, and one that counts the rest. */
export function someOf<T>(
  entries: readonly T[],
  most: number,
  margin: string,
  { all, paint }: TextStyle,
  show: (entry: T) => string | string[],
): string[] {
  const shown = all || entries.length <= most + 1 ? entries : entries.slice(0, most);
  const rest = entries.length - shown.length;
  const more = rest > 0 ? [margin + paint('dim', `… and ${formatNumber(rest)} more (--all shows them)`)] : [];
  return [...shown.flatMap(show), ...more];
}
