// Parses a body as JSON, within the limits on depth and size.
import { type Json, parseJson } from '../core/json.ts';
import { TreeBudget } from './limits.ts';

/** What some APIs put first, so that their answer can't be run as a script. */
const XSSI_PREFIX = /^[\s\ufeff]*(?:\)\]\}',?|while ?\(1\);|for ?\(;;\);|\{\} ?&&|\/\*\*\/)?\s*/;

function checkShape(text: string, nesting: number): void {
  const budget = new TreeBudget(nesting, 'lists and objects');
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) inString = !inString;
    else if (inString) at += code === 0x5c ? 1 : 0;
    else if (code === 0x5d || code === 0x7d) depth--;
    else if (code === 0x5b || code === 0x7b) {
      budget.spend(1);
      budget.checkDepth(++depth);
    }
  }
}

/** The text as JSON, or undefined if it is none. */
export function readJson(text: string, nesting: number): Json | undefined {
  const source = text.replace(XSSI_PREFIX, '');
  if (!/^[[{"\dtfn-]/.test(source)) return undefined;
  if (source.length > nesting && /^[[{]/.test(source)) checkShape(source, nesting);
  try {
    return parseJson(source);
  } catch {
    return undefined;
  }
}
