import { PassThrough } from 'node:stream';
import { expect } from 'vitest';
import { stringifyJson } from '../../src/core/json.ts';
import { compileOutputs } from '../../src/outputs/compile.ts';
import { folder } from '../support/folder.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

/** One shape, from a map of field names to types. */
export const shapeOf = (types, rule = 'page') => ({
  rules: [rule],
  columns: Object.entries(types).map(([name, type]) => ({ name, type })),
});

export const entriesOf = (items, firstSeq = 1) =>
  items.map((item, index) => ({
    kind: 'item',
    seq: firstSeq + index,
    item,
    json: stringifyJson(item),
    rules: ['page'],
    url: `https://site.example/p${firstSeq + index}`,
  }));

export const contextOf = (stdout = new PassThrough(), warn = () => {}) => ({
  allowPrivateNetwork: false,
  stdout,
  signal: new AbortController().signal,
  warn,
});

/** One output in a scratch folder, driven as the engine drives it. */
export function bench(entry, { files = {}, secrets = {}, types = { name: 'string', price: 'number' } } = {}) {
  const scratch = folder(files);
  const warnings = [];
  let runs = 0;
  const create = (id = `run-${runs}`) => {
    const spiderPath = spiderPathOf(
      { outputs: [entry] },
      { cwd: scratch.dir, secrets, run: { id, date: '2026-03-04' } },
    );
    const [plan] = compileOutputs([shapeOf(types)], spiderPath);
    expect(problemsOf(spiderPath)).toEqual([]);
    return plan.create(contextOf(undefined, (message) => warnings.push(message)));
  };
  /** Opens it at a saved cursor and feeds it the rest of the journal. With no `ending` it is left open, as by a kill. */
  const feed = async (journal, { from, ending, batch = 1000, id } = {}) => {
    const output = await create(id);
    const { position, rewind, through = 0 } = await output.open(from?.position);
    const cursors = [{ seq: Math.max(rewind ? 0 : (from?.seq ?? 0), through), position }];
    const rest = journal.filter(({ seq }) => seq > cursors[0].seq);
    for (let start = 0; start < rest.length; start += batch) {
      const entries = rest.slice(start, start + batch);
      cursors.push({ seq: entries.at(-1).seq, position: await output.write(entries) });
    }
    if (ending) cursors.push({ seq: cursors.at(-1).seq, position: await output.close(ending, {}) });
    return JSON.parse(JSON.stringify(cursors));
  };
  /** A whole new run with these items. */
  const run = (items, ending = 'finished') => {
    runs++;
    return feed(entriesOf(items), { ending });
  };
  return { ...scratch, warnings, create, feed, run };
}
