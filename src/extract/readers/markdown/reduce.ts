// Reduces a page's markup to an outline.

import type { AnyNode, Element, ParentNode } from 'domhandler';
import { attributeOf } from '../../../documents/html/fast-nodes.ts';
import { findBelow, isElement, nameSet } from '../../../documents/nodes.ts';
import { isHiddenOrSortKey } from '../../../documents/number-text.ts';
import { textOf } from '../../../documents/text.ts';
import { ExpansionBudget } from '../expansion-budget.ts';
import { type Grid, gridOf, headersOf } from '../table-grid.ts';
import { absolute, imageAddress } from './addresses.ts';
import { codeOf, isCodeListing, isLineNumbers, languageOf } from './code.ts';
import { formulaOf } from './formulas.ts';
import { type BlockKind, type InlineKind, OutlineBuilder, type Part } from './outline.ts';
import { codeBlock, formula, image, table, tableCell } from './syntax.ts';
import { writeOutline } from './write.ts';

/** Reducing and writing recurse. What lies deeper is kept as plain text. */
const DEEPEST = 100;

const UNSEEN = nameSet(`head title script style template noscript iframe noembed noframes svg canvas select datalist
  textarea rp meta link base input source track embed annotation annotation-xml`);

const ELEMENTS_BY_KIND: Partial<Record<BlockKind | InlineKind, string>> = {
  block: `p div dl address article aside body caption center details dialog fieldset figcaption figure footer form
    header hgroup legend main nav section summary tbody td tfoot th thead tr`,
  quote: 'blockquote',
  list: 'ul menu',
  term: 'dt',
  definition: 'dd',
  em: 'em i',
  strong: 'strong b',
  del: 'del s strike',
};
const KINDS = new Map(
  Object.entries(ELEMENTS_BY_KIND).flatMap(([kind, names]) =>
    [...nameSet(names)].map((name) => [name, kind as BlockKind | InlineKind]),
  ),
);

const CODE = nameSet('code kbd samp tt');
const HEADINGS = nameSet('h1 h2 h3 h4 h5 h6');

/** Raised letters that read well on the line, as in `1st` and `Mme`. */
const WORD_ENDING = /^(?:st|nd|rd|th|e|er|re|ère|ème|es|me|lle|[oaºª]|TM|SM)$/;

const hasInside = (element: Element, names: RegExp) => findBelow(element, ({ name }) => names.test(name)) !== null;

const hasHidden = (element: Element) => attributeOf(element, 'hidden') !== undefined;

const isTaskCheckbox = (element: Element) =>
  element.name === 'input' && element.attribs.type === 'checkbox' && (element.parent as Element | null)?.name === 'li';

