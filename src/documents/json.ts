// Parses a body as JSON, within the limits on depth and size.
import { PageError } from '../core/errors.ts';
import { type Json, parseJson } from '../core/json.ts';
import { TreeBudget } from './limits.ts';

/** What some APIs put first, so that their answer can't be run as a script. */
const XSSI_PREFIX = /^[\s\ufeff]*(?:\)\]\}',?|while ?\(1\);|for ?\(;;\);|\{\} ?&&|\/\*\*\/)?\s*/;

function checkShape(text: string, nesting: number): void {
  const budget = new TreeBudget(nesting, 'lists and objects');
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) inString = !inString;
    else if (inString) at += code === 0x5c ? 1 : 0;
    else if (code === 0x5d || code === 0x7d) depth--;
    else if (code === 0x5b || code === 0x7b) {
      budget.spend(1);
      budget.checkDepth(++depth);
    }
  }
}

/** The text as JSON, or undefined if it is none. */
export function readJson(text: string, nesting: number): Json | undefined {
  const source = text.replace(XSSI_PREFIX, '');
  if (!/^[[{"\dtfn-]/.test(source)) return undefined;
  if (source.length > nesting && /^[[{]/.test(source)) checkShape(source, nesting);
  try {
    return parseJson(source);
  } catch {
    return undefined;
  }
}

/** The call of a JSONP answer up to its bracket, with what may guard it: `typeof cb === 'function' && cb(`. */
const JSONP_CALL =
  /^(?:\s|\/\*[^*]{0,200}\*\/|try\s*\{){0,20}(?:if\s*\([^()]{1,200}\)\s*\{?\s*|[\w$.'"=! ]{1,200}&&\s*)?[a-z_$][\w$.[\]'"]{0,200}\s{0,20}\(\s*(?=[[{"])/i;
const JSONP_END = /\)[\s;}]*(?:catch\s*\(\w*\)\s*\{[^{}]*\}[\s;]*)?$/;
const JSONP_END_LENGTH = 200;

export const startsAsJsonp = (text: string): boolean => JSONP_CALL.test(text);

/** The JSON that a JSONP answer passes to its callback, or undefined if the text is none. */
export function readJsonp(text: string, nesting: number): Json | undefined {
  const call = JSONP_CALL.exec(text)?.[0];
  const end = call && JSONP_END.exec(text.slice(-JSONP_END_LENGTH))?.[0];
  return call && end ? readJson(text.slice(call.length, -end.length), nesting) : undefined;
}

/**
 * The values of JSON Lines, or undefined if the text is none. If `isDeclared`, one line or none is a list too. After
 * two good lines it is JSON Lines whatever its label, so a bad one is a PageError.
 */
export function readJsonLines(text: string, nesting: number, isDeclared: boolean): Json[] | undefined {
  if (!isDeclared && !/^\s*[[{]/.test(text)) return undefined;
  checkShape(text, nesting);
  const values: Json[] = [];
  // RFC 7464 puts a record separator before each line.
  for (const [index, line] of text
    .replaceAll('\x1e', '')
    .split(/\r\n?|\n/)
    .entries()) {
    if (line.trim() === '') continue;
    const value = readJson(line, Infinity);
    if (value !== undefined) values.push(value);
    else if (values.length < (isDeclared ? 1 : 2)) return undefined;
    else throw new PageError('not_json', `line ${index + 1} of the JSON Lines is not valid JSON`);
  }
  return values;
}
