import type { Document } from 'domhandler';
import type { Token } from 'parse5';
import type { Htmlparser2TreeAdapterMap } from 'parse5-htmlparser2-tree-adapter';
import { lazyPackage } from '../lazy.ts';
import { checkAttributeCount, TreeBudget } from '../limits.ts';

const parse5 = lazyPackage<typeof import('parse5')>('parse5');
const trees = lazyPackage<typeof import('parse5-htmlparser2-tree-adapter')>('parse5-htmlparser2-tree-adapter');

type Adapter = ReturnType<typeof trees>['adapter'];

function boundedAdapter(budget: TreeBudget): Adapter {
  const { adapter } = trees();
  let depth = 0;
  return {
    ...adapter,
    createElement(name, namespace, attributes) {
      budget.spend(attributes.length);
      const element = adapter.createElement(name, namespace, []);
      // The stock adapter would lose the prefix of `xlink:href`, and keep two more tables for each element.
      element['x-attribsNamespace'] = element['x-attribsPrefix'] = undefined;
      for (const { prefix, name, value } of attributes) element.attribs[prefix ? `${prefix}:${name}` : name] = value;
      return element;
    },
    adoptAttributes(element, attributes) {
      budget.spend(attributes.length);
      for (const { name, value } of attributes) element.attribs[name] ??= value;
    },
    appendChild(parent, node) {
      budget.spend(1);
      adapter.appendChild(parent, node);
    },
    insertText(parent, text) {
      if (parent.children.at(-1)?.type !== 'text') budget.spend(1);
      adapter.insertText(parent, text);
    },
    onItemPush: () => budget.checkDepth(++depth),
    onItemPop: () => depth--,
  };
}

/** The whole HTML standard, by parse5, with scripting on as in a browser. */
export function parseByStandard(text: string, nesting: number): Document {
  const { Parser, Tokenizer } = parse5();
  // parse5 compares each attribute with all before it, so their number is checked while the tag is being read.
  class BoundedTokenizer extends Tokenizer {
    protected override _leaveAttrName(): void {
      super._leaveAttrName();
      checkAttributeCount((this.currentToken as Token.TagToken).attrs.length);
    }
  }
  const parser = new Parser<Htmlparser2TreeAdapterMap>({ treeAdapter: boundedAdapter(new TreeBudget(nesting)) });
  parser.tokenizer = new BoundedTokenizer(parser.options, parser);
  parser.tokenizer.write(text, true);
  return parser.document;
}
