// Finds JSON in a script, an attribute or other text.
import { PageError } from '../../core/errors.ts';
import { hasValue, isObject, type Json } from '../../core/json.ts';
import { readJson } from '../../documents/json.ts';
import { LiteralReader } from './literal.ts';

/** The parser recurses, so it goes no deeper than this whatever the spider allows. */
const DEEPEST = 2000;
const WRAPPING = /^(?:\s|<!--|<!\[CDATA\[|\)\]\}',?|for ?\(;;\);|while ?\(1\);){0,100}/;
const LITERAL_START = /[{[](?<=(?:^|[=(,:|?]|\breturn)\s{0,200}.)|JSON\.parse\s*\(/g;
/** What may come between `=` and the literal: `window.x || `, `other = `. */
const BEFORE_LITERAL = /\s*(?:[A-Za-z_$][\w$.]{0,100}\s*(?:\|\||\?\?|=(?![=>]))\s*){0,5}/y;

function isSubstantial(value: Json | undefined): boolean {
  if (Array.isArray(value)) return value.some(hasValue);
  return isObject(value) && Object.values(value).some((entry) => entry !== null);
}

/** Matches up to the value in `a.b = `, `a["b"] = `, `"b": `, `b(` and `b.push(`. */
function assignmentOf(variable: string): RegExp {
  const names = variable.split(/[.[\]"']+/).filter(Boolean);
  if (names.length > 1 && /^(?:window|self|globalThis)$/.test(names[0] ?? '')) names.shift();
  const path = names
    .map((name) => name.replace(/[\\^$*+?(){}|]/g, '\\$&'))
    .map((name) => String.raw`(?:${name}|\[?["']${name}["']\]?)`)
    .join(String.raw`\.?`);
  return new RegExp(String.raw`(?:(?<![\w$-])|(?=\[))${path}\s*(?:=(?![=>])|:|(?:\.push)?\()`, 'g');
}

/** The values that follow the matches of `start`, but for matches in comments and strings. */
function* literalsOf(reader: LiteralReader, start: RegExp, isAssignment: boolean): Generator<Json> {
  for (const match of reader.text.matchAll(start)) {
    while (reader.at < match.index) reader.skipToken();
    if (reader.at > match.index) continue;
    if (isAssignment) {
      reader.at += match[0].length;
      reader.take(BEFORE_LITERAL);
    }
    const value = reader.value();
    if (value !== undefined) yield value;
  }
}

function search(reader: LiteralReader, variable: string | undefined): Json | undefined {
  const start = variable === undefined ? LITERAL_START : assignmentOf(variable);
  // `x = x || []` and `let x = null` often come before the data.
  let best: Json | undefined;
  for (const value of literalsOf(reader, start, variable !== undefined)) {
    if (isSubstantial(value)) return value;
    if (variable !== undefined && !hasValue(best)) best = value;
  }
  return best;
}

/** The JSON in a text or script: that given to `variable`, or else the first object or list that holds anything. */
export function embeddedJson(text: string, nesting: number, variable?: string): Json | undefined {
  const limit = Math.min(nesting, DEEPEST);
  const reader = new LiteralReader(text.replace(WRAPPING, ''), limit, true);
  // Plain JSON, the usual case, is several times faster through the native parser.
  const whole = variable === undefined ? readJson(text, nesting) : undefined;
  if (whole !== undefined) return whole;
  const value = search(reader, variable);
  if (reader.tooDeep)
    throw new PageError('nesting', `lists and objects in a script are nested more than ${limit} deep`);
  return value;
}
