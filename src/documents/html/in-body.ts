// Handles the tags in a page's body, by the HTML standard's "in body" insertion mode.
// https://html.spec.whatwg.org/multipage/parsing.html#parsing-main-inbody
import type { Element } from 'domhandler';
import { type AttributeList, NO_ATTRIBUTES } from './attributes.ts';
import { endForeign, endsHtmlInSvg, isInForeign, leaveForeign, startForeign } from './foreign.ts';
import { endFormatting } from './formatting.ts';
import type { OpenElements } from './open-elements.ts';
import { endInSelect, endTablePart, isBetweenCells, startInSelect, startTablePart } from './tables.ts';
import { BUTTON, HOLDS_ITEMS, LIST, MARKER, SCOPE, SPECIAL, type Tag, tagNamed, UnusualMarkup } from './tags.ts';

const P = tagNamed('p');
const COLGROUP = tagNamed('colgroup');
const RUBY = tagNamed('ruby');
const SELECT = tagNamed('select');
const HEADINGS = ['h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map(tagNamed);

/** Doctypes that surely don't ask for quirks mode, in which a table does not end a paragraph. */
const STANDARD_DOCTYPE =
  /^!doctype\s+html(?:\s+public\s+"-\/\/W3C\/\/DTD (?:XHTML[^"]*|HTML 4\.01[^"]*)"\s+"http:\/\/www\.w3\.org\/[^"]*")?\s*$/i;

/** Handles the tags inside the body or a template. */
export class InBody {
  doctype: string | undefined;
  private form: Element | undefined;

  constructor(private readonly open: OpenElements) {}

  /** Returns whether the element's content is raw text. */
  start(tag: Tag, attributes: AttributeList, selfClosing: boolean): boolean {
    const { open } = this;
    if (isInForeign(open) && !leaveForeign(open, tag, attributes)) startForeign(open, tag, attributes, selfClosing);
    else if (open.has(SELECT)) startInSelect(open, tag, attributes);
    else if (tag.group === 'tablePart') startTablePart(open, tag, attributes);
    else
      return isBetweenCells(open)
        ? this.startInTable(tag, attributes, selfClosing)
        : this.startInProse(tag, attributes, selfClosing);
    return false;
  }

  private startInProse(tag: Tag, attributes: AttributeList, selfClosing: boolean): boolean {
    const { open } = this;
    if (tag.group === 'other') {
      open.resumeFormatting();
      open.open(tag, attributes);
    } else if (tag.group === 'formatting') {
      if (tag.name === 'a') endFormatting(open, tag);
      open.resumeFormatting();
      if (tag.name === 'nobr' && open.has(tag)) throw new UnusualMarkup('nobr in nobr');
      open.openFormatting(tag, attributes);
    } else this.startSpecial(tag, attributes, selfClosing);
    return tag.group === 'raw';
  }

  private startInTable(tag: Tag, attributes: AttributeList, selfClosing: boolean): boolean {
    const { open } = this;
    if (tag.flags & MARKER) throw new UnusualMarkup(`${tag.name} between the cells of a table`);
    if (open.tag === COLGROUP && tag.name !== 'html') open.close();
    if (tag.group === 'table') {
      endTablePart(open, tag);
      return this.start(tag, attributes, selfClosing);
    }
    if (tag.group === 'form') {
      if (!open.inTemplate) this.form ??= open.add(tag, attributes);
    } else if (tag.name === 'input' && open.mayStandInTable(tag, attributes)) open.add(tag, attributes);
    else return this.startInProse(tag, attributes, selfClosing);
    return false;
  }

  private startSpecial(tag: Tag, attributes: AttributeList, selfClosing: boolean): void {
    const { open } = this;
    switch (tag.group) {
      case 'block':
      case 'p':
      case 'pre':
        this.closeParagraph();
        break;
      case 'item':
        this.closeItem(tag);
        this.closeParagraph();
        break;
      case 'heading':
        this.closeParagraph();
        if (open.tag.group === 'heading') open.close();
        break;
      case 'void':
      case 'hr':
      case 'bare':
        if (tag.group === 'void') open.resumeFormatting();
        else if (tag.group === 'hr') this.closeParagraph();
        open.add(tag, attributes);
        return;
      case 'table':
        if (open.find(P, SCOPE | BUTTON) < 0 || this.doctype === undefined) break;
        if (!STANDARD_DOCTYPE.test(this.doctype))
          throw new UnusualMarkup('a table in a paragraph, with an old doctype');
        this.closeParagraph();
        break;
      case 'form':
        if (this.form && !open.inTemplate) return;
        this.closeParagraph();
        if (open.inTemplate) break;
        this.form = open.open(tag, attributes);
        return;
      case 'button':
      case 'option':
      case 'object':
      case 'select':
        if (tag.group === 'button') open.closeFrom(open.find(tag, SCOPE));
        else if (tag.group === 'option' && open.tag.name === 'option') open.close();
        open.resumeFormatting();
        break;
      case 'ruby':
        if (open.find(RUBY, SCOPE) >= 0) open.closeImplied(tag.name === 'rp' || tag.name === 'rt' ? 'rtc' : undefined);
        break;
      case 'foreign':
        open.resumeFormatting();
        startForeign(open, tag, attributes, selfClosing);
        return;
      case 'outer':
        if (open.inTemplate) throw new UnusualMarkup(`${tag.name} in a template`);
        if (tag.name !== 'head') open.addAttributes(tag.name === 'html' ? 0 : 1, attributes);
        return;
      case 'unusual':
        throw new UnusualMarkup(tag.name);
    }
    open.open(tag, attributes);
  }

  private closeParagraph(): void {
    this.open.closeFrom(this.open.find(P, SCOPE | BUTTON));
  }

  private closeItem(item: Tag): void {
    const index = this.open.innermost(HOLDS_ITEMS);
    const holder = this.open.tagAt(index);
    if (holder.group === 'item' && (holder.name === 'li') === (item.name === 'li')) this.open.closeFrom(index);
  }

  end(tag: Tag): void {
    const { open } = this;
    const { group } = tag;
    if (open.tag === tag && (group === 'other' || group === 'block' || group === 'p' || group === 'item')) open.close();
    else if (isInForeign(open) && endForeign(open, tag)) return;
    else if (open.has(SELECT)) endInSelect(open, tag);
    else if (group === 'tablePart' || group === 'table') endTablePart(open, tag);
    else {
      if (open.tag === COLGROUP && group !== 'template') open.close();
      if (group === 'formatting') endFormatting(open, tag);
      else this.endInProse(tag);
    }
  }

  private endInProse(tag: Tag): void {
    const { open } = this;
    if (open.tag.group === 'template' && open.tag !== tag) throw new UnusualMarkup('a stray end tag in a template');
    switch (tag.group) {
      case 'p':
        if (open.find(P, SCOPE | BUTTON) < 0) open.add(P, NO_ATTRIBUTES);
        else this.closeParagraph();
        break;
      case 'block':
      case 'pre':
      case 'button':
      case 'object':
      case 'item':
        open.closeFrom(open.find(tag, tag.name === 'li' ? SCOPE | LIST : SCOPE));
        break;
      case 'heading':
        if (open.tag === tag) open.close();
        else open.closeFrom(Math.max(...HEADINGS.map((heading) => open.find(heading, SCOPE))));
        break;
      case 'form':
        if (open.inTemplate) open.closeFrom(open.find(tag, SCOPE));
        else this.endForm(tag);
        break;
      case 'template':
        open.closeFrom(open.find(tag, 0));
        break;
      case 'outer':
        break;
      default:
        if (tag.name === 'br') this.start(tag, NO_ATTRIBUTES, false);
        else if (endsHtmlInSvg(open, tag)) throw new UnusualMarkup('unclosed HTML in SVG');
        else open.closeFrom(open.find(tag, SPECIAL));
    }
  }

  private endForm(tag: Tag): void {
    const { open, form } = this;
    this.form = undefined;
    if (!form || open.find(tag, SCOPE) < 0) return;
    open.closeImplied();
    open.remove(form);
  }
}