function isPermalink(link: Element): boolean {
  return (
    (attributeOf(link, 'href') ?? '').includes('#') &&
    /^[¶§#🔗\s\u200b]*$/u.test(textOf(link)) &&
    !hasInside(link, /^img$/)
  );
}

function isLayout(element: Element, { head, width }: Grid): boolean {
  if (width === 0 || element.attribs.role === 'presentation' || hasInside(element, /^table$/)) return true;
  return head.length === 0 && (width < 2 || hasInside(element, /^(?:pre|h[1-6])$/));
}

/** Whether raised or lowered text would run into its neighbours, and read as another word or number. */
function wouldJoin(previous: string, element: Element): boolean {
  // A link's brackets keep it apart.
  if (findBelow(element, ({ name, attribs }) => name === 'a' && /^(?!javascript:)./i.test(attribs.href ?? '')))
    return false;
  const text = textOf(element);
  if (/\d$/.test(text) && element.next?.type === 'text' && /^\d/.test(element.next.data)) return true;
  if (element.name === 'sub') return /\d/.test(previous) && /^\d/.test(text);
  if (/[.,]/.test(previous)) return /^\d/.test(text);
  return /[\p{L}\d)]/u.test(previous) && /^[-−–+(.]?[\p{L}\d]/u.test(text) && !WORD_ENDING.test(text);
}

function startsWithSpace(element: Element): boolean {
  let first: AnyNode | null = element;
  while (first && isElement(first)) first = first.firstChild;
  return first?.type === 'text' && /^\s/.test(first.data);
}

const isPre = (node: AnyNode | null | undefined) => node?.type === 'tag' && node.name === 'pre';

/** Line numbers in a block of their own, beside the block of code. */
function isGutter(element: Element): boolean {
  if (element.name === 'td') return isLineNumbers(element) && hasInside(element, /^pre$/);
  const { prev, next } = element;
  return (isPre(prev) || isPre(prev?.prev) || isPre(next) || isPre(next?.next)) && isLineNumbers(element);
}

/** Walks the markup below one node, and adds what it finds to an outline. */
class Reducer {
  readonly #budget = new ExpansionBudget('a table');
  readonly #markers = new Map<Element, string>();
  #outline = new OutlineBuilder();
  #depth = 0;
  #isInCell = false;

  constructor(
    private readonly root: AnyNode,
    private readonly baseUrl: string,
    private readonly leftOut: ReadonlySet<Element> | undefined,
  ) {}

  reduce(): Part {
    this.#node(this.root);
    return this.#outline.finish();
  }

  readonly #isLeftOut = (element: Element): boolean =>
    UNSEEN.has(element.name) || hasHidden(element) || this.leftOut?.has(element) === true;

  #node(node: AnyNode): void {
    if (node.type === 'text') this.#outline.text(node.data);
    else if (!('children' in node)) return;
    else if (!isElement(node)) this.#children(node);
    else if (this.#depth <= DEEPEST) this.#element(node);
    else if (!this.#isLeftOut(node)) this.#outline.text(`${textOf(node)} `);
  }

  #children(parent: ParentNode): void {
    this.#depth++;
    for (const child of parent.children) this.#node(child);
    this.#depth--;
  }

  #nest(kind: BlockKind | InlineKind, element: Element, value = ''): void {
    this.#outline.nest(
      kind,
      value,
      () => this.#children(element),
      () => startsWithSpace(element),
    );
  }

  #element(element: Element): void {
    const { name } = element;
    if (element !== this.root && (hasHidden(element) || this.leftOut?.has(element))) return;
    if (this.#isInCell && isHiddenOrSortKey(element)) return;
    const math = formulaOf(element);
    if (math?.tex === '') return;
    if (math) this.#outline.leaf('written_inline', formula(math.tex, math.isDisplay));
    else if (isTaskCheckbox(element)) this.#outline.leaf('checkbox', 'checked' in element.attribs ? '[x]' : '[ ]');
    else if (element === this.root || !UNSEEN.has(name)) this.#shown(element);
  }

  #shown(element: Element): void {
    const { name } = element;
    const kind = KINDS.get(name);
    if (name === 'dt' && /\bsig\b/.test(element.attribs.class ?? '')) this.#signature(element);
    else if (isGutter(element)) return;
    else if (kind) this.#nest(kind, element);
    else if (name === 'a') this.#link(element);
    else if (name === 'li' && element !== this.root) this.#nest('item', element, this.#markers.get(element) ?? '-');
    else if (name === 'img') this.#image(element);
    else if (name === 'br') this.#outline.leaf('line_break', '  \n');
    else if (name === 'hr') this.#outline.leaf('written_block', '---');
    else if (name === 'table') this.#table(element);
    else if (name === 'ol') this.#orderedList(element);
    else if (name === 'pre') this.#codeBlock(element);
    else if (CODE.has(name) && !hasInside(element, /^pre$/)) this.#codeSpan(codeOf(element, this.#isLeftOut));
    else if (HEADINGS.has(name)) this.#nest('heading', element, '#'.repeat(Number(name[1])));
    else if ((name === 'sup' || name === 'sub') && wouldJoin(this.#outline.lastCharacter, element))
      this.#nest(name, element);
    else this.#children(element);
  }

  /** Sphinx sets a signature in a dozen styles; it reads best as one piece of code. */
  #signature(term: Element): void {
    this.#outline.nest('term', '', () => this.#codeSpan(textOf(term).replace(/(?:\[source\])?¶?$/, '')));
  }

  #link(element: Element): void {
    if (isPermalink(element)) return;
    const url = absolute(attributeOf(element, 'href'), this.baseUrl);
    if (url === undefined) this.#children(element);
    else this.#nest('link', element, url);
  }

  #image(element: Element): void {
    const url = imageAddress(element, this.baseUrl);
    if (url !== undefined) this.#outline.leaf('written_inline', image(element.attribs.alt ?? '', url));
  }

  #codeSpan(code: string): void {
    this.#outline.nest('code', '', () => this.#outline.text(code));
  }

  #codeBlock(element: Element): void {
    this.#outline.leaf('written_block', codeBlock(codeOf(element, this.#isLeftOut), languageOf(element)));
  }

  #orderedList(list: Element): void {
    let number = Math.max(0, Number.parseInt(list.attribs.start ?? '1', 10) || 0);
    for (const item of list.children) {
      if (isElement(item) && item.name === 'li' && !this.leftOut?.has(item)) this.#markers.set(item, `${number++}.`);
    }
    this.#nest('list', list);
  }

  /** A data table becomes a full grid with one header row. One that only lays a page out becomes its content. */
  #table(element: Element): void {
    const grid = isCodeListing(element) && !hasInside(element, /^pre$/) ? undefined : gridOf(element);
    if (!grid) this.#codeBlock(element);
    else if (isLayout(element, grid)) this.#nest('block', element);
    else this.#dataTable(element, grid);
  }

  #dataTable(element: Element, grid: Grid): void {
    const written = new Map<Element | undefined, string>([[undefined, '']]);
    const cellText = (cell: Element | undefined) => {
      const text = written.get(cell) ?? this.#cell(cell ? [cell] : []);
      written.set(cell, text);
      this.#budget.spend(text);
      return text;
    };
    const header = headersOf(grid).map((cells) => (cells.length > 1 ? this.#stackedCells(cells) : cellText(cells[0])));
    const body = grid.body
      .filter((row) => !row.every((cell) => !cell || this.leftOut?.has(cell.parent as Element)))
      .map((row) => header.map((_, column) => cellText(row[column])));
    const caption = element.children.filter(isElement).find(({ name }) => name === 'caption');
    if (caption && !this.leftOut?.has(caption)) this.#nest('block', caption);
    this.#outline.leaf('written_block', table(header, body));
  }

  #stackedCells(cells: Element[]): string {
    const text = this.#cell(cells);
    this.#budget.spend(text);
    return text;
  }

  #cell(cells: Element[]): string {
    const outer = this.#outline;
    this.#outline = new OutlineBuilder();
    this.#isInCell = true;
    for (const cell of cells) {
      if (!this.leftOut?.has(cell)) this.#children(cell);
      this.#outline.text(' ');
    }
    const content = this.#outline.finish();
    this.#outline = outer;
    this.#isInCell = false;
    return tableCell(writeOutline(content));
  }
}

export function outlineOf(node: AnyNode, baseUrl: string, leftOut?: ReadonlySet<Element>): Part {
  return new Reducer(node, baseUrl, leftOut).reduce();
}
