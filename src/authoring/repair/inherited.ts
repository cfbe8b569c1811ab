// Finds where the fixes of a spider with `extends` go in its own file. A parent is shared, so it is never changed.
import { isDeepStrictEqual } from 'node:util';
import { type LoadedSpider, treeOf } from '../../spider/load.ts';
import { childOf, type SourceNode } from '../../spider/source.ts';
import { parseYaml } from '../../spider/yaml/parse.ts';
import { yamlValue } from '../infer/yaml-text.ts';
import { dataOf, rangeOf } from '../test/spider-edit.ts';
import { nodeAt } from './edit.ts';
import type { RepairResult } from './result.ts';

/** The index in the spider's own file of a merged rule. Such a rule has the origin of the child's part. */
function ownIndexOf({ origin }: SourceNode, own: SourceNode): number {
  if (origin && 'parent' in origin) return -1;
  const rules = childOf(own, 'rules');
  const written = rules?.kind === 'list' ? rules.items : rules ? [rules] : [];
  return written.findIndex((rule) => rangeOf(rule.origin).start === rangeOf(origin).start);
}

/** The results with their paths in the spider's own file. A fix for something inherited is only described. */
export function inOwnFile(results: RepairResult[], loaded: LoadedSpider): RepairResult[] {
  if (!loaded.parents) return results;
  const whole = treeOf(loaded);
  const own = parseYaml(loaded.text).root as SourceNode;
  return results.map((result) => {
    if (result.fix === undefined) return result;
    const rule = nodeAt(whole, result.path.slice(0, 2))?.node;
    const index = rule ? ownIndexOf(rule, own) : -1;
    const path = result.path.with(1, index);
    const [merged, written] = [nodeAt(whole, result.path)?.node, index < 0 ? undefined : nodeAt(own, path)?.node];
    if (merged && written && isDeepStrictEqual(dataOf(merged), dataOf(written))) return { ...result, path };
    const { fix, ...rest } = result;
    const advice = `write \`${yamlValue(fix)}\` there to mend every spider that extends it, or in ${loaded.file} to mend this one`;
    return { ...rest, explanation: `${rest.explanation} It is inherited from a shared file; ${advice}.` };
  });
}
