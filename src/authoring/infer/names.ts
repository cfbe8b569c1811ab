// Rates the names in markup: which are likely to outlast a redesign, and which resemble a field's name.
import type { Element } from 'domhandler';
import { memoized } from '../../documents/memoized.ts';
import { isElement, nameSet } from '../../documents/nodes.ts';

// The least `likeness` of a text that has a word of the name. The rest, up to 1, grows with the words shared.
export const SHARED_WORD = 0.7;
const ALL_WORDS_BONUS = 0.3;

/** The `likeness` of a text that has only a synonym. */
export const SYNONYM = 0.5;

// Costs of attributes. Those written for machines outlast those written for styling or for one script.
const ITEMPROP_COST = 0.5;
const TEST_ATTRIBUTE_COST = 0.7;
const ID_COST = 0.9;
const VOCABULARY_COST = 1.1;
const REL_COST = 1.2;
const DATA_ATTRIBUTE_COST = 1.5;
const DESCRIPTIVE_ATTRIBUTE_COST = 1.7;
const HREF_FOLDER_COST = 2;

// Costs of classes. A meaningful class is the unit of all costs; the less a class says, the sooner it changes.
const SHORTEST_MEANINGFUL_CLASS = 3;
const SHORT_CLASS_COST = 2;
const CLASS_COST = 1;
const TWO_CLASSES_COST = 1.5;
const MODULE_CLASS_COST = 1.6;
const STYLING_CLASS_COST = 3;
const GENERATED_CLASS_COST = 4.5;

// These only break ties, in favour of an element's first class and of the shorter selector.
const LATER_CLASS_COST = 0.02;
const ADDED_TAG_COST = 0.25;

// Costs of tags that have a meaning. An HTML `title` costs more because it often holds the site's name too.
const H1_COST = 0.8;
const HTML_TITLE_COST = 2.2;
const SEMANTIC_TAG_COST = 1.2;

// Bounds on the work for one element, whatever the page.
const MOST_CLASSES = 30;
const MOST_NAME_CHARACTERS = 300;
const TEMPLATE_DEPTH = 12;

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
const STYLING =
  /^(?:(?:is|has|js|no|u|d|[mp][trblxyse]?|[wh]|bg|text|font|col|flex|grid|gap|items|justify|align|float|pull|border|rounded|shadow|leading|tracking|space|btn|fa|default)-.*|align\w+|(?:clear|clearfix|row|col|flex|grid|block|inline|container|wrapper|wrap|inner|left|right|center|bold|small|large|hidden|relative|absolute|truncate|btn)|.*-(?:group|columns?|wrapper|container|inner))$/i;
const STATE =
  /^(?:odd|even|first|last|active|current|selected|open|new|featured|sticky|(?:category|tag|status|format|author|product_cat|product_tag)-(?!links?$|name$|list$|title$).*)$/;
const TEST_ATTRIBUTE = /^data-(?:test|testid|test-id|qa|cy|field|role|label|name|component|hook|th|title)$/;
const SEMANTIC_TAGS = nameSet('h1 time address article main title figcaption caption blockquote cite');
const BOILERPLATE_TAGS = nameSet('nav aside');
const BOILERPLATE_WORDS = nameSet(
  'nav navbar navigation menu sidebar sphinxsidebar breadcrumb breadcrumbs related widget',
);
const CONTENT_TAGS = nameSet('article main section li');

const SYNONYMS = [
  'title name heading headline',
  'price amount cost',
  'date time published posted',
  'author byline by creator writer',
  'brand manufacturer maker producer vendor make',
  'sku mpn code id ref reference',
  'step instruction direction method preparation',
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
      .replace(/(?<=..[^siu])s$/, ''),
  );
}

function meaningOf(name: string) {
  const nameWords = wordsOf(name);
  const synonyms = SYNONYMS.filter((group) => nameWords.some((word) => group.has(word))).flatMap((group) => [...group]);
  const stems = [...nameWords, ...synonyms].map((word) => word.replace(/y$/, ''));
  return { name, nameWords, synonyms, hint: new RegExp(stems.join('|'), 'i') };
}

let lastName = meaningOf('');

/** 1 if the text has a word of the name, less for a word of like meaning, and 0 otherwise. */
export function likeness(name: string, text: string): number {
  if (lastName.name !== name) lastName = meaningOf(name);
  const { nameWords, synonyms, hint } = lastName;
  // Thousands of selectors are compared with one name, and few have any of its words.
  if (!hint.test(text)) return 0;
  const words = new Set(wordsOf(text));
  const shared = nameWords.filter((word) => words.has(word)).length;
  if (shared > 0) return SHARED_WORD + (ALL_WORDS_BONUS * shared) / nameWords.length;
  return synonyms.some((word) => words.has(word)) ? SYNONYM : 0;
}

/** Whether the name has a well-known meaning, and the text only another one. */
export function meansOther(name: string, text: string): boolean {
  const isKnown = (words: string[]) => SYNONYMS.some((group) => words.some((word) => group.has(word)));
  return likeness(name, text) === 0 && isKnown(wordsOf(name)) && isKnown(wordsOf(text).slice(-1));
}

export const parentOf = ({ parent }: Element): Element | undefined =>
  parent && isElement(parent) ? parent : undefined;

/** Nearest first, up to but not including `top`. */
export function ancestorsOf(element: Element, top?: Element): Element[] {
  const ancestors: Element[] = [];
  for (let at = parentOf(element); at && at !== top; at = parentOf(at)) ancestors.push(at);
  return ancestors;
}

