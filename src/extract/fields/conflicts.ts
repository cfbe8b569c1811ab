// Reports the keys of a field that cannot be used together, as the tables of sources and options say.
import type { FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { FIELD_OPTIONS, type OptionEntry, type OptionKey } from './option-table.ts';
import { namedSources } from './source-table.ts';

type Key = keyof FieldOptions;

const ONE_SOURCE = 'a field has one source; to try several selectors, write a list';

export function checkConflicts(options: FieldOptions, spiderPath: SpiderPath): void {
  const has = (key: Key) => options[key] !== undefined;
  const refuse = (key: Key, other: Key | undefined, why: string) => {
    if (other && has(other))
      spiderPath.atKey(key).error('conflict', `\`${key}\` cannot be used with \`${other}\`: ${why}`);
  };
  const sources = namedSources(options);
  for (const { key } of sources.slice(1)) refuse(key, sources[0]?.key, ONE_SOURCE);

  const used = (Object.entries(FIELD_OPTIONS) as [OptionKey, OptionEntry][]).filter(([key]) => has(key));
  for (const [key, { needsSource }] of used) {
    if (needsSource) refuse(key, sources.find(({ allows }) => !allows.includes(key))?.key, needsSource);
  }
  const readsDate = options.type === 'date' || sources.some((source) => source.readsDate);
  for (const [key, { check }] of used) {
    check?.({
      options,
      spiderPath,
      readsDate,
      searchesRow: sources.every(({ reads }) => reads === 'scope'),
      has,
      refuseWith: (other, why) => refuse(key, other, why),
      needs(isMet, what) {
        if (!isMet) spiderPath.atKey(key).error('conflict', `\`${key}\` needs ${what}`);
      },
    });
  }
}
