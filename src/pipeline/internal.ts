// The end of every pipeline, which removes the fields that are marked `internal`.
import type { Item, ItemShape } from '../core/item.ts';
import { withColumns } from './edits.ts';
import type { CompiledStep } from './step.ts';

/** A name may be internal in one kind of item and not in another, so the item's rules pick its shape. */
export function removingInternal(shapes: ItemShape[]): Required<Pick<CompiledStep, 'shapes' | 'chainTo'>> {
  const kinds = shapes.map(({ rules, columns }) => ({
    rules,
    internal: new Set(columns.filter(({ internal }) => internal).map(({ name }) => name)),
  }));
  if (kinds.every(({ internal }) => internal.size === 0)) return { shapes, chainTo: (next) => next };
  const kindOf = (labels: readonly string[]) =>
    kinds.find(({ rules }) => rules[0] === labels[0]) ??
    kinds.find(({ rules }) => rules.includes(labels.at(-1) ?? '', 1));
  return {
    shapes: withColumns(shapes, (columns) => columns.filter(({ internal }) => !internal)),
    chainTo: (next) => (item, context) => {
      const internal = kindOf(context.rules)?.internal;
      const written: Item = {};
      for (const [name, value] of Object.entries(item)) if (!internal?.has(name)) written[name] = value;
      next(written, context);
    },
  };
}
