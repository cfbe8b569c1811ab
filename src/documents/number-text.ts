// Gives the text of a node so that its numbers mean what they show: `$19<sup>99</sup>` is not 1999.
import type { AnyNode, Element, ParentNode } from 'domhandler';
import { findBelow, isElement, type NodeVisitor, nameSet, visitBelow } from './nodes.ts';
import { isHidden, isUnseen, standsApart, textOf, tidy } from './text.ts';

const RAISED_DIGITS = '⁰¹²³⁴⁵⁶⁷⁸⁹';
const SORT_KEY = /(?:^|\s)sort-?key(?:\s|$)/i;
const CURRENCY =
  /\p{Sc}|(?<!\p{L})(?:zł|Kč|kr|руб|грн|лв|lei|Lei|Ft|Rs|RM|TL|EUR|USD|GBP|CHF|PLN|RON|SEK|NOK|DKK)(?!\p{L})/u;
const PRICE_NAME = /price|preis|prix|pre[cç]i?o|cents?\b|decimal|fraction|amount/i;
/** An old price and a new one may touch. */
const OWN_NUMBER = nameSet('del s strike ins sub');
const FOOTNOTE_NAME = /footnote|(?:^|\s)(?:reference|fn)(?:\s|$)/i;
/** What may follow the cents of a price, in their own element. */
const AFTER_CENTS = /^ (?:each|ea|per|a|pro|par|incl?|inkl|excl?)\b/i;
const LAST_NUMBER = /\d[\d.,]{0,30}$/;

export const isHiddenOrSortKey = (element: Element): boolean =>
  isHidden(element) || SORT_KEY.test(element.attribs.class ?? '');

const raised = (digits: string) =>
  digits.replace(/\d/g, (digit) => RAISED_DIGITS.charAt(Number(digit))).replace(/[-−]/, '⁻');
const lowered = (digits: string) =>
  [...digits].map((digit) => (digit === '⁻' ? '-' : RAISED_DIGITS.indexOf(digit))).join('');
const hasDecimals = (number: string) => /[.,]\d{1,2}$/.test(number);

/**
 * Reads the raised digits in a text as cents, an exponent or a footnote's mark. Where they could be more than one of
 * these they get a `^`, which makes the number unreadable.
 */
export function withRaisedDigitsRead(text: string, isPrice = false): string {
  if (!/[²³¹⁰-⁹]/.test(text)) return text;
  const isMoney = isPrice || CURRENCY.test(text);
  return text
    .replace(/(?<=\d) ?[×x·*⋅] ?10(⁻?[²³¹⁰⁴-⁹]{1,3}) ?/g, (_power, exponent: string) => `e${lowered(exponent)} `)
    .replace(
      /(?<![\d.,])(\d[\d.,]{0,30}?)([.,]?) ?(⁻?[²³¹⁰⁴-⁹]+)(?=([/⁄][\d₀-₉ ])?) ?/g,
      (_number, base: string, mark: string, written: string, denominator?: string) => {
        const digits = lowered(written);
        const mayBeCents = /^\d\d$/.test(digits) && !hasDecimals(base);
        // Footnotes seldom count past forty, and have no leading zero.
        const isNoFootnote = mark !== '' || digits.startsWith('0') || Number(digits) > 40;
        const mayBePower = !isMoney && mark === '' && (base === '10' || base === '2');
        if (mayBeCents && (isMoney || (isNoFootnote && !mayBePower))) return `${base}.${digits} `;
        const mayBeDecimals = /^\d{2,3}$/.test(digits) && /^\d{1,3}$/.test(base);
        return mayBePower || mayBeDecimals || denominator ? `${base}^${digits} ` : `${base} `;
      },
    )
    .trimEnd();
}

const namesPrice = (node: AnyNode | null) =>
  node !== null &&
  isElement(node) &&
  PRICE_NAME.test(`${node.attribs.class} ${node.attribs.itemprop} ${node.attribs.id}`);

const marksNote = ({ attribs }: Element) => FOOTNOTE_NAME.test(attribs.class ?? '') || /^#./.test(attribs.href ?? '');

/** An element that holds only the mark of a note, by its own link or class or by those of its wrapper. */
function isFootnote(element: Element, root: ParentNode): boolean {
  if (element === root || element.children.length !== 1) return false;
  const wrapper = element.parent as Element;
  return marksNote(element) || (wrapper !== root && wrapper.children.length === 1 && marksNote(wrapper));
}

/** Gathers text as `textOf` does, and keeps apart the digits that only markup sets apart. */
class DigitText implements NodeVisitor {
  #text = '';
  /** The end of the text so far. */
  #tail = '';
  #crossedOwnNumber = false;
  #isMoney: boolean | undefined;
  hasHiddenParts = false;
  isPrice: boolean;

  /** `unsure` goes between digits that may be one number, or units and cents. */
  constructor(
    private readonly root: ParentNode,
    private readonly unsure: string,
  ) {
    this.isPrice = namesPrice(root);
    visitBelow(root, this);
  }

