// Compiles a field's `exclude`, which leaves elements out of each match.
import type { AnyNode } from 'domhandler';
import { copyWithout } from '../../documents/copy.ts';
import { findBelow, isElement } from '../../documents/nodes.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { type FieldContext, type Find, NOTHING } from './find.ts';
import { isNode } from './page-context.ts';
import { escapedHtmlIn } from './parts.ts';
import { compileSelectors, cssStage, dialectOf, xpathStage } from './selectors.ts';

const TAKES_A_PART = /::(?:text|attr\([^)]*\))\s*$|(?:\/text\(\)|\/@[\w:*-]+)\s*$/;

function compileSearch(selector: string, context: FieldContext, spiderPath: SpiderPath): Find | Promise<Find> {
  const dialect = dialectOf(selector);
  if (dialect === 'json' || TAKES_A_PART.test(selector)) {
    spiderPath.error('selector', '`exclude` takes CSS selectors or XPaths that find whole elements');
    return () => NOTHING;
  }
  return (dialect === 'xpath' ? xpathStage : cssStage)(selector, {}, context, spiderPath);
}

/** Gives a copy of the match, since other fields read the same tree. */
export async function excludeStage(
  written: string | string[],
  outer: FieldContext,
  spiderPath: SpiderPath,
): Promise<Find> {
  // What is found outside the match does no harm, so `//` is allowed. The match may be HTML inside a JSON page.
  const context = { ...outer, inRow: false, use: { ...outer.use } };
  const searches = await compileSelectors(written, spiderPath, (selector, at) => compileSearch(selector, context, at));
  return (match, page) => {
    const content = escapedHtmlIn(match, page) ?? match;
    const parsed = page.nodeOf(content);
    if (!parsed || !('children' in parsed)) return [match];
    // The parser puts `html` and `body` around a fragment, and they are no part of it.
    const node = (typeof content === 'string' && findBelow(parsed, ({ name }) => name === 'body')) || parsed;
    const found = searches.flatMap((search) => search(node, page, true));
    const leftOut = new Set<AnyNode>(found.filter(isNode).filter(isElement));
    if (leftOut.size === 0) return [node];
    return [copyWithout(node, leftOut, () => page.budget.spendSteps(1))];
  };
}
