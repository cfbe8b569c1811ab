// Expands the `for` variables of a start URL into all their combinations.
import { DEFAULTS } from '../spec/defaults.generated.ts';
import type { Range, StartRequest } from '../spec/spider.generated.ts';
import type { Scalar, SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate, fillConstants } from '../spec/template.ts';

/** A `for` variable. Its values are worked out one at a time, so a range of any size takes no memory. */
export interface Variable {
  name: string;
  size: number;
  at(index: number): Scalar;
}

function compileBound(written: number | string, spiderPath: SpiderPath): number | undefined {
  const template = compileTemplate(String(written), {}, spiderPath);
  if (!template.fixed) return undefined;
  const text = template.text().trim();
  if (!/^[-+]?\d+$/.test(text)) spiderPath.error('value', `\`${text}\` is not a whole number`);
  else if (!Number.isSafeInteger(Number(text))) spiderPath.error('value', 'a range has numbers of at most 15 digits');
  else return Number(text);
  return undefined;
}

function compileRange(name: string, range: Range, spiderPath: SpiderPath): Variable {
  const from = compileBound(range.from, spiderPath.at('from'));
  const to = compileBound(range.to, spiderPath.at('to'));
  const step = range.step ?? DEFAULTS.range.step;
  if (step === 0) spiderPath.at('step').error('value', '`step` must not be 0');
  else if (from !== undefined && to !== undefined) {
    const size = Math.floor((to - from) / step) + 1;
    if (size > 0) return { name, size, at: (index) => from + index * step };
    const hint = step > 0 ? 'to count down, give a negative `step`' : 'a negative `step` counts down';
    spiderPath.error('value', `there are no numbers from ${from} to ${to}; ${hint}`);
  }
  // One value lets the rest of the entry be checked.
  return { name, size: 1, at: () => from ?? 1 };
}

function compileList(name: string, written: Scalar[], spiderPath: SpiderPath): Variable {
  const values = written.map((value, index) =>
    typeof value === 'string' ? fillConstants(value, spiderPath.at(index)) : value,
  );
  return { name, size: values.length, at: (index) => values[index] ?? '' };
}

export function compileVariables(written: StartRequest['for'], spiderPath: SpiderPath): Variable[] {
  return Object.entries(written ?? {}).map(([name, values]) =>
    Array.isArray(values)
      ? compileList(name, values, spiderPath.at(name))
      : compileRange(name, values, spiderPath.at(name)),
  );
}

export const countCombinations = (variables: readonly Variable[]): number =>
  variables.reduce((product, { size }) => product * size, 1);

/** Every combination of values. The last variable changes fastest, as in nested loops. */
export function* combinations(variables: readonly Variable[]): Generator<Record<string, Scalar>> {
  const total = countCombinations(variables);
  for (let number = 0; number < total; number++) {
    const values: Record<string, Scalar> = Object.create(null);
    let period = total;
    for (const { name, size, at } of variables) {
      period /= size;
      values[name] = at(Math.floor(number / period) % size);
    }
    yield values;
  }
}