  get text(): string {
    return tidy(this.#text);
  }

  enter(node: AnyNode): boolean {
    if (node.type === 'text') {
      this.#add(this.#edited(node.data, node.parent as Element));
      this.#crossedOwnNumber = false;
    }
    if (!isElement(node)) return true;
    const hidden = isHiddenOrSortKey(node);
    this.hasHiddenParts ||= hidden;
    if (hidden || isUnseen(node)) return false;
    this.leave(node);
    return true;
  }

  leave(node: ParentNode): void {
    if (!isElement(node)) return;
    if (standsApart(node)) this.#add(' ');
    this.#crossedOwnNumber ||= OWN_NUMBER.has(node.name);
  }

  #add(text: string): void {
    this.#text += text;
    this.#tail = (this.#tail + text.slice(-40)).slice(-40);
  }

  #edited(text: string, parent: Element): string {
    const sup = [parent, parent.parent as Element | null].find(
      (element) => element?.name === 'sup' && element !== this.root,
    );
    if (sup && parent !== this.root)
      return this.#raised(text, sup, parent.name === 'a' || isFootnote(parent, this.root));
    const previous = LAST_NUMBER.exec(this.#tail)?.[0];
    const next = /^\d+(?:[.,]\d+)?/.exec(text)?.[0];
    if (previous === undefined || next === undefined || !/\d$/.test(previous)) return text;
    this.isPrice ||= namesPrice(parent);
    if (text.trim() === next && isFootnote(parent, this.root)) return `[${text}]`;
    if (parent.name === 'sub' && next.length === 2 && !hasDecimals(previous) && this.#hasCurrency()) return `.${text}`;
    return this.#between(previous, next, text.slice(next.length, next.length + 20)) + text;
  }

  #hasCurrency(): boolean {
    this.#isMoney ??= CURRENCY.test(textOf(this.root));
    return this.#isMoney;
  }

  #raised(text: string, sup: Element, isLink: boolean): string {
    const [digits, rest = ''] = /^\s*[-−]?\d+(.*)$/s.exec(text) ?? [];
    if (digits === undefined) return text;
    const number = text.slice(0, text.length - rest.length).trim();
    if (!LAST_NUMBER.test(this.#tail.trimEnd())) {
      // A footnote's mark may also lead, as in `¹4,200`.
      const leadsNumber =
        this.#tail.trim() === '' && rest === '' && sup.next !== null && /^\D{0,3}\d/.test(textOf(sup.next));
      return leadsNumber && !/^[/⁄]/.test(textOf(sup.next as AnyNode)) ? `${raised(number)} ` : text;
    }
    this.isPrice ||= namesPrice(sup) || namesPrice(sup.parent);
    // A link, or a list such as `1,2`, is a footnote for sure.
    return isLink || /^[,–-]\d/.test(rest) ? `[${text}]` : raised(number) + rest;
  }

  #between(previous: string, next: string, following: string): string {
    if (this.#crossedOwnNumber) return ' | ';
    // `20% off` is no part of the price before it, and `12 reviews` may be none.
    const isShare = /^ ?%/.test(following);
    const countsOther =
      /^ \p{Ll}{2}/u.test(following) && following.search(CURRENCY) !== 1 && !AFTER_CENTS.test(following);
    if ((isShare || countsOther) && hasDecimals(previous)) return ' | ';
    if ((isShare || countsOther) && this.#hasCurrency()) return isShare ? ' | ' : this.unsure;
    // Digits that are set in groups of three, or one by one, are one number.
    if (/^\d{3}(?!\d)/.test(next) && !(hasDecimals(previous) && hasDecimals(next))) return '';
    if (next.length === 1) return '';
    // Where the text need not be a number, `1.2` and `34` may be parts of an address or a version.
    const areTwo = this.unsure
      ? hasDecimals(previous) || hasDecimals(next)
      : hasDecimals(previous) && hasDecimals(next);
    if (areTwo) return ' | ';
    if (hasDecimals(previous)) return '';
    if (next.length !== 2) return this.unsure;
    return this.#hasCurrency() || this.isPrice ? '.' : this.unsure;
  }
}

const hasElements = (node: AnyNode): node is ParentNode => 'children' in node && node.children.some(isElement);

/** The text from which a node's number is read. Hidden parts count only if they hold the only digits. */
export function numberTextOf(node: AnyNode): string {
  if (!hasElements(node)) return withRaisedDigitsRead(textOf(node));
  const { text, hasHiddenParts, isPrice } = new DigitText(node, '^');
  return hasHiddenParts && !/\d/.test(text) ? textOf(node) : withRaisedDigitsRead(text, isPrice);
}

/** The text of a table's cell, without hidden sort keys. Raised digits after a number stay raised: `4,200³`. */
export function cellTextOf(cell: AnyNode): string {
  return hasElements(cell) ? new DigitText(cell, '').text : textOf(cell);
}

/** A cell that holds a value, and not a part of a page that is laid out as a table. */
export function isDataCell(element: Element): boolean {
  if (element.name !== 'td' && element.name !== 'th') return false;
  return findBelow(element, ({ name }) => name === 'table' || name === 'div' || name === 'p') === null;
}
