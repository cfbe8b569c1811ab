// Combines the defaults of a spider's params with the values from `-a`.
import { didYouMean } from '../core/suggest.ts';
import type { Spider } from '../spec/spider.generated.ts';
import type { Scalar } from '../spec/spider-path.ts';
import { readBoolean } from './schema/scalars.ts';
import { errorAt, type LocatedProblem } from './source.ts';

/** Text takes the type of the default, or gives undefined if it cannot. */
function likeDefault(value: Scalar, preset: Scalar | null): Scalar | undefined {
  if (typeof value !== 'string') return value;
  if (typeof preset === 'boolean') return /^[01]$/.test(value) ? value === '1' : readBoolean(value);
  if (typeof preset !== 'number') return value;
  if (!/^[+-]?(\d+(\.\d+)?|\.\d+)$/.test(value)) return undefined;
  // As in the file, a number that would lose digits stays as it was typed.
  return String(Number(value)) === value ? Number(value) : value;
}

/** The defaults, with the given values over them. Required params that were not given are left out. */
export function resolveParams(
  spider: Spider,
  given: Readonly<Record<string, Scalar>>,
  problems: LocatedProblem[],
): Record<string, Scalar> {
  const values = new Map(Object.entries(spider.params ?? {}));
  for (const [name, value] of Object.entries(given)) {
    const refuse = (message: string) => problems.push(errorAt('value', message, { argument: `-a ${name}` }));
    const preset = values.get(name);
    if (preset === undefined) {
      const known = values.size > 0 ? `; it has ${[...values.keys()].join(', ')}` : '; declare it under `params`';
      refuse(`the spider has no param \`${name}\`${didYouMean(name, values.keys()) || known}`);
      continue;
    }
    const typed = likeDefault(value, preset);
    if (typed !== undefined) values.set(name, typed);
    else refuse(`\`${name}\` takes ${typeof preset === 'number' ? 'a number' : 'true or false'}, like its default`);
  }
  return Object.fromEntries([...values].filter((entry): entry is [string, Scalar] => entry[1] !== null));
}
