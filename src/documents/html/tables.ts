// The insertion modes for tables and lists of options.

import { nameSet } from '../nodes.ts';
import { type AttributeList, NO_ATTRIBUTES } from './attributes.ts';
import type { OpenElements } from './open-elements.ts';
import { MARKER, STRUCTURE, TABLE_SCOPE, type Tag, tagNamed, UnusualMarkup } from './tags.ts';

const TBODY = tagNamed('tbody');
const TR = tagNamed('tr');
const COLGROUP = tagNamed('colgroup');
const SELECT = tagNamed('select');
const IGNORED_IN_SELECT = nameSet('other formatting block p heading item');

const isCell = ({ name }: Tag) => name === 'td' || name === 'th';

/** Closes a cell or caption first and on its own, so that the formatting inside it ends there. Or else closes what was moved out of the table. */
function closeCell(open: OpenElements): void {
  const cell = open.innermost(STRUCTURE) + 1;
  if (open.tagAt(cell).group === 'tablePart') open.closeFrom(cell);
  else open.closeInside(cell - 1);
}

export function startTablePart(open: OpenElements, tag: Tag, attributes: AttributeList): void {
  const table = open.innermost(TABLE_SCOPE);
  const holder = open.tagAt(table).name;
  if (holder === 'template') throw new UnusualMarkup('part of a table in a template');
  if (holder !== 'table') return;
  closeCell(open);
  const inColumns = open.tag === COLGROUP;
  // How many elements stand between the table and this one.
  const level = isCell(tag) ? 2 : tag === TR || tag.name === 'col' ? 1 : 0;
  const kept = inColumns === (tag.name === 'col') ? level : 0;
  while (open.depth - 1 > table + kept) open.close();
  if (level > 0 && open.depth - 1 === table) open.open(tag.name === 'col' ? COLGROUP : TBODY, NO_ATTRIBUTES);
  if (level > 1 && open.tag !== TR) open.open(TR, NO_ATTRIBUTES);
  if (tag.name === 'col') open.add(tag, attributes);
  else open.open(tag, attributes);
}

export function endTablePart(open: OpenElements, tag: Tag): void {
  if (open.inTemplate && open.tagAt(open.innermost(TABLE_SCOPE)).name === 'template' && open.has(tag)) {
    throw new UnusualMarkup('the end of a table in a template');
  }
  if (open.tag === COLGROUP && tag !== COLGROUP && tag.name !== 'col') open.close();
  const index = open.find(tag, TABLE_SCOPE);
  // Here parse5 ends the row, which the standard does not. Both of our parsers must give one answer.
  if (index < 0 && open.tag === TR && /^t(?:body|head|foot)$/.test(tag.name))
    throw new UnusualMarkup(`a stray end of ${tag.name}`);
  if (index < 0) return;
  closeCell(open);
  while (open.depth > index) open.close();
}

/** Whether a table is open, but none of its cells: also inside an element that was moved out of it. */
export function isBetweenCells(open: OpenElements): boolean {
  const holder = open.hasFostered ? open.tagAt(open.innermost(STRUCTURE | MARKER)) : open.tag;
  return (holder.flags & STRUCTURE) !== 0;
}

export function startInSelect(open: OpenElements, tag: Tag, attributes: AttributeList): void {
  if (IGNORED_IN_SELECT.has(tag.group)) return;
  if (tag.group !== 'option') throw new UnusualMarkup(`${tag.name} in a select`);
  if (open.tag.name === 'option') open.close();
  if (tag.name === 'optgroup' && open.tag === tag) open.close();
  open.open(tag, attributes);
}

export function endInSelect(open: OpenElements, tag: Tag): void {
  if (IGNORED_IN_SELECT.has(tag.group)) return;
  if (tag.group !== 'option' && tag !== SELECT) throw new UnusualMarkup(`the end of ${tag.name} in a select`);
  const index = open.find(tag, 0);
  if (index >= open.find(SELECT, 0)) open.closeFrom(index);
}
