// Parses JavaScript literals without running any code.
import type { Json, JsonObject } from '../../core/json.ts';

const NUMBER = /([+-]?)(0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)n?/iy;
const KEY = /[\p{ID_Continue}$@.-]+/uy;
const CONSTANT = /(?:true|false|null|undefined|NaN|-?Infinity|void 0|![01])(?![\w$])/y;
const TRUTHS: Record<string, boolean> = { true: true, '!0': true, false: false, '!1': false };
const WRAPPER = /(JSON\.parse|Object\.freeze|decodeURIComponent)\s*\(|\(/y;
const ESCAPE = /\\(?:u\{([\da-fA-F]{1,5})\}|u([\da-fA-F]{4})|x([\da-fA-F]{2})|(\r\n|.))/gs;
const ESCAPED: Record<string, string> = {
  ...{ n: '\n', r: '\r', t: '\t', b: '\b', f: '\f', v: '\v', 0: '\0' },
  ...{ '\n': '', '\r\n': '' },
};
const MOST_BIG_DIGITS = 1000;

const isSpace = (code: number) => code <= 32 || code === 0xa0 || code === 0xfeff;

function unescaped(text: string): string {
  return text.replace(ESCAPE, (_all, point?: string, unit?: string, byte?: string, other = '') => {
    const hex = point ?? unit ?? byte;
    return hex === undefined ? (ESCAPED[other] ?? other) : String.fromCodePoint(Number.parseInt(hex, 16));
  });
}

function decodedComponent(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}

/** Sets an own property, even if the key is `__proto__`. */
export function setOwn(object: JsonObject, key: string, value: Json): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

/**
 * Reads JavaScript literals, of which JSON is a part. Nothing is run: code inside a literal, if allowed, reads as null.
 * Each reading method gives undefined if it fails, and leaves `at` where it stopped.
 */
export class LiteralReader {
  at = 0;
  /** Whether a literal was given up for being nested past the limit. */
  tooDeep = false;

  constructor(
    readonly text: string,
    private readonly nesting: number,
    private readonly allowsCode = false,
  ) {}

  value(depth = 0): Json | undefined {
    this.skipSpace();
    const char = this.text[this.at];
    if (char === '"' || char === "'" || char === '`') return this.string();
    const wrapper = char === '{' || char === '[' ? undefined : this.take(WRAPPER);
    if (wrapper === null) return this.scalar();
    if (depth >= this.nesting) this.tooDeep = true;
    if (this.tooDeep) return undefined;
    if (wrapper) return this.wrapped(wrapper[1], depth + 1);
    this.at++;
    return char === '{' ? this.object(depth + 1) : this.array(depth + 1);
  }

  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  private skipSpace(): void {
    do {
      while (isSpace(this.text.charCodeAt(this.at))) this.at++;
    } while (this.skipComment());
  }

  /** Moves past one comment, one string or else one character of code. */
  skipToken(): void {
    if (this.skipComment()) return;
    const char = this.text[this.at++];
    if (char === '\\') this.at++;
    // A quote that its line does not close is part of a regex or of prose.
    else if (char === '"' || char === "'" || char === '`') this.skipPast(char, char === '`' ? char : '\n');
  }

  private skipPast(quote: string, stop: string): boolean {
    while (this.at < this.text.length) {
      const char = this.text[this.at++];
      if (char === quote || char === stop) return true;
      if (char === '\\') this.at++;
    }
    return false;
  }

  private skipComment(): boolean {
    const kind = this.text[this.at] === '/' ? this.text[this.at + 1] : undefined;
    if (kind !== '/' && kind !== '*') return false;
    const closer = kind === '/' ? '\n' : '*/';
    const end = this.text.indexOf(closer, this.at + 2);
    this.at = end < 0 ? this.text.length : end + closer.length;
    return true;
  }

  private next(char: string): boolean {
    this.skipSpace();
    if (this.text[this.at] !== char) return false;
    this.at++;
    return true;
  }

  private string(): string | undefined {
    const quote = this.text[this.at++] ?? '';
    const start = this.at;
    if (!this.skipPast(quote, quote)) return undefined;
    const content = this.text.slice(start, this.at - 1);
    return content.includes('\\') ? unescaped(content) : content;
  }

  private scalar(): Json | undefined {
    const constant = this.take(CONSTANT);
    if (constant) return TRUTHS[constant[0]] ?? null;
    const [, sign, digits] = this.take(NUMBER) ?? [];
    if (digits === undefined) return undefined;
    const number = Number(digits);
    const isBig = number > Number.MAX_SAFE_INTEGER && digits.length <= MOST_BIG_DIGITS && /^\d+$/.test(digits);
    if (!isBig && !Number.isFinite(number)) return null;
    const value = isBig ? BigInt(digits) : number;
    return sign === '-' ? -value : value;
  }

  private wrapped(name: string | undefined, depth: number): Json | undefined {
    const inner = this.value(depth);
    if (inner === undefined || !this.next(')')) {
      // It was code, such as the parameters of a function.
      if (depth > 1)
        do this.skipCode();
        while (this.next(','));
      this.next(')');
      return undefined;
    }
    if (typeof inner !== 'string' || name === undefined) return inner;
    if (name === 'decodeURIComponent') return decodedComponent(inner);
    const reader = new LiteralReader(inner, this.nesting);
    const value = reader.value(depth);
    this.tooDeep = reader.tooDeep;
    return value;
  }

  /** Moves to the end of an expression: the next comma or closing bracket of its own level. */
  private skipCode(): void {
    for (let open = 0; this.at < this.text.length; this.skipToken()) {
      const char = this.text[this.at] ?? '';
      if (open === 0 && ',;)]}'.includes(char)) return;
      if ('([{'.includes(char)) open++;
      else if (')]}'.includes(char)) open--;
    }
  }

  private member(depth: number): Json | undefined {
    this.skipSpace();
    const start = this.at;
    const isContainer = this.text[start] === '{' || this.text[start] === '[';
    const value = this.value(depth);
    if (this.tooDeep || (isContainer && value === undefined)) return undefined;
    this.skipSpace();
    const char = this.text[this.at] ?? '';
    if (value !== undefined && ',]}'.includes(char)) return value;
    if (!this.allowsCode || this.text[start] === ',' || this.text[start] === '}') return undefined;
    // A quote straight after a value is broken JSON, not code.
    if (char === '"' || (typeof value === 'string' && /\w/.test(char))) return undefined;
    this.skipCode();
    return null;
  }

  private array(depth: number): Json[] | undefined {
    const array: Json[] = [];
    while (!this.next(']')) {
      const value = this.member(depth);
      if (value === undefined) return undefined;
      array.push(value);
      if (!this.next(',')) return this.next(']') ? array : undefined;
    }
    return array;
  }

  private object(depth: number): JsonObject | undefined {
    const object: JsonObject = {};
    while (!this.next('}')) {
      const key = /["']/.test(this.text[this.at] ?? '') ? this.string() : this.take(KEY)?.[0];
      if (key === undefined) return undefined;
      if (this.next(':')) {
        const value = this.member(depth);
        if (value === undefined) return undefined;
        setOwn(object, key, value);
      } else if (this.allowsCode && /[(,}]/.test(this.text[this.at] ?? '')) this.skipCode();
      else return undefined;
      if (!this.next(',')) return this.next('}') ? object : undefined;
    }
    return object;
  }
}
