// Reads the JSON values in the flight stream that Next.js writes into a page, in calls of `self.__next_f.push()`.
import { PageError } from '../../core/errors.ts';
import { isObject, type Json, valueAt } from '../../core/json.ts';
import { readJson } from '../../documents/json.ts';
import { ExpansionBudget } from './expansion-budget.ts';

export const isFlightVariable = (variable: string | undefined): boolean =>
  /^(?:(?:self|window)\.)?__next_f$/.test(variable ?? '');

/** Chunks of kind 1 are text, and those of kind 3 are bytes in base64. */
const PUSH = /__next_f(?:\s*\|\|\s*\[\]\))?\.push\(\s*\[\s*([13])\s*,\s*"/g;
/** A row's id, and for a row that gives its own length in bytes, its tag and that length. */
const ROW_HEAD = /([\da-f]*):(?:([TAOoUSsLlGgMmV])([\da-f]+),)?/y;
const REFERENCE = /^\$([\da-f]+)((?::[^:]+)*)$/;
/** The names by which a path leads into an element, which is written as a list. */
const ELEMENT_PARTS: Record<string, string> = { type: '1', key: '2', props: '3' };

function endOfString(text: string, start: number): number {
  let at = start;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

/** A row may be cut anywhere between two calls. A page that has none may be the stream itself. */
function streamIn(text: string): Buffer {
  const chunks: Buffer[] = [];
  let pending = '';
  const pushes = new RegExp(PUSH);
  for (let push = pushes.exec(text); push; push = pushes.exec(text)) {
    const start = pushes.lastIndex;
    pushes.lastIndex = endOfString(text, start);
    const chunk = String(readJson(text.slice(start - 1, pushes.lastIndex), 1) ?? '');
    if (push[1] === '1') pending += chunk;
    else {
      chunks.push(Buffer.from(pending), Buffer.from(chunk, 'base64'));
      pending = '';
    }
  }
  const isBare = chunks.length === 0 && pending === '' && /^[\da-f]+:/.test(text);
  return Buffer.concat([...chunks, Buffer.from(isBare ? text : pending)]);
}

interface FlightRow {
  value: Json;
  isText: boolean;
}

/** Rows that name scripts and styles have a letter before their JSON, and are left out. */
function rowsOf(stream: Buffer, nesting: number): Map<string, FlightRow> {
  const rows = new Map<string, FlightRow>();
  const raw = stream.toString('latin1');
  const head = new RegExp(ROW_HEAD);
  for (let at = 0; at < raw.length; ) {
    head.lastIndex = at;
    const [found, id = '', tag, length] = head.exec(raw) ?? [];
    const start = at + (found?.length ?? 0);
    const lineEnd = () => raw.indexOf('\n', start) + 1 || raw.length;
    at = length === undefined ? lineEnd() : start + Number.parseInt(length, 16);
    if (found === undefined || (tag !== undefined && tag !== 'T')) continue;
    const text = stream.toString('utf8', start, at);
    const value = tag === 'T' ? text : readJson(text, nesting);
    if (value !== undefined) rows.set(id, { value, isText: tag === 'T' });
  }
  return rows;
}

/** What React writes for the values that JSON lacks. Any other text is as it stands. */
function unescaped(text: string): Json {
  if (text.startsWith('$$')) return text.slice(1);
  if (/^\$(?:undefined|NaN|-?Infinity)$/.test(text)) return null;
  if (/^\$D\d{4}-/.test(text)) return text.slice(2);
  return /^\$n-?\d+$/.test(text) ? (readJson(text.slice(2), 1) ?? null) : text;
}

/** Replaces references, such as `$1a` and `$5:props:item`, by what they stand for. */
class FlightResolver {
  /** The rows that now stand inside another. */
  readonly inlined = new Set<string>();
  readonly #open = new Set<Json>();
  readonly #budget = new ExpansionBudget('the flight data');

  constructor(
    private readonly rows: Map<string, FlightRow>,
    private readonly nesting: number,
  ) {}

  resolve(value: Json, depth = 0): Json {
    this.#budget.spend(value);
    if (depth > this.nesting)
      throw new PageError('nesting', `the flight data is nested more than ${this.nesting} deep`);
    if (typeof value === 'string') return value.startsWith('$') ? this.#follow(value, depth) : value;
    if (typeof value !== 'object' || value === null) return value;
    if (this.#open.has(value)) return null;
    this.#open.add(value);
    const resolved = Array.isArray(value)
      ? value.map((entry) => this.resolve(entry, depth + 1))
      : Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, this.resolve(entry, depth + 1)]));
    this.#open.delete(value);
    return resolved;
  }

  #follow(text: string, depth: number): Json {
    const [, id = '', path = ''] = REFERENCE.exec(text) ?? [];
    const row = id === '' ? undefined : this.rows.get(id);
    if (!row) return unescaped(text);
    if (row.isText) {
      this.#budget.spend(row.value);
      return row.value;
    }
    let target: Json | undefined = row.value;
    for (const key of path.split(':').slice(1)) {
      if (typeof target === 'string') target = this.rows.get(target.slice(1))?.value;
      if (isObject(target)) target = Object.hasOwn(target, key) ? target[key] : undefined;
      else target = valueAt(target, Object.hasOwn(ELEMENT_PARTS, key) ? String(ELEMENT_PARTS[key]) : key);
    }
    if (target === undefined || this.#open.has(target) || target === text) return null;
    if (path === '') this.inlined.add(id);
    return this.resolve(target, depth + 1);
  }
}

/** The stream's JSON values in order. One that another refers to is given only there. Undefined if it has none. */
export function flightValues(text: string, nesting: number): Json[] | undefined {
  const rows = rowsOf(streamIn(text), nesting);
  const resolver = new FlightResolver(rows, nesting);
  const values = new Map<string, Json>();
  for (const [id, { value, isText }] of rows) {
    if (!isText && !resolver.inlined.has(id)) values.set(id, resolver.resolve(value));
  }
  const outermost = [...values].filter(([id]) => !resolver.inlined.has(id));
  return rows.size > 0 ? outermost.map(([, value]) => value) : undefined;
}
