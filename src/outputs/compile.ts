// Compiles the `outputs` of a spider.
import type { ItemShape } from '../core/item.ts';
import { toList } from '../core/lists.ts';
import type { Output as WrittenOutput } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { ClaimedPaths } from './claimed-paths.ts';
import { compileOutput, kindOf } from './kinds.ts';
import { compileRouting, type RoutingKeys } from './routing.ts';
import type { OutputPlan } from './types.ts';

export { commandLineOutputs } from './command-line.ts';

/** The spider's `outputs`. With none, items go to standard output as JSON Lines. */
export function compileOutputs(shapes: ItemShape[], root: SpiderPath): OutputPlan[] {
  const { outputs, rules } = root.context.spider;
  const written = root.at('outputs').each<WrittenOutput>(toList(outputs).length > 0 ? outputs : '-');
  const claimed = new ClaimedPaths(root.context);
  const skipsOldPages = toList(rules).some(({ once }) => once);
  const labels = new Map<string, number>();
  return written.map(([source, spiderPath]) => {
    const output = typeof source === 'string' ? { file: source } : source;
    const namePath = typeof source === 'string' ? spiderPath : spiderPath.at(kindOf(output));
    const { columns, ...routing } = compileRouting(output as RoutingKeys, shapes, spiderPath);
    const plan = compileOutput(output, { columns, claimed, spiderPath, namePath });
    const isNewEachRun = 's3' in output && /\{\{\s*run\.id/.test(output.s3);
    if (skipsOldPages && plan.overwrites && !isNewEachRun) {
      const remedy = 's3' in output ? 'put `{{ run.id }}` in its name' : 'use `mode: append`';
      spiderPath.warn(
        'conflict',
        `\`once\` skips the pages of earlier runs, so overwriting \`${plan.label}\` loses their items; ${remedy}`,
      );
    }
    const count = (labels.get(plan.label) ?? 0) + 1;
    labels.set(plan.label, count);
    return { ...plan, ...routing, label: count > 1 ? `${plan.label} (${count})` : plan.label };
  });
}
