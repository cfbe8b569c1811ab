// The types and checks that all pipeline steps share.
import { fieldNamesOf, type Item, type ItemShape } from '../core/item.ts';
import { checkField } from '../spec/field-names.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import type { DownloadPlan, PipelineContext } from './types.ts';

/** Takes an item, and hands it on, drops it or sets it aside. */
export type ItemHandler = (item: Item, context: PipelineContext) => void;

export interface StepInput {
  /** The kinds of item that reach the step. */
  shapes: ItemShape[];
  index: number;
  /** The place of the step's value. */
  spiderPath: SpiderPath;
  /** How many items `explode` steps have made so far from the item that is going through. */
  exploded: { count: number };
}

export interface CompiledStep {
  /** The step, joined to the one after it. */
  chainTo(next: ItemHandler): ItemHandler;
  /** The kinds of item that leave the step, if it changes them. */
  shapes?: ItemShape[];
  download?: DownloadPlan;
}

export const hasColumn = (shape: ItemShape, field: string): boolean => shape.columns.some(({ name }) => name === field);

/** Steps that change items work on whole fields, not on dotted paths into them. */
export function checkWholeField(name: string, shapes: readonly ItemShape[], spiderPath: SpiderPath): void {
  const fields = fieldNamesOf(shapes);
  if (fields.includes(name)) return;
  if (!fields.some((field) => name.startsWith(`${field}.`))) checkField(name, fields, spiderPath);
  else {
    const example = `set: { ${name.split('.').at(-1)}: "{{ item.${name} }}" }`;
    spiderPath.error('field', `this step takes whole fields; first make \`${name}\` one with \`${example}\``);
  }
}

export function checkNewField(name: string, spiderPath: SpiderPath): void {
  if (name === '__proto__') spiderPath.error('field', '`__proto__` cannot be the name of a field');
}
