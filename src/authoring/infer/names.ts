// Judges the names in markup: which are likely to outlast a redesign, and which say what a field's name says.
import type { Element } from 'domhandler';
import { isElement, nameSet } from '../../documents/nodes.ts';

/** One compound selector. The lower its cost, the longer it is likely to last. */
export interface SelectorStep {
  css: string;
  cost: number;
}

const PLAIN_NAME = /^[A-Za-z_][\w-]{0,59}$/;
const GENERATED =
  /\d{2}|[-_]\d|\d[A-Za-z]|^(?:css|sc|jsx|svelte|emotion|ng|astro)-|^_|^[a-z]{0,2}(?:[A-Z]+[a-z]{0,2}){2,}$/;
/** A CSS module's `Card_price__x7Kq2`: the end changes with each build. */
const MODULE_CLASS = /^([A-Za-z][A-Za-z_-]{3,40}?(?:__|--))(?=[\w-]*(?:\d|[A-Z].*[A-Z]))[\w-]{5,8}$/;
const LOOKS =
  /^(?:(?:is|has|js|no|u|d|[mp][trblxyse]?|[wh]|bg|text|font|col|flex|grid|gap|items|justify|align|float|pull|border|rounded|shadow|leading|tracking|space|btn|fa|default)-.*|align\w+|(?:clear|clearfix|row|col|flex|grid|block|inline|container|wrapper|wrap|inner|left|right|center|bold|small|large|hidden|relative|absolute|truncate|btn)|.*-(?:group|columns?|wrapper|container|inner))$/i;
const STATE =
  /^(?:odd|even|first|last|active|current|selected|open|new|featured|sticky|(?:category|tag|status|format|author|product_cat|product_tag)-(?!links?$|name$|list$|title$).*)$/;
const TEST_ATTRIBUTE = /^data-(?:test|testid|test-id|qa|cy|field|role|label|name|component|hook|th|title)$/;
const TELLING_TAGS = nameSet('h1 time address article main title figcaption caption blockquote cite');
const CHROME_TAGS = nameSet('nav aside');
const CHROME_WORDS = nameSet('nav navbar navigation menu sidebar sphinxsidebar breadcrumb breadcrumbs related widget');
const CONTENT_TAGS = nameSet('article main section li');

const SYNONYMS = [
  'title name heading headline',
  'price amount cost',
  'date time published posted',
  'author byline by creator writer',
  'category cat section',
  'summary description excerpt abstract intro',
  'body content text',
  'url link href permalink',
  'image img photo picture thumbnail src',
].map(nameSet);

/** `postTitle`, `post-titles` and `post_title` all give `post` and `title`. */
export function wordsOf(text: string): string[] {
  const words = text.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').match(/\p{L}{2,}/gu) ?? [];
  return words.map((word) =>
    word
      .toLowerCase()
      .replace(/(?<=..)ies$/, 'y')
      .replace(/(?<=..[^s])s$/, ''),
  );
}

/** 1 if the text has a word of the name, less for a word of like meaning, and 0 otherwise. */
export function likeness(name: string, text: string): number {
  const [wanted, words] = [wordsOf(name), new Set(wordsOf(text))];
  const shared = wanted.filter((word) => words.has(word)).length;
  if (shared > 0) return 0.7 + (0.3 * shared) / wanted.length;
  const groups = SYNONYMS.filter((group) => wanted.some((word) => group.has(word)));
  return groups.some((group) => [...group].some((word) => words.has(word))) ? 0.5 : 0;
}

export const parentOf = ({ parent }: Element): Element | undefined =>
  parent && isElement(parent) ? parent : undefined;

/** Nearest first, up to but not including `top`. */
export function ancestorsOf(element: Element, top?: Element): Element[] {
  const ancestors: Element[] = [];
  for (let at = parentOf(element); at && at !== top; at = parentOf(at)) ancestors.push(at);
  return ancestors;
}

const classesOf = ({ attribs }: Element) => attribs.class?.split(/\s+/, 30).filter(Boolean) ?? [];
const isLasting = (name: string) => PLAIN_NAME.test(name) && !GENERATED.test(name) && !STATE.test(name);

/** The classes that say what an element is, and not how it looks or which record it shows. */
export const meaningfulClasses = (element: Element): string[] =>
  classesOf(element).filter((name) => isLasting(name) && !LOOKS.test(name));

