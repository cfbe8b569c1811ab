// Notes where a page's attributes stand, and reads them only when they are asked for.
import { checkAttributeCount } from '../limits.ts';
import { nameSet } from '../nodes.ts';
import { endsName, isSpace, lowerCase } from './characters.ts';
import { NameTable } from './name-table.ts';
import type { PageBytes } from './page-bytes.ts';
import { interned } from './tags.ts';

export type Attributes = Record<string, string>;

/** Stands for the attributes of one tag in a page's `AttributeIndex`. */
export type AttributeList = number;

export const NO_ATTRIBUTES: AttributeList = 0;

/** Inherits nothing, like `Object.create(null)`, but V8 keeps it as a fast object and not as a hash table. */
class AttributeRecord {}
Object.setPrototypeOf(AttributeRecord.prototype, null);
Reflect.deleteProperty(AttributeRecord.prototype, 'constructor');

export const newAttributes = () => new AttributeRecord() as Attributes;

const USUAL_NAMES = nameSet(`class href id title name src alt rel type style content width height value target role
  lang align valign colspan border for action method srcset sizes loading property itemprop aria-label aria-hidden d`);
const NAMES = new NameTable([...USUAL_NAMES].map((name) => [name, interned(name)]));

const DOUBLE_QUOTE = 0x22;
const SINGLE_QUOTE = 0x27;
const SLASH = 0x2f;
const EQUALS = 0x3d;
const GREATER = 0x3e;

/** The start and end of an attribute's name, and then of its value. */
const SPAN = 4;

/** Holds the positions of all the attributes of a page. Most of them are never read. */
export class AttributeIndex {
  /** Those of the tag that was scanned last. */
  list: AttributeList = NO_ATTRIBUTES;
  /** Whether that tag ends in `/>`. */
  selfClosing = false;
  /** Each list is its number of attributes, and then their spans. The first is the empty one. */
  private spans: Int32Array;
  private used = 1;

  constructor(private readonly page: PageBytes) {
    // Enough for most pages, which have an attribute in every 60 bytes or so.
    this.spans = new Int32Array(16 + Math.min(page.bytes.length >> 4, 2 ** 16));
  }

  count(list: AttributeList): number {
    return this.spans[list] as number;
  }

  /** Notes the attributes that begin at a position, and gives that of the tag's `>`, or the end of the page. */
  scan(start: number): number {
    const { bytes, latin1 } = this.page;
    const { length } = latin1;
    const list = this.used;
    let slot = list + 1;
    let count = 0;
    let selfClosing = false;
    let at = start;
    while (at < length) {
      const first = bytes[at] as number;
      if (first === GREATER) break;
      selfClosing = first === SLASH;
      const nameStart = at++;
      if (selfClosing || isSpace(first)) continue;
      while (at < length && bytes[at] !== EQUALS && !endsName(bytes[at] as number)) at++;
      const nameEnd = at;
      while (at < length && isSpace(bytes[at] as number)) at++;
      let valueStart = at;
      let valueEnd = at;
      if (at < length && bytes[at] === EQUALS) {
        do at++;
        while (at < length && isSpace(bytes[at] as number));
        const quote = at < length ? bytes[at] : GREATER;
        if (quote === DOUBLE_QUOTE || quote === SINGLE_QUOTE) {
          valueStart = at + 1;
          valueEnd = latin1.indexOf(quote === DOUBLE_QUOTE ? '"' : "'", valueStart);
          at = valueEnd < 0 ? length : valueEnd + 1;
        } else {
          valueStart = at;
          while (at < length && bytes[at] !== GREATER && !isSpace(bytes[at] as number)) at++;
          valueEnd = at;
        }
      }
      checkAttributeCount(++count);
      const spans = slot + SPAN > this.spans.length ? this.grow() : this.spans;
      spans[slot] = nameStart;
      spans[slot + 1] = nameEnd;
      spans[slot + 2] = valueStart;
      spans[slot + 3] = valueEnd;
      slot += SPAN;
    }
    this.selfClosing = selfClosing;
    this.list = count === 0 ? NO_ATTRIBUTES : list;
    if (count > 0) {
      this.spans[list] = count;
      this.used = slot;
    }
    return at;
  }

  /** One value, without reading the others. The name is in lower-case ASCII. */
  find(list: AttributeList, name: string): string | undefined {
    const { spans, page } = this;
    const { bytes } = page;
    const end = list + 1 + this.count(list) * SPAN;
    for (let slot = list + 1; slot < end; slot += SPAN) {
      const start = spans[slot] as number;
      if ((spans[slot + 1] as number) - start !== name.length) continue;
      let same = 0;
      while (same < name.length && lowerCase(bytes[start + same] as number) === name.charCodeAt(same)) same++;
      if (same === name.length) return this.valueAt(slot);
    }
    return undefined;
  }

  /** Of two attributes with one name, the first counts. `spellings` has the names that are not in lower case. */
  read(list: AttributeList, spellings?: ReadonlyMap<string, string>): Attributes {
    const { spans, page } = this;
    const attributes = newAttributes();
    const end = list + 1 + this.count(list) * SPAN;
    for (let slot = list + 1; slot < end; slot += SPAN) {
      const nameStart = spans[slot] as number;
      const nameEnd = spans[slot + 1] as number;
      const name = NAMES.find(page.bytes, nameStart, nameEnd) ?? page.readName(nameStart, nameEnd);
      // A store under a fixed name is several times as fast as one under a computed name.
      if (name === 'class') attributes.class ??= this.valueAt(slot);
      else if (name === 'href') attributes.href ??= this.valueAt(slot);
      else attributes[spellings?.get(name) ?? name] ??= this.valueAt(slot);
    }
    return attributes;
  }

  private valueAt(slot: number): string {
    return this.page.read(this.spans[slot + 2] as number, this.spans[slot + 3] as number, 'attribute');
  }

  private grow(): Int32Array {
    const larger = new Int32Array(this.spans.length * 2);
    larger.set(this.spans);
    this.spans = larger;
    return larger;
  }
}
