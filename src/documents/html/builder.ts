// Builds the tree of ordinary HTML from the scanner's tokens.
import { Comment, type Element, ProcessingInstruction, Text } from 'domhandler';
import { TreeBudget } from '../limits.ts';
import type { ParsedPage } from '../nodes.ts';
import { AttributeIndex, type AttributeList, NO_ATTRIBUTES } from './attributes.ts';
import { newText } from './fast-nodes.ts';
import { isInForeign, mayHoldHtml } from './foreign.ts';
import { InBody } from './in-body.ts';
import { OpenElements } from './open-elements.ts';
import { PageBytes } from './page-bytes.ts';
import { Scanner, type TokenSink } from './scanner.ts';
import { IN_HEAD, SCOPE, STRUCTURE, type Tag, tagNamed, UnusualMarkup } from './tags.ts';

const HTML = tagNamed('html');
const HEAD = tagNamed('head');
const BODY = tagNamed('body');

// The parts of a page that the parser goes through, in order.
const AT_START = 0;
const BEFORE_HTML = 1;
const BEFORE_HEAD = 2;
const INSIDE_HEAD = 3;
const AFTER_HEAD = 4;
const INSIDE_BODY = 5;
const AFTER_BODY = 6;
const AFTER_HTML = 7;

/** Handles text, comments and the outline of a page, and adds the `html`, `head` and `body` that it leaves out. */
class Builder implements TokenSink {
  private phase = AT_START;
  private head: Element | undefined;
  private readonly inBody: InBody;
  /** A line break straight after `<pre>` is not content. */
  private atStartOfPre = false;

  constructor(
    private readonly page: PageBytes,
    private readonly open: OpenElements,
  ) {
    this.inBody = new InBody(open);
  }

  get innermost(): Tag {
    return this.open.tag;
  }

  get takesCdata(): boolean {
    if (!isInForeign(this.open)) return false;
    if (mayHoldHtml(this.open.tag)) throw new UnusualMarkup('CDATA in the title of an image');
    return true;
  }

  finish(): void {
    if (this.open.inTemplate) throw new UnusualMarkup('an unclosed template');
    this.advanceTo(INSIDE_BODY);
  }

  private advanceTo(phase: number, attributes = NO_ATTRIBUTES): void {
    while (this.phase < phase) {
      const own = ++this.phase === phase ? attributes : NO_ATTRIBUTES;
      if (this.phase === BEFORE_HEAD) this.open.open(HTML, own);
      else if (this.phase === INSIDE_HEAD) this.head = this.open.open(HEAD, own);
      else if (this.phase === AFTER_HEAD) this.open.close();
      else if (this.phase === INSIDE_BODY) this.open.open(BODY, own);
    }
  }

  private get beforeBody(): boolean {
    return this.phase < INSIDE_BODY && !this.open.inTemplate;
  }

  startTag(tag: Tag, attributes: AttributeList, selfClosing: boolean): boolean {
    this.atStartOfPre = tag.group === 'pre';
    if (this.phase !== INSIDE_BODY && this.startOutsideBody(tag, attributes)) return false;
    const isRaw = this.inBody.start(tag, attributes, selfClosing);
    this.leaveLateHead();
    return isRaw;
  }

  /** The head is opened again for one element that comes after its end. */
  private leaveLateHead(): void {
    if (this.phase === AFTER_HEAD && this.open.tag === HEAD) this.open.close();
  }

  /** Returns whether the tag needs no further handling. */
  private startOutsideBody(tag: Tag, attributes: AttributeList): boolean {
    if (!this.beforeBody) {
      if (this.phase > INSIDE_BODY && tag !== HTML) this.phase = INSIDE_BODY;
      return false;
    }
    if (tag === HTML && this.phase >= BEFORE_HEAD) return false;
    if (tag.group === 'outer') {
      this.advanceTo(tag === HTML ? BEFORE_HEAD : tag === HEAD ? INSIDE_HEAD : INSIDE_BODY, attributes);
      return true;
    }
    const belongsInHead = tag.flags & IN_HEAD && !(this.phase === AFTER_HEAD && tag.name === 'noscript');
    if (belongsInHead && this.phase === AFTER_HEAD) {
      if (tag.group === 'template') throw new UnusualMarkup('a template between head and body');
      this.open.enter(HEAD, this.head as Element);
    }
    this.advanceTo(belongsInHead ? INSIDE_HEAD : INSIDE_BODY);
    return false;
  }

