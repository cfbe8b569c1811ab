// Tests one element against a part of a selector that holds no other selector: a tag, an attribute or a language.
import type { AttributeSelector, Selector } from 'css-what';
import type { AnyNode, Element } from 'domhandler';
import { attributeOf, classOf, isPlainAttributeName } from './html/fast-nodes.ts';
import { lazyPackage } from './lazy.ts';
import { isElement } from './nodes.ts';

const cssSelect = lazyPackage<typeof import('css-select')>('css-select');

export type ElementTest = (element: Element) => boolean;

export const parentElement = ({ parent }: AnyNode) => (parent && isElement(parent) ? parent : null);

/** Compiled at its first use, so that validating never loads the library. */
export function byLibrary(part: Selector, xmlMode: boolean): ElementTest {
  let test: ElementTest | undefined;
  return (element) => {
    test ??= cssSelect().compile<AnyNode, Element>([[part]], { xmlMode });
    return test(element);
  };
}

export function qualified(namespace: string | null, name: string): string {
  return namespace && namespace !== '*' ? `${namespace}:${name}` : name;
}

export function compileTag(namespace: string | null, localName: string, xml: boolean): ElementTest {
  const name = qualified(namespace, localName);
  if (namespace === '*') return (element) => element.name === name || element.name.endsWith(`:${name}`);
  const lower = name.toLowerCase();
  if (xml || lower === name) return (element) => element.name === name;
  // SVG inside HTML keeps names such as `linearGradient`.
  return (element) => element.name === lower || element.name === name;
}

function hasWord(words: string | undefined, word: string): boolean {
  if (words === undefined) return false;
  for (let at = words.indexOf(word); at >= 0; at = words.indexOf(word, at + 1)) {
    const end = at + word.length;
    if ((at === 0 || words.charCodeAt(at - 1) <= 32) && (end === words.length || words.charCodeAt(end) <= 32))
      return true;
  }
  return false;
}

export function compileAttribute(part: AttributeSelector, xml: boolean): ElementTest {
  const { action, value } = part;
  const name = qualified(part.namespace, part.name);
  if (part.ignoreCase === 'quirks') {
    return name === 'id'
      ? (element) => attributeOf(element, 'id') === value
      : (element) => hasWord(classOf(element), value);
  }
  const lower = name.toLowerCase();
  const hasIt: ElementTest | undefined =
    !xml && isPlainAttributeName(name) ? (element) => attributeOf(element, name) !== undefined : undefined;
  if (action === 'exists' && hasIt) return hasIt;
  if (action === 'exists') return ({ attribs }) => name in attribs || (!xml && lower in attribs);
  const test = byLibrary({ ...part, name, namespace: null }, xml);
  // The library reads all of an element's attributes. Only `!=` and an empty value can match where this one is missing.
  if (hasIt && action !== 'not' && value !== '') return (element) => hasIt(element) && test(element);
  if (xml || lower === name) return test;
  const asWritten = byLibrary({ ...part, name, namespace: null }, true);
  return (element) => (name in element.attribs ? asWritten(element) : test(element));
}

/** https://www.w3.org/TR/selectors-4/#the-lang-pseudo */
export function compileLang(written: string): ElementTest {
  const ranges = written.toLowerCase().split(',');
  const patterns = ranges.map((range) => range.replace(/["'\\\s]/g, ''));
  if (!patterns.every((range) => /^(?:\*|[a-z]+)(?:-[a-z\d]+)*$/.test(range)))
    throw new Error('`:lang()` takes languages such as `en` or `pt-BR`');
  const isInRange = (tag: string[], range: string) => {
    const [language, ...subtags] = range.split('-');
    return (language === '*' || language === tag[0]) && subtags.every((subtag) => tag.includes(subtag, 1));
  };
  return (element) => {
    for (let holder: Element | null = element; holder; holder = parentElement(holder)) {
      const language = holder.attribs['xml:lang'] ?? holder.attribs.lang;
      if (language === undefined) continue;
      const tag = language.trim().toLowerCase().split(/[-_]/);
      return tag[0] !== '' && patterns.some((range) => isInRange(tag, range));
    }
    return false;
  };
}
