// Writes regexes that take one part of a text, by what stands around it.
import { quoteRegex } from '../../core/quote-regex.ts';
import { cheapestFirst } from '../infer/lists.ts';

interface Piece {
  regex: string;
  cost: number;
}

/** A regex is a little more fragile than an element that holds the value alone. */
const PART = 1.6;

const anyDigits = (text: string) => quoteRegex(text).replace(/\d+/g, '\\d+');

function beginnings(before: string): Piece[] {
  if (before === '') return [{ regex: '^', cost: 0 }];
  const [, word = '', signs = ''] = /([\p{L}\p{N}]{0,20})([^\p{L}\p{N}]{0,6})$/u.exec(before.slice(-30)) ?? [];
  const words = before.split(' ').length - 1;
  const pieces = [{ regex: anyDigits(word + signs), cost: word ? 0 : 0.2 }];
  if (signs.trim() && word) pieces.push({ regex: quoteRegex(signs), cost: 0.3 });
  if (before.endsWith(' ') && words <= 3) pieces.push({ regex: `^${'\\S+ '.repeat(words)}`, cost: 0.6 });
  return pieces;
}

function endings(after: string): Piece[] {
  if (after === '') return [{ regex: '$', cost: 0 }];
  const [, signs = '', word = ''] = /^([^\p{L}\p{N}]{0,6})([\p{L}\p{N}]{0,20})/u.exec(after) ?? [];
  if (after === signs)
    return [
      { regex: `${quoteRegex(signs)}$`, cost: 0 },
      { regex: `(?:${quoteRegex(signs)})?$`, cost: 0.1 },
    ];
  const pieces = [{ regex: anyDigits(signs + word), cost: 0 }];
  if (signs.trim() && word) pieces.push({ regex: quoteRegex(signs), cost: 0.3 });
  return pieces;
}

/** Regexes whose group may take `length` characters from `at` on. `shape` is what those look like, if it is known. */
export function regexesFor(text: string, at: number, length: number, shape?: string): Piece[] {
  const part = text.slice(at, at + length);
  const [starts, ends] = [beginnings(text.slice(0, at)), endings(text.slice(at + length))];
  const tight = shape ?? (/^\d+$/.test(part) ? '\\d+' : part.includes(' ') ? undefined : '\\S+');
  const found: Piece[] = [];
  for (const start of starts) {
    for (const end of ends)
      found.push({
        regex: `${start.regex}(${shape ?? (end.regex === '$' ? '.+' : '.+?')})${end.regex}`,
        cost: start.cost + end.cost + (shape ? 0.2 : 0),
      });
    if (tight) found.push({ regex: `${start.regex}(${tight})`, cost: start.cost + (tight === '\\S+' ? 0.5 : 0) });
  }
  if (tight && at > 0)
    for (const end of ends)
      found.push({ regex: `(${tight})${end.regex}`, cost: end.cost + (tight === '\\S+' ? 0.7 : 0.1) });
  return cheapestFirst(found).map(({ regex, cost }) => ({ regex, cost: cost + PART }));
}