  endTag(tag: Tag): void {
    this.atStartOfPre = false;
    if (this.phase !== INSIDE_BODY) {
      if (this.beforeBody) {
        if (tag !== BODY && tag !== HTML && tag.name !== 'br') {
          this.advanceTo(tag === HEAD ? AFTER_HEAD : BEFORE_HTML);
          return;
        }
        this.advanceTo(INSIDE_BODY);
      } else if (this.phase > INSIDE_BODY) this.phase = INSIDE_BODY;
    }
    const ends = (tag === BODY || tag === HTML) && !isInForeign(this.open) && this.open.find(BODY, SCOPE) >= 0;
    this.inBody.end(tag);
    if (ends) this.phase = tag === BODY ? AFTER_BODY : AFTER_HTML;
  }

  text(start: number, end: number): void {
    const { open } = this;
    if (this.phase !== INSIDE_BODY || this.atStartOfPre || open.tag.flags & STRUCTURE) {
      this.placeText(this.page.read(start, end, 'text'));
    } else {
      open.resumeFormatting();
      open.appendText(newText(this.page, start, end, 'text'));
    }
  }

  /** For text that goes to a different parent depending on its content. */
  private placeText(whole: string): void {
    const { open } = this;
    let text = this.atStartOfPre && whole.startsWith('\n') ? whole.slice(1) : whole;
    this.atStartOfPre = false;
    const visible = text.search(/[^ \t\n\f]/);
    if (open.tag.flags & STRUCTURE) {
      if (visible >= 0) {
        if (open.tag.name === 'colgroup') throw new UnusualMarkup('text between the columns of a table');
        open.resumeFormatting();
        open.place(new Text(text));
        return;
      }
    } else if (this.beforeBody) {
      if (this.phase >= INSIDE_HEAD) open.appendString(visible < 0 ? text : text.slice(0, visible));
      if (visible < 0) return;
      text = text.slice(visible);
      this.advanceTo(INSIDE_BODY);
    } else if (text !== '') {
      if (visible >= 0 && this.phase > INSIDE_BODY) this.phase = INSIDE_BODY;
      open.resumeFormatting();
    }
    open.appendString(text);
  }

  rawText(start: number, end: number): void {
    const { open, page } = this;
    const { name } = open.tag;
    if (name === 'textarea') open.appendString(page.read(start, end, 'text').replace(/^\n/, ''));
    else if (end > start) open.append(newText(page, start, end, name === 'title' ? 'text' : 'raw'));
    open.close();
    this.leaveLateHead();
  }

  cdata(text: string): void {
    this.open.appendString(text);
  }

  comment(text: string): void {
    const { open } = this;
    this.atStartOfPre = false;
    if (this.phase <= INSIDE_BODY) open.append(new Comment(text));
    else open.appendTo((this.phase === AFTER_BODY && open.elementAt(0)) || open.document, new Comment(text));
  }

  doctype(text: string): void {
    this.atStartOfPre = false;
    if (this.phase !== AT_START) return;
    this.phase = BEFORE_HTML;
    this.inBody.doctype = text;
    this.open.append(new ProcessingInstruction('!doctype', text));
  }
}

/** Builds the tree that parse5 would, or throws UnusualMarkup. */
export function parseFast(bytes: Buffer, nesting: number): ParsedPage {
  const budget = new TreeBudget(nesting);
  const page = new PageBytes(bytes);
  const attributes = new AttributeIndex(page);
  const open = new OpenElements(attributes, budget);
  const builder = new Builder(page, open);
  new Scanner(page, attributes, builder, budget).run();
  builder.finish();
  return { tree: open.document, linking: open.linking };
}
