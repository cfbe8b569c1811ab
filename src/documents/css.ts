// Parses CSS selectors, with Scrapy's `::text` and `::attr()`, and searches a tree with them.
import { parse, type Selector } from 'css-what';
import { messageOf } from '../core/errors.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { type CssSearch, compileSearch } from './css-match.ts';

export interface CssSelector extends CssSearch {
  /** The name in a trailing `::attr(name)`. */
  attr?: string;
  /** It ends in `::text`. */
  ownText?: true;
}

type Ending = Pick<CssSelector, 'attr' | 'ownText'>;

const LONGEST_SELECTOR = 10_000;

/** Takes `::text` or `::attr(name)` off one selector of a list, and gives the selectors that stand for the rest. */
function splitEnding(written: Selector[]): { list: Selector[][]; ending?: Ending } {
  const last = written.at(-1);
  if (last?.type !== 'pseudo-element' || (last.name !== 'text' && last.name !== 'attr')) return { list: [written] };
  const before = written.slice(0, -1);
  // `p > ::text` is short for `p > *::text`.
  if (/^(?:child|adjacent|sibling)$/.test(before.at(-1)?.type ?? '')) before.push(...parse('*').flat());
  // In Scrapy, `p ::text` and `p *::text` both read the element itself and all that is inside it.
  const final = before.at(-1);
  const withoutStar = final?.type === 'universal' && !final.namespace ? before.slice(0, -1) : before;
  const isDeep = withoutStar.at(-1)?.type === 'descendant' || (before.length === 1 && withoutStar.length === 0);
  const subject = isDeep ? withoutStar.slice(0, -1) : before;
  const parts = subject.length > 0 ? subject : parse(':scope').flat();
  if (last.name === 'text') return { list: [parts], ending: isDeep ? {} : { ownText: true } };
  const attr = last.data?.trim().replace(/^(["'])(.*)\1$/, '$2');
  if (!attr) throw new Error('`::attr()` needs the name of an attribute');
  if (!isDeep) return { list: [parts], ending: { attr } };
  const [, ...holder] = parse(`a [${attr.replace(/[^\w-]/g, '\\$&')}]`).flat();
  const itself = [...parts, ...holder.slice(1)];
  return { list: [itself, [...parts, ...holder]], ending: { attr } };
}

/** css-what takes any one character for the start of a name, so it would accept `a@href`, `ul/li` and `. price`. */
function checkCharacters(selector: string): void {
  const bare = selector
    .replace(/\\./gs, 'x')
    .replace(
      /\[(?:"[^"]*"|'[^']*'|[^\]"'])*\]|:(?:i?contains|lang)\((?:"[^"]*"|'[^']*'|(?:[^()]|\([^()]*\))*)\)|::attr\([^)]*\)|\/\*.*?\*\//gs,
      'x',
    );
  const stray = /[^\w\s\u00b0-\uffff.#:,<>+~*|()-]|[.#](?![\w\u00b0-\uffff-])/.exec(bare)?.[0];
  if (stray === '.' || stray === '#') throw new Error(`a name must follow \`${stray}\``);
  if (stray === '@') throw new Error('`@` is not understood; an attribute is read with `::attr(name)`');
  const className = stray === '/' ? /\.[\w:-]+\/\d+/.exec(bare)?.[0] : undefined;
  if (className) throw new Error(`if \`${className}\` is one class, write \`${className.replace(/[:/]/g, '\\$&')}\``);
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

/** Searches below a scope, as `querySelectorAll` does. The scope itself is found only as `:scope`. */
export function compileCss(selector: string, spiderPath: SpiderPath): CssSelector {
  try {
    const split = parseList(selector).map(splitEnding);
    const endings = split.map(({ ending }) => ending);
    const ending = endings.at(-1);
    if (endings.some((other) => other && (other.attr !== ending?.attr || other.ownText !== ending?.ownText))) {
      throw new Error('its parts end in different ways; give a list of selectors instead');
    }
    return { ...compileSearch(split.flatMap(({ list }) => list)), ...ending };
  } catch (error) {
    spiderPath.error('selector', `invalid CSS selector \`${selector.slice(0, 200)}\`: ${messageOf(error)}`);
    return { first: () => null, all: () => [] };
  }
}