const classesOf = ({ attribs }: Element) => attribs.class?.split(/\s+/, MOST_CLASSES).filter(Boolean) ?? [];
const isStable = (name: string) => PLAIN_NAME.test(name) && !GENERATED.test(name) && !STATE.test(name);

/** The classes that say what an element is, and not how it looks or which record it shows. */
export const meaningfulClasses = (element: Element): string[] =>
  classesOf(element).filter((name) => isStable(name) && !STYLING.test(name));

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
    if (name === 'id') return isStable(value) ? [{ css: `#${value}`, cost: ID_COST }] : [];
    if (name === 'itemprop') return valued(ITEMPROP_COST);
    if (name === 'itemtype' || name === 'property' || name === 'typeof') return valued(VOCABULARY_COST);
    if (name === 'rel') return valued(REL_COST, tag);
    if (['name', 'role', 'aria-label', 'accesskey', 'summary', 'type'].includes(name))
      return valued(DESCRIPTIVE_ATTRIBUTE_COST, tag);
    if (name === 'href') {
      const folder = /^(?:https?:\/\/[^/]+)?(\/[a-z-]{2,20}\/)./.exec(value)?.[1];
      return folder ? [{ css: `${tag}[href*="${folder}"]`, cost: HREF_FOLDER_COST }] : [];
    }
    if (!name.startsWith('data-') || !isStable(name) || /^data-v-/.test(name)) return [];
    return [
      ...(TEST_ATTRIBUTE.test(name) ? valued(TEST_ATTRIBUTE_COST) : []),
      { css: `[${name}]`, cost: DATA_ATTRIBUTE_COST },
    ];
  });
}

function semanticTagCost(element: Element): number {
  const tag = tagOf(element);
  if (tag === 'h1') return H1_COST;
  const isHtmlTitle = tag === 'title' && element.namespace;
  return isHtmlTitle ? HTML_TITLE_COST : SEMANTIC_TAG_COST;
}

/** The selectors that name an element by itself: by an attribute, a class, or a tag that has a meaning. */
export const stepsOf = memoized((element: Element): readonly SelectorStep[] => {
  const tag = tagOf(element);
  const classes = classesOf(element).flatMap((name, index): SelectorStep[] => {
    const stem = MODULE_CLASS.exec(name)?.[1];
    if (stem) return [{ css: `[class*=${stem}]`, cost: MODULE_CLASS_COST }];
    // A generated class is the last resort. One that holds a record's number or category is never used.
    if (!isStable(name))
      return PLAIN_NAME.test(name) && !STATE.test(name) && !/[-_]\d+$/.test(name)
        ? [{ css: `.${name}`, cost: GENERATED_CLASS_COST }]
        : [];
    const plainCost = name.length < SHORTEST_MEANINGFUL_CLASS ? SHORT_CLASS_COST : CLASS_COST;
    const cost = (STYLING.test(name) ? STYLING_CLASS_COST : plainCost) + index * LATER_CLASS_COST;
    return [
      { css: `.${name}`, cost },
      { css: `${tag}.${name}`, cost: cost + ADDED_TAG_COST },
    ];
  });
  const [one, other] = meaningfulClasses(element);
  const isSemantic = SEMANTIC_TAGS.has(tag) || tag.includes('-') || element.namespace === undefined;
  return [
    ...attributeSteps(element),
    ...classes,
    ...(other ? [{ css: `.${one}.${other}`, cost: TWO_CLASSES_COST }] : []),
    ...(isSemantic ? [{ css: tag, cost: semanticTagCost(element) }] : []),
  ];
});

const isNamedAsBoilerplate = memoized(({ name, attribs }: Element): boolean => {
  if (BOILERPLATE_TAGS.has(name) || /^(?:navigation|complementary)$/.test(attribs.role ?? '')) return true;
  if (attribs.itemtype?.endsWith('BreadcrumbList')) return true;
  if (name === 'header' || name === 'footer') return false;
  const names = `${attribs.id ?? ''} ${attribs.class ?? ''}`.slice(0, MOST_NAME_CHARACTERS).split(/\s+/);
  // `has-sidebar` and `content-with-sidebar` name a layout.
  const parts = names.filter((each) => !/has|with|no-|content/.test(each));
  return parts.flatMap((each) => each.toLowerCase().split(/[-_]+/)).some((word) => BOILERPLATE_WORDS.has(word));
});

/** Whether it lies in what surrounds a page's content: menus, sidebars, and the site's header and footer. */
export function isBoilerplate(element: Element, top?: Element): boolean {
  if (element === top) return false;
  const line = [element, ...ancestorsOf(element, top)].filter(({ name }) => name !== 'body' && name !== 'html');
  const frame = top ? -1 : line.findLastIndex(({ name }) => name === 'header' || name === 'footer');
  const isOfSite = frame >= 0 && !line.slice(frame).some(({ name }) => CONTENT_TAGS.has(name));
  return isOfSite || line.some(isNamedAsBoilerplate);
}

const templateStepOf = memoized((element: Element): string => {
  const isRoot = element.name === 'body' || element.name === 'html';
  return `${element.name}.${isRoot ? '' : (meaningfulClasses(element)[0] ?? '')}`;
});

/** A key that is equal for elements at the same position in a page's template. */
export const templatePathOf = memoized((element: Element): string =>
  [element, ...ancestorsOf(element).slice(0, TEMPLATE_DEPTH)].map(templateStepOf).join('<'),
);
