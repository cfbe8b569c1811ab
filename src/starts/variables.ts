// Expands the variables of `for` into all their combinations.
import { isObject, toText } from '../core/json.ts';
import { count } from '../core/units.ts';
import type { RowsFile, Variables } from '../spec/spider.generated.ts';
import type { Scalar, SpiderPath } from '../spec/spider-path.ts';
import { fillConstants, namesIn } from '../spec/template.ts';
import { compileRange } from './ranges.ts';

/** By the name that a template uses, such as `n` or `p.lat`. */
export type VariableValues = Record<string, Scalar>;

/** A `for` variable. Its values are worked out one at a time, so a range of any size takes no memory. */
export interface Variable {
  name: string;
  /** What templates may call its values. */
  names: string[];
  size: number;
  at(index: number): VariableValues;
}

type WrittenList = Extract<Variables[string], unknown[]>;

/** Templates have these groups of names already. */
const GROUPS = ['params', 'secrets', 'lookups', 'item', 'run', 'spider'];

function compileList(name: string, written: WrittenList, spiderPath: SpiderPath): Variable {
  const filled = (value: Scalar, at: SpiderPath) => (typeof value === 'string' ? fillConstants(value, at) : value);
  const entries = spiderPath.each(written).map(([entry, at]): VariableValues => {
    if (typeof entry !== 'object') return { [name]: filled(entry, at) };
    return Object.fromEntries(
      Object.entries(entry).map(([key, value]) => [`${name}.${key}`, filled(value, at.at(key))]),
    );
  });
  const names = [...new Set(entries.flatMap(Object.keys))];
  const odd = written.findIndex((entry) => isObject(entry) !== isObject(written[0]));
  const short = entries.findIndex((entry) => Object.keys(entry).length < names.length);
  if (odd >= 0) spiderPath.at(odd).error('value', 'a list holds either values or maps, but not both');
  else if (short >= 0) {
    const lacking = names.find((key) => !Object.hasOwn(entries[short] ?? {}, key))?.slice(name.length + 1);
    spiderPath.at(short).error('value', `this map lacks \`${lacking}\`, which another one has; write "" for no value`);
  }
  return { name, names, size: entries.length, at: (index) => entries[index] ?? {} };
}

/** Only the columns that the entry's templates name are read. */
async function compileFile(name: string, { file }: RowsFile, entry: object, spiderPath: SpiderPath): Promise<Variable> {
  const names = namesIn(entry).filter((used) => used.startsWith(`${name}.`));
  const unread = { name, names: names.length > 0 ? names : [`${name}.COLUMN`], size: 1, at: () => ({}) };
  if (names.length === 0) return unread;
  const headings = names.map((used) => used.slice(name.length + 1));
  const { tables = {} } = spiderPath.context;
  const key = `file:${JSON.stringify([file, ...headings])}`;
  const read = async () => (await import('./table-file.ts')).readTableFile(file, headings, spiderPath);
  const rows = tables[key] ?? (await read())?.rows.map(({ cells }) => cells);
  if (!rows) return unread;
  tables[key] = rows;
  const at = (index: number) => Object.fromEntries(names.map((used, column) => [used, toText(rows[index]?.[column])]));
  return { name, names, size: rows.length, at };
}

export const countCombinations = (variables: readonly Variable[]): number =>
  variables.reduce((product, { size }) => product * size, 1);

/** The variables of a start entry or a follow entry. `spiderPath` is that of its `for`. */
export async function compileVariables(
  entry: { for?: Variables },
  mostRequests: number,
  spiderPath: SpiderPath,
): Promise<Variable[]> {
  const variables: Variable[] = [];
  for (const [name, values] of Object.entries(entry.for ?? {})) {
    const at = spiderPath.at(name);
    let variable: Variable;
    if (Array.isArray(values)) variable = compileList(name, values, at);
    else
      variable =
        'file' in values ? await compileFile(name, values, entry, at.at('file')) : compileRange(name, values, at);
    if (GROUPS.includes(name) && !variable.names.includes(name))
      spiderPath.atKey(name).error('conflict', `\`${name}.\` means something else in a template; choose another name`);
    variables.push(variable);
  }
  if (countCombinations(variables) > mostRequests) {
    const hint = 'to go on until the last page, use `paginate`';
    spiderPath.error('value', `\`for\` gives more than ${count(mostRequests, 'request')}; ${hint}`);
  }
  return variables;
}

/** Whether a template's name is one of this variable's. */
export const isNameOf = ({ name }: Variable, used: string): boolean => used === name || used.startsWith(`${name}.`);

/** Reports each variable that none of the templates' `names` uses. `spiderPath` is that of `for`. */
export function checkUsed(variables: readonly Variable[], names: readonly string[], spiderPath: SpiderPath): void {
  for (const variable of variables) {
    if (names.some((used) => isNameOf(variable, used))) continue;
    const hint = `write \`{{ ${variable.names[0]} }}\` in the URL, a header or the body`;
    spiderPath
      .atKey(variable.name)
      .error('template', `\`${variable.name}\` is never used, so its requests are all the same; ${hint}`);
  }
}

/** Every combination of values. The last variable changes fastest, as in nested loops. */
export function* combinations(variables: readonly Variable[]): Generator<VariableValues> {
  const total = countCombinations(variables);
  for (let number = 0; number < total; number++) {
    const values: VariableValues = Object.create(null);
    let period = total;
    for (const { size, at } of variables) {
      period /= size;
      Object.assign(values, at(Math.floor(number / period) % size));
    }
    yield values;
  }
}
