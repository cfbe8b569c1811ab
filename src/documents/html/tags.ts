// What https://html.spec.whatwg.org/multipage/parsing.html#tree-construction says of each element.
import { LINKING_ELEMENTS, nameSet } from '../nodes.ts';

/** Thrown at markup whose repair the fast parser leaves to parse5. */
export class UnusualMarkup extends Error {}

/** The elements of a group are treated alike in the body. */
const GROUPS = {
  other:
    'span abbr acronym audio bdi bdo canvas cite data del dfn ins kbd label legend map mark picture q ruby samp sub sup time var video g path use circle rect',
  formatting: 'a b big code em font i nobr s small strike strong tt u',
  block: `address article aside blockquote center details dialog dir div dl fieldset figcaption figure footer header
    hgroup main menu nav ol search section summary ul`,
  p: 'p',
  heading: 'h1 h2 h3 h4 h5 h6',
  pre: 'pre listing',
  item: 'li dd dt',
  void: 'area br embed img input keygen wbr',
  bare: 'base basefont bgsound link meta param source track',
  hr: 'hr',
  raw: 'iframe noembed noframes noscript script style textarea title',
  form: 'form',
  button: 'button',
  object: 'applet marquee object',
  template: 'template',
  table: 'table',
  tablePart: 'caption col colgroup tbody td tfoot th thead tr',
  select: 'select',
  option: 'optgroup option',
  ruby: 'rb rp rt rtc',
  foreign: 'math svg',
  outer: 'body head html',
  unusual: 'frame frameset image plaintext xmp',
};

type Group = keyof typeof GROUPS;

export const SPECIAL = 1;
/** Ends the search for an open element. */
export const SCOPE = 2;
export const BUTTON = 4;
export const LIST = 8;
/** A special element that also ends the search for an open list item. */
export const HOLDS_ITEMS = 16;
/** Formatting from outside does not reach into it. */
export const MARKER = 32;
export const IMPLIED_END = 64;
export const IN_HEAD = 128;
export const LINKING = 256;
/** Its children are table parts or options, and never prose. */
export const STRUCTURE = 512;
export const TABLE_SCOPE = 1024;

const FLAGS: [number, ReadonlySet<string>][] = [
  [SCOPE, nameSet('applet caption html marquee object table td template th')],
  [BUTTON, nameSet('button')],
  [LIST, nameSet('ol ul')],
  [MARKER, nameSet('applet caption marquee object td template th')],
  [IMPLIED_END, nameSet('dd dt li optgroup option p rb rp rt rtc')],
  [IN_HEAD, nameSet('base basefont bgsound link meta noframes noscript script style template title')],
  [LINKING, LINKING_ELEMENTS],
  [STRUCTURE, nameSet('colgroup table tbody tfoot thead tr')],
  [TABLE_SCOPE, nameSet('html table template')],
];
const ORDINARY_GROUPS = nameSet('other formatting option ruby foreign');
// parse5 does not count these two as special.
const ORDINARY_BLOCKS = nameSet('dialog search');
const ITEMS_REACH_THROUGH = nameSet('address div p');

export interface Tag {
  /** All the elements without an entry here share 0. */
  readonly id: number;
  readonly name: string;
  readonly group: Group;
  readonly flags: number;
}

function flagsOf(name: string, group: string): number {
  const listed = FLAGS.reduce((flags, [flag, names]) => (names.has(name) ? flags | flag : flags), 0);
  if (ORDINARY_GROUPS.has(group) || ORDINARY_BLOCKS.has(name)) return listed;
  return listed | SPECIAL | (ITEMS_REACH_THROUGH.has(name) ? 0 : HOLDS_ITEMS);
}

export const TAGS: readonly Tag[] = Object.entries(GROUPS)
  .flatMap(([group, names]) => [...nameSet(names)].map((name) => ({ name, group: group as Group })))
  .map(({ name, group }, index) => ({ id: index + 1, name: interned(name), group, flags: flagsOf(name, group) }));

/** V8 compares property keys by address, and other strings by their content. */
export function interned(name: string): string {
  return Object.keys({ [name]: true })[0] as string;
}

export const unlistedTag = (name: string): Tag => ({ id: 0, name, group: 'other', flags: 0 });

export const tagNamed = (name: string): Tag => TAGS.find((tag) => tag.name === name) ?? unlistedTag(name);
