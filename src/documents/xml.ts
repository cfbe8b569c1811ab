// Parses XML leniently, and rewrites XHTML so that the HTML parser can read it.
import { type Document, DomHandler } from 'domhandler';
import { lazyPackage } from './lazy.ts';
import { checkAttributeCount, TreeBudget } from './limits.ts';
import { VOID_ELEMENTS } from './nodes.ts';

const htmlparser2 = lazyPackage<typeof import('htmlparser2')>('htmlparser2');
const entities = lazyPackage<typeof import('entities/decode')>('entities/decode');

const INTERNAL_SUBSET = /^((?:[^<]|<[?!](?!DOCTYPE))*<!DOCTYPE[^>[]*)\[[\s\S]*?\]\s*>/;
const PROLOG_CHARACTERS = 65_536;

/** Feeds use HTML's entities without declaring them. Declared entities are never expanded, so none can be a bomb. */
const decoded = (text: string) => (text.includes('&') ? entities().decodeHTMLStrict(text) : text);

class BoundedHandler extends DomHandler {
  constructor(private readonly budget: TreeBudget) {
    super(undefined, { xmlMode: true });
  }

  override onopentag(name: string, attributes: Record<string, string>): void {
    const entries = Object.entries(attributes);
    checkAttributeCount(entries.length);
    this.budget.spend(entries.length);
    this.budget.checkDepth(this.tagStack.length);
    for (const [key, value] of entries) attributes[key] = decoded(value);
    super.onopentag(name, Object.setPrototypeOf(attributes, null));
  }

  override ontext(text: string): void {
    super.ontext(this.lastNode?.parent?.type === 'cdata' ? text : decoded(text));
  }

  protected override addNode(node: Parameters<DomHandler['addNode']>[0]): void {
    this.budget.spend(1);
    super.addNode(node);
  }
}

/** Reads XML leniently, keeping case, prefixes and CDATA. */
export function parseXml(text: string, nesting: number): Document {
  const source = text.slice(0, PROLOG_CHARACTERS).replace(INTERNAL_SUBSET, '$1>') + text.slice(PROLOG_CHARACTERS);
  const handler = new BoundedHandler(new TreeBudget(nesting));
  new (htmlparser2().Parser)(handler, { xmlMode: true, decodeEntities: false }).end(source.replace(/\r\n?/g, '\n'));
  return handler.root;
}

/** Rewrites the two things that XHTML means otherwise than HTML: `<script/>` is closed, and CDATA is text. */
export function xhtmlAsHtml(text: string): string {
  return text
    .replace(/<([a-z][\w:.-]*)(\s[^<>]*)?\/>/gi, (tag, name: string, attributes = '') =>
      VOID_ELEMENTS.has(name) ? tag : `<${name}${attributes}></${name}>`,
    )
    .replace(/<(script|style)\b[\s\S]*?(?:<\/\1|$)|<!\[CDATA\[([\s\S]*?)(?:\]\]>|$)/g, (whole, _name, data?: string) =>
      data === undefined ? whole : data.replaceAll('&', '&amp;').replaceAll('<', '&lt;'),
    );
}
