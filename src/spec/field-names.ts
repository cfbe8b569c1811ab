// Checks that the fields which a spider names exist.
import { didYouMean } from '../core/suggest.ts';
import type { SpiderPath } from './spider-path.ts';

/** Reports a field, or a dotted path into one, that no item has. */
export function checkField(name: string, fields: readonly string[], spiderPath: SpiderPath): void {
  if (fields.some((field) => name === field || name.startsWith(`${field}.`))) return;
  const known = fields.length > 0 ? `; the fields here are ${fields.join(', ')}` : '; nothing is scraped here';
  spiderPath.error('field', `unknown field \`${name}\`${didYouMean(name, fields) || known}`);
}

/** The names in a key such as `dedupe: [a, b]`, checked against the known fields. */
export function compileFieldNames(
  names: string | string[] | undefined,
  fields: readonly string[],
  spiderPath: SpiderPath,
): string[] {
  return spiderPath.each(names).map(([name, at]) => {
    checkField(name, fields, at);
    return name;
  });
}
