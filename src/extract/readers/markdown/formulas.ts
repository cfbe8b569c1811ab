// Finds the one source of a formula, which KaTeX, MathJax and MediaWiki put into a page several times.

import type { AnyNode, Element } from 'domhandler';
import { classOf } from '../../../documents/html/fast-nodes.ts';
import { findBelow, isElement } from '../../../documents/nodes.ts';
import { rawTextOf } from '../../../documents/text.ts';

export interface Formula {
  tex: string;
  isDisplay: boolean;
}

const WRAPPER = /(?:^|\s)(?:katex|mwe-math-element|MathJax(?:_\w+)?)(?:\s|$)/;
const DEEPEST = 50;

const isTexScript = (node: AnyNode | null): node is Element =>
  node?.type === 'script' && (node.attribs.type ?? '').startsWith('math/tex');

/** MathJax 2 puts a preview, and then what it has drawn, before the script that holds the TeX. */
function precedesScript({ next }: Element): boolean {
  return isTexScript(next) || isTexScript(next?.next ?? null);
}

const group = (tex = '') => (tex.length === 1 ? tex : `{${tex}}`);

const LAYOUTS = new Map<string, (parts: string[]) => string>(
  Object.entries({
    msup: ([base, power]: string[]) => `${base}^${group(power)}`,
    msub: ([base, index]: string[]) => `${base}_${group(index)}`,
    msubsup: ([base, index, power]: string[]) => `${base}_${group(index)}^${group(power)}`,
    munder: ([base, under]: string[]) => `\\underset{${under}}{${base}}`,
    mover: ([base, over]: string[]) => `\\overset{${over}}{${base}}`,
    mfenced: (parts: string[]) => `(${parts.join(',')})`,
    munderover: ([base, under, over]: string[]) => `${base}_${group(under)}^${group(over)}`,
    mfrac: ([above, below]: string[]) => `\\frac{${above}}{${below}}`,
    msqrt: (parts: string[]) => `\\sqrt{${parts.join('')}}`,
    mroot: ([base, degree]: string[]) => `\\sqrt[${degree}]{${base}}`,
    mtable: (rows: string[]) => `\\begin{matrix}${rows.join(' \\\\ ')}\\end{matrix}`,
    mtr: (cells: string[]) => cells.join(' & '),
    semantics: ([shown = '']: string[]) => shown,
  }),
);

function texOfMathMl(element: Element, depth = 0): string {
  const children = element.children.filter(isElement);
  if (children.length === 0 || depth > DEEPEST) return rawTextOf(element).trim();
  const parts = children.map((child) => texOfMathMl(child, depth + 1));
  return LAYOUTS.get(element.name)?.(parts) ?? parts.join('');
}

function formulaIn(math: Element): Formula {
  const source = findBelow(math, ({ name, attribs }) => name === 'annotation' && /tex/i.test(attribs.encoding ?? ''));
  const tex = source ? rawTextOf(source) : (math.attribs.alttext ?? texOfMathMl(math));
  return {
    tex: tex.trim().replace(/^\{\\(?:display|text)style (.*)\}$/s, '$1'),
    isDisplay: math.attribs.display === 'block',
  };
}

/** The formula that an element is. Its `tex` is empty if the element only repeats the next one. */
export function formulaOf(element: Element): Formula | undefined {
  const { name } = element;
  if (name === 'math') return formulaIn(element);
  if (isTexScript(element as AnyNode)) {
    return { tex: rawTextOf(element).trim(), isDisplay: element.attribs.type?.includes('display') === true };
  }
  if (name !== 'mjx-container' && !WRAPPER.test(classOf(element) ?? '')) return undefined;
  if (precedesScript(element)) return { tex: '', isDisplay: false };
  const math = findBelow(element, (inner) => inner.name === 'math');
  return math ? formulaIn(math) : undefined;
}
