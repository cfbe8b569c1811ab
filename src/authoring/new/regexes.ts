// Writes regexes that take one part of a text, by what stands around it.
import { quoteRegex } from '../../core/quote-regex.ts';
import { cheapestFirst } from '../infer/lists.ts';

// Costs of what a regex is anchored to. A word is the surest, then punctuation, then a count of words.
const NO_WORD_COST = 0.2;
const SIGNS_ONLY_COST = 0.3;
const WORD_COUNT_COST = 0.6;
const OPTIONAL_END_COST = 0.1;

/** More words than this seldom keep their number from one text to the next. */
const MOST_WORDS_SKIPPED = 3;
/** Enough for one word and the signs after it. */
const CONTEXT_LENGTH = 30;

// Costs of the group. A number needs only one anchor, while a single word may be several in other texts.
const SECOND_ANCHOR_COST = 0.2;
const WORD_AFTER_ANCHOR_COST = 0.5;
const WORD_BEFORE_ANCHOR_COST = 0.7;
const NUMBER_BEFORE_ANCHOR_COST = 0.1;

interface Piece {
  regex: string;
  cost: number;
}

/** A regex is a little more fragile than an element that holds the value alone. */
const REGEX_COST = 1.6;

const anyDigits = (text: string) => quoteRegex(text).replace(/\d+/g, '\\d+');

function beginnings(before: string): Piece[] {
  if (before === '') return [{ regex: '^', cost: 0 }];
  const [, word = '', signs = ''] =
    /([\p{L}\p{N}]{0,20})([^\p{L}\p{N}]{0,6})$/u.exec(before.slice(-CONTEXT_LENGTH)) ?? [];
  const words = before.split(' ').length - 1;
  const pieces = [{ regex: anyDigits(word + signs), cost: word ? 0 : NO_WORD_COST }];
  if (signs.trim() && word) pieces.push({ regex: quoteRegex(signs), cost: SIGNS_ONLY_COST });
  if (before.endsWith(' ') && words <= MOST_WORDS_SKIPPED)
    pieces.push({ regex: `^${'\\S+ '.repeat(words)}`, cost: WORD_COUNT_COST });
  return pieces;
}

function endings(after: string): Piece[] {
  if (after === '') return [{ regex: '$', cost: 0 }];
  const [, signs = '', word = ''] = /^([^\p{L}\p{N}]{0,6})([\p{L}\p{N}]{0,20})/u.exec(after) ?? [];
  if (after === signs)
    return [
      { regex: `${quoteRegex(signs)}$`, cost: 0 },
      { regex: `(?:${quoteRegex(signs)})?$`, cost: OPTIONAL_END_COST },
    ];
  const pieces = [{ regex: anyDigits(signs + word), cost: 0 }];
  if (signs.trim() && word) pieces.push({ regex: quoteRegex(signs), cost: SIGNS_ONLY_COST });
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
        cost: start.cost + end.cost + (shape ? SECOND_ANCHOR_COST : 0),
      });
    if (tight)
      found.push({
        regex: `${start.regex}(${tight})`,
        cost: start.cost + (tight === '\\S+' ? WORD_AFTER_ANCHOR_COST : 0),
      });
  }
  if (tight && at > 0)
    for (const end of ends)
      found.push({
        regex: `(${tight})${end.regex}`,
        cost: end.cost + (tight === '\\S+' ? WORD_BEFORE_ANCHOR_COST : NUMBER_BEFORE_ANCHOR_COST),
      });
  return cheapestFirst(found).map(({ regex, cost }) => ({ regex, cost: cost + REGEX_COST }));
}
