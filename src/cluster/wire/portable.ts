// Finds the keys of a spider that workers can't run.
import { toList } from '../../core/lists.ts';
import type { Spider } from '../../spec/spider.generated.ts';

/** The keys of a spider that tie it to one machine, each with the reason. */
export function localFeatures({ local_sites, cache, pipeline, rules }: Spider): string[] {
  const actions = toList(rules).flatMap(({ render }) => (typeof render === 'object' ? toList(render.actions) : []));
  const features: [unknown, string][] = [
    [Object.keys(local_sites ?? {}).length > 0, '`local_sites` serves folders that workers do not have'],
    [cache, '`cache` keeps responses on the machine that fetched them'],
    [toList(pipeline).some((step) => 'download' in step), '`download` saves files on the machine that fetched them'],
    [actions.some((action) => 'screenshot' in action), '`screenshot` saves files on the machine that rendered them'],
  ];
  return features.flatMap(([isUsed, reason]) => (isUsed ? reason : []));
}
