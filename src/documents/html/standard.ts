// Parses any HTML with parse5, within the limits on depth and size.
import { Comment, Document, ProcessingInstruction, Text } from 'domhandler';
import type { Parser, Token, TreeAdapter } from 'parse5';
import type { Htmlparser2TreeAdapterMap } from 'parse5-htmlparser2-tree-adapter';
import { lazyPackage } from '../lazy.ts';
import { checkAttributeCount, checkPartCount, TreeBudget } from '../limits.ts';
import { newAttributes } from './attributes.ts';
import { newElement } from './fast-nodes.ts';

const parse5 = lazyPackage<typeof import('parse5')>('parse5');
const trees = lazyPackage<typeof import('parse5-htmlparser2-tree-adapter')>('parse5-htmlparser2-tree-adapter');

const LONGEST_TOKEN = 4096;
const MOST_LOOSE_CHARACTERS = 2 ** 20;

/** parse5 adds to a string one character at a time, which costs 32 bytes for each until something reads it. */
function compacted(text: string): string {
  text.charCodeAt(0);
  return text;
}

function boundedAdapter(budget: TreeBudget): TreeAdapter<Htmlparser2TreeAdapterMap> {
  const { adapter } = trees();
  let depth = 0;
  let pieces = 0;
  const bounded: TreeAdapter<Htmlparser2TreeAdapterMap> = {
    ...adapter,
    // All nodes are made here: the adapter may have another copy of domhandler, whose nodes would fail `instanceof`.
    createDocument: () => new Document([]),
    createDocumentFragment: () => new Document([]),
    setDocumentType(document, name) {
      bounded.appendChild(document, new ProcessingInstruction('!doctype', `!DOCTYPE ${name}`));
    },
    insertTextBefore(parent, text, reference) {
      if (reference.prev?.type === 'text') reference.prev.data += compacted(text);
      else bounded.insertBefore(parent, new Text(compacted(text)), reference);
    },
    insertBefore(parent, node, reference) {
      budget.spend(1);
      // What is moved out of a table goes just before it, which is at the end: a search from the start is quadratic.
      parent.children.splice(parent.children.lastIndexOf(reference), 0, node);
      [node.parent, node.prev, node.next] = [parent, reference.prev, reference];
      if (reference.prev) reference.prev.next = node;
      reference.prev = node;
    },
    createElement(name, namespace, attributes) {
      const element = newElement(name, newAttributes(), namespace);
      bounded.adoptAttributes(element, attributes);
      return element;
    },
    adoptAttributes({ attribs }, attributes) {
      budget.spend(attributes.length);
      for (const { prefix, name, value } of attributes)
        attribs[prefix ? `${prefix}:${name}` : name] ??= compacted(value);
    },
    createCommentNode: (text) => new Comment(compacted(text)),
    appendChild(parent, node) {
      budget.spend(1);
      if (parent.children.length > 0) adapter.appendChild(parent, node);
      else [parent.children, node.parent] = [[node], parent];
    },
    insertText(parent, text) {
      const last = parent.lastChild;
      if (last?.type !== 'text') {
        bounded.appendChild(parent, new Text(compacted(text)));
        pieces = 0;
      } else {
        last.data += compacted(text);
        if (++pieces * 32 < last.data.length) return;
        compacted(last.data);
        pieces = 0;
      }
    },
    onItemPush: () => budget.checkDepth(++depth),
    onItemPop: () => depth--,
  };
  return bounded;
}

function defineTokenizer() {
  return class BoundedTokenizer extends parse5().Tokenizer {
    #loose = 0;

    /** A `data:` URL or a comment may be most of a page, and nothing reads it before it ends. */
    protected override _callState(character: number): void {
      super._callState(character);
      if (++this.#loose < MOST_LOOSE_CHARACTERS) return;
      this.#loose = 0;
      for (const value of [...Object.values(this.currentAttr), ...Object.values(this.currentToken ?? {})])
        if (typeof value === 'string') compacted(value);
    }

    /** Between a table's rows, parse5 holds each word and space until the next tag. */
    protected override _emitCurrentCharacterToken(location: Token.Location | null): void {
      super._emitCurrentCharacterToken(location);
      checkPartCount((this.handler as Parser<Htmlparser2TreeAdapterMap>).pendingCharacterTokens.length);
    }

    /** Each attribute is compared with all before it, so their number is checked while the tag is being read. */
    protected override _leaveAttrName(): void {
      super._leaveAttrName();
      checkAttributeCount((this.currentToken as Token.TagToken).attrs.length);
    }

    protected override _appendCharToCurrentCharacterToken(type: Token.CharacterToken['type'], character: string): void {
      if ((this.currentCharacterToken?.chars.length ?? 0) >= LONGEST_TOKEN) this._emitCurrentCharacterToken(null);
      super._appendCharToCurrentCharacterToken(type, character);
    }
  };
}

let BoundedTokenizer: ReturnType<typeof defineTokenizer> | undefined;

/** The whole HTML standard, by parse5, with scripting on as in a browser. */
export function parseByStandard(text: string, nesting: number): Document {
  BoundedTokenizer ??= defineTokenizer();
  const parser = new (parse5().Parser)({ treeAdapter: boundedAdapter(new TreeBudget(nesting)) });
  parser.tokenizer = new BoundedTokenizer(parser.options, parser);
  parser.tokenizer.write(text, true);
  return parser.document;
}
