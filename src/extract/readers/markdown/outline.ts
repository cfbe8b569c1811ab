// The outline of a document: the few shapes that Markdown has, with white space collapsed as a browser does.

export type BlockKind = 'block' | 'heading' | 'quote' | 'list' | 'item' | 'term' | 'definition';
export type InlineKind = 'link' | 'em' | 'strong' | 'del' | 'code' | 'sup' | 'sub';
/** Their `value` is finished Markdown. */
export type LeafKind = 'written_block' | 'written_inline' | 'line_break' | 'checkbox';

export interface Part {
  kind: BlockKind | InlineKind | LeafKind | 'text';
  /** The text, the address of a link, or the marker of a heading or an item. */
  value: string;
  children: Part[];
  /** It holds nothing but white space. */
  isBlank: boolean;
}

/** Unicode's character for what stands in a line and is not text. */
const OBJECT = '\ufffc';
const NO_CHILDREN: Part[] = [];
const STYLES = new Set(['em', 'strong', 'del']);
const BLOCK_KINDS = new Set(['block', 'heading', 'quote', 'list', 'item', 'term', 'definition', 'written_block']);

export const isBlock = ({ kind }: Part): boolean => BLOCK_KINDS.has(kind);

/** Builds an outline in document order. */
export class OutlineBuilder {
  readonly #root: Part = { kind: 'block', value: '', children: [], isBlank: true };
  #parent = this.#root;
  /** The last text on the current line, unless an image has come since. */
  #lastText: Part | undefined;
  /** The character that new text would touch; empty at the start of a line. */
  lastCharacter = '';

  text(written: string): void {
    let text = written.replace(/[ \t\r\n]{2,}|[\t\r\n]/g, ' ');
    if (text.startsWith(' ') && (this.lastCharacter === '' || this.lastCharacter === ' ')) text = text.slice(1);
    if (text === '') return;
    const parent = this.#parent;
    if (parent.isBlank && /\S/.test(text)) parent.isBlank = false;
    if (this.#lastText && parent.children.at(-1) === this.#lastText) this.#lastText.value += text;
    else {
      this.#lastText = { kind: 'text', value: text, children: NO_CHILDREN, isBlank: false };
      parent.children.push(this.#lastText);
    }
    this.lastCharacter = text.slice(-1);
  }

  leaf(kind: LeafKind, value: string): void {
    if (kind === 'written_block' || kind === 'line_break') this.#endLine();
    else {
      this.#lastText = undefined;
      this.lastCharacter = OBJECT;
    }
    const isBlank = value === '';
    this.#parent.children.push({ kind, value, children: NO_CHILDREN, isBlank });
    this.#parent.isBlank &&= isBlank;
  }

  /** Adds a part, whose content `fill` adds. `startsWithSpace` is asked only of a style that follows its like. */
  nest(kind: BlockKind | InlineKind, value: string, fill: () => void, startsWithSpace?: () => boolean): void {
    const parent = this.#parent;
    // Marks that touch, as in `**a****b**`, would cancel each other.
    if (STYLES.has(kind) && parent.kind === kind) {
      fill();
      return;
    }
    const last = parent.children.at(-1);
    const continues = STYLES.has(kind) && last?.kind === kind && /\S/.test(this.lastCharacter) && !startsWithSpace?.();
    const part: Part = continues ? last : { kind, value, children: [], isBlank: kind !== 'link' };
    const breaksLine = isBlock(part);
    if (!continues) parent.children.push(part);
    if (breaksLine) this.#endLine();
    this.#parent = part;
    fill();
    this.#parent = parent;
    if (breaksLine) this.#endLine();
    parent.isBlank &&= part.isBlank;
  }

  finish(): Part {
    this.#endLine();
    return this.#root;
  }

  #endLine(): void {
    if (this.#lastText && this.lastCharacter === ' ') this.#lastText.value = this.#lastText.value.slice(0, -1);
    this.#lastText = undefined;
    this.lastCharacter = '';
  }
}
