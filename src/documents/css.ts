// Parses CSS selectors, with Scrapy's `::text` and `::attr()`, and searches a tree with them.
import { parse, type Selector } from 'css-what';
import type { Element, ParentNode } from 'domhandler';
import { messageOf } from '../core/errors.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileList, type ElementTest, type MatchState, mentionsScope, reachesSiblings } from './css-match.ts';
import { elementAfter } from './css-position.ts';
import { findBelow, isElement } from './nodes.ts';

export interface CssSelector {
  first(scope: ParentNode, xml: boolean): Element | null;
  all(scope: ParentNode, xml: boolean): Element[];
  /** The name in a trailing `::attr(name)`. */
  attr?: string;
  /** It ends in `::text`. */
  ownText?: true;
}

type Ending = Pick<CssSelector, 'attr' | 'ownText'>;

const LONGEST_SELECTOR = 10_000;

/** Takes `::text` or `::attr(name)` off the end of one selector of a list. */
function takeEnding(parts: Selector[]): Ending | undefined {
  const last = parts.at(-1);
  if (last?.type !== 'pseudo-element' || (last.name !== 'text' && last.name !== 'attr')) return undefined;
  parts.pop();
  // In Scrapy, `p ::text` is all the text inside the element.
  const spaced = parts.at(-1)?.type === 'descendant';
  if (spaced) parts.pop();
  if (parts.length === 0) parts.push(...parse(':scope').flat());
  if (last.name === 'text') return spaced ? {} : { ownText: true };
  const attr = last.data?.trim().replace(/^(["'])(.*)\1$/, '$2');
  if (!attr) throw new Error('`::attr()` needs the name of an attribute');
  if (spaced)
    parts.push(
      ...parse(`a [${attr.replace(/[^\w-]/g, '\\$&')}]`)
        .flat()
        .slice(1),
    );
  return { attr };
}

/** css-what takes any one character for the start of a name, so it would accept `a@href`, `ul/li` and `. price`. */
function checkCharacters(selector: string): void {
  const bare = selector
    .replace(/\\./gs, 'x')
    .replace(
      /\[(?:"[^"]*"|'[^']*'|[^\]"'])*\]|:i?contains\((?:"[^"]*"|'[^']*'|(?:[^()]|\([^()]*\))*)\)|::attr\([^)]*\)|\/\*.*?\*\//gs,
      'x',
    );
  const stray = /[^\w\s\u00b0-\uffff.#:,<>+~*|()-]|[.#](?![\w\u00b0-\uffff-])/.exec(bare)?.[0];
  if (stray === '.' || stray === '#') throw new Error(`a name must follow \`${stray}\``);
  if (stray === '@') throw new Error('`@` is not understood; an attribute is read with `::attr(name)`');
  if (stray === '/') throw new Error('`/` is not understood; an XPath starts with `/`, `./` or `(`');
  if (stray === '[') throw new Error('a `[` or a quote inside it is not closed');
  if (stray) throw new Error(`\`${stray}\` is not understood`);
  if (/(?<!:[\w-]+)\(/.test(bare) || bare.split('(').length !== bare.split(')').length) {
    throw new Error('its brackets are out of place');
  }
}

function parseList(selector: string): Selector[][] {
  if (selector.length > LONGEST_SELECTOR) throw new Error(`it is longer than ${LONGEST_SELECTOR} characters`);
  if (selector.trim() === '') throw new Error('it is empty');
  checkCharacters(selector);
  try {
    // css-what counts brackets even inside quotes, as in `:contains("1) ")`.
    return parse(
      selector
        .trim()
        .replace(
          /contains\(("[^"\\]*"|'[^'\\]*')\)/g,
          (_, text: string) => `contains(${text.replace(/[()]/g, '\\$&')})`,
        ),
    );
  } catch (error) {
    const rest = /^Unmatched selector: (.*)/s.exec(messageOf(error))?.[1];
    const message = messageOf(error).replace(/^./, (first) => first.toLowerCase());
    throw new Error(rest ? `\`${rest}\` is not understood` : message);
  }
}

function compileSearch(list: Selector[][]): CssSelector {
  const matchers = [false, true].map((xml) => {
    const state: MatchState = { xml, scope: null };
    const ofScope = list.filter(mentionsScope);
    return { state, test: compileList(list, state), isScope: compileList(ofScope, state) };
  });
  const sideways = list.some(reachesSiblings);
  const onlyScope = list.every(
    (parts) => parts.length === 1 && parts[0]?.type === 'pseudo' && parts[0].name === 'scope',
  );

  /** Offers each match in document order to `stopsAt`, and gives the one at which it stops. */
  function search(scope: ParentNode, xml: boolean, stopsAt?: ElementTest): Element | null {
    const { state, test, isScope } = matchers[Number(xml)] as (typeof matchers)[number];
    const passes: ElementTest = stopsAt ? (element) => test(element) && stopsAt(element) : test;
    state.scope = scope;
    let found = isElement(scope) && isScope(scope) && passes(scope) ? scope : null;
    if (!(onlyScope && isElement(scope))) found ??= findBelow(scope, passes);
    const beside: ElementTest = (element) => isScope(element) && passes(element);
    for (let next = sideways ? elementAfter(scope) : null; next && !found; next = elementAfter(next)) {
      found = beside(next) ? next : findBelow(next, beside);
    }
    state.scope = null;
    return found;
  }

  return {
    first: (scope, xml) => search(scope, xml),
    all(scope, xml) {
      const found: Element[] = [];
      search(scope, xml, (element) => {
        found.push(element);
        return false;
      });
      return found;
    },
  };
}

/** Searches below a scope, as `querySelectorAll` does. The scope itself is found only as `:scope`. */
export function compileCss(selector: string, spiderPath: SpiderPath): CssSelector {
  try {
    const list = parseList(selector);
    const endings = list.map(takeEnding);
    const ending = endings.at(-1);
    if (endings.some((other) => other && (other.attr !== ending?.attr || other.ownText !== ending?.ownText))) {
      throw new Error('its parts end in different ways; give a list of selectors instead');
    }
    return { ...compileSearch(list), ...ending };
  } catch (error) {
    spiderPath.error('selector', `invalid CSS selector \`${selector.slice(0, 200)}\`: ${messageOf(error)}`);
    return { first: () => null, all: () => [] };
  }
}
