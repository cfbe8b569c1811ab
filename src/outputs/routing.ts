// Compiles the keys that pick the items of an output: `rule`, `when` and `changed`.
import { type Column, columnsOf, type ItemShape } from '../core/item.ts';
import { toList } from '../core/lists.ts';
import { didYouMean } from '../core/suggest.ts';
import { compileCondition } from '../spec/condition.ts';
import { compileFieldNames } from '../spec/field-names.ts';
import type { FileOutput } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import type { OutputPlan } from './types.ts';

export type RoutingKeys = Pick<FileOutput, 'rule' | 'when' | 'changed'>;

interface Routing extends Pick<OutputPlan, 'accepts' | 'changedBy'> {
  /** Those of the items that can reach the output. */
  columns: Column[];
}

function narrow(rule: RoutingKeys['rule'], shapes: ItemShape[], spiderPath: SpiderPath): ItemShape[] {
  const known = toList(spiderPath.context.spider.rules).flatMap(({ name }) => name ?? []);
  for (const [name, at] of spiderPath.each(rule)) {
    if (!known.includes(name)) {
      const names = known.length > 0 ? `; the named rules are ${known.join(', ')}` : '; no rule has a `name`';
      at.error('rule', `unknown rule \`${name}\`${didYouMean(name, known) || names}`);
    } else if (!shapes.some(({ rules }) => rules.includes(name)))
      at.error('rule', `rule \`${name}\` scrapes nothing, so this output would get no items from it`);
  }
  const chosen = shapes.filter(({ rules }) => toList(rule).some((name) => rules.includes(name)));
  return chosen.length > 0 ? chosen : shapes;
}

/** Which items an output takes: its `rule`, `when` and `changed`. */
export function compileRouting(
  { rule, when, changed }: RoutingKeys,
  shapes: ItemShape[],
  spiderPath: SpiderPath,
): Routing {
  const columns = columnsOf(narrow(rule, shapes, spiderPath.at('rule')));
  const fields = columns.map(({ name }) => name);
  const names = rule === undefined ? undefined : new Set(toList(rule));
  const test = when && compileCondition(when, fields, spiderPath.at('when'), columns);
  const routing: Routing = { columns };
  if (names || test)
    routing.accepts = (entry) => (!names || entry.rules.some((name) => names.has(name))) && (!test || test(entry.item));
  if (changed !== undefined) routing.changedBy = compileFieldNames(changed, fields, spiderPath.at('changed'));
  return routing;
}