/** Whether text from a page can stand between quotes in a selector as it is. */
export const isQuotable = (text: string): boolean => /^[^"'\\{}()[\]\p{C}]{1,60}$/u.test(text);

export const tagOf = ({ name }: Element): string => (/^[\w-]+(?::[\w-]+)?$/.test(name) ? name.replace(':', '|') : '*');

function attributeSteps(element: Element): SelectorStep[] {
  const tag = tagOf(element);
  return Object.entries(element.attribs).flatMap(([name, value]): SelectorStep[] => {
    const valued = (cost: number, before = '') =>
      isQuotable(value) && !/\d{2}/.test(value)
        ? [{ css: `${before}[${name}=${PLAIN_NAME.test(value) ? value : `"${value}"`}]`, cost }]
        : [];
    if (name === 'id') return isLasting(value) ? [{ css: `#${value}`, cost: 0.9 }] : [];
    if (name === 'itemprop') return valued(0.5);
    if (name === 'itemtype' || name === 'property' || name === 'typeof') return valued(1.1);
    if (name === 'rel') return valued(1.2, tag);
    if (['name', 'role', 'aria-label', 'accesskey', 'summary', 'type'].includes(name)) return valued(1.7, tag);
    if (name === 'href') {
      const folder = /^(?:https?:\/\/[^/]+)?(\/[a-z-]{2,20}\/)./.exec(value)?.[1];
      return folder ? [{ css: `${tag}[href*="${folder}"]`, cost: 2 }] : [];
    }
    if (!name.startsWith('data-') || !isLasting(name) || /^data-v-/.test(name)) return [];
    return [...(TEST_ATTRIBUTE.test(name) ? valued(0.7) : []), { css: `[${name}]`, cost: 1.5 }];
  });
}

/** The ways to name an element by itself, other than by its bare tag. */
export function stepsOf(element: Element): SelectorStep[] {
  const tag = tagOf(element);
  const classes = classesOf(element).flatMap((name, index): SelectorStep[] => {
    const stem = MODULE_CLASS.exec(name)?.[1];
    if (stem) return [{ css: `[class*=${stem}]`, cost: 1.6 }];
    // A generated class is the last resort. One that numbers or files a record is none at all.
    if (!isLasting(name))
      return PLAIN_NAME.test(name) && !STATE.test(name) && !/[-_]\d+$/.test(name)
        ? [{ css: `.${name}`, cost: 4.5 }]
        : [];
    const cost = (LOOKS.test(name) ? 3 : name.length < 3 ? 2 : 1) + index * 0.02;
    return [
      { css: `.${name}`, cost },
      { css: `${tag}.${name}`, cost: cost + 0.25 },
    ];
  });
  const [one, other] = meaningfulClasses(element);
  const isTelling = TELLING_TAGS.has(tag) || tag.includes('-') || element.namespace === undefined;
  return [
    ...attributeSteps(element),
    ...classes,
    ...(other ? [{ css: `.${one}.${other}`, cost: 1.5 }] : []),
    ...(isTelling ? [{ css: tag, cost: tag === 'h1' ? 0.8 : tag === 'title' && element.namespace ? 2.2 : 1.2 }] : []),
  ];
}

/** Whether it lies in what surrounds a page's content: menus, sidebars, and the site's header and footer. */
export function isChrome(element: Element, top?: Element): boolean {
  if (element === top) return false;
  const line = [element, ...ancestorsOf(element, top)].filter(({ name }) => name !== 'body' && name !== 'html');
  return line.some(({ name, attribs }, index) => {
    if (CHROME_TAGS.has(name) || /^(?:navigation|complementary)$/.test(attribs.role ?? '')) return true;
    if (name === 'header' || name === 'footer')
      return !top && !line.slice(index).some((outer) => CONTENT_TAGS.has(outer.name));
    const names = `${attribs.id ?? ''} ${attribs.class ?? ''}`.slice(0, 300).split(/\s+/);
    // `has-sidebar` and `content-with-sidebar` name a layout.
    return names.some(
      (each) =>
        !/has|with|no-|content/.test(each) &&
        each
          .toLowerCase()
          .split(/[-_]+/)
          .some((word) => CHROME_WORDS.has(word)),
    );
  });
}

/** The same for elements that stand at the same place of a page's template. */
export function placeInTemplate(element: Element): string {
  const outer = ancestorsOf(element).slice(0, 12);
  const kindOf = (each: Element) =>
    each.name === 'body' || each.name === 'html' ? '' : (meaningfulClasses(each)[0] ?? '');
  return [element, ...outer].map((each) => `${each.name}.${kindOf(each)}`).join('<');
}
