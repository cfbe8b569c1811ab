import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { UsageError } from '../../src/core/errors.ts';
import { commandLineOutputs, compileOutputs } from '../../src/outputs/compile.ts';
import { folder } from '../support/folder.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';
import { contextOf, entriesOf, shapeOf } from './harness.ts';

const SHAPES = [shapeOf({ name: 'string', price: 'number' }, 'product'), shapeOf({ text: 'string' }, 'review')];
const rules = [{ name: 'product' }, { name: 'review' }, { name: 'list' }];

function compiled(outputs, keys = {}, context = {}) {
  const scratch = folder();
  const where = { cwd: scratch.dir, file: scratch.at('spider.json'), ...context };
  const spiderPath = spiderPathOf({ outputs, rules, ...keys }, where);
  return { ...scratch, plans: compileOutputs(SHAPES, spiderPath), problems: problemsOf(spiderPath) };
}

async function writeWith(plan, items) {
  const output = await plan.create(contextOf());
  await output.open(undefined);
  await output.write(entriesOf(items));
  await output.close('finished');
}

test('with no outputs, items go to standard output', () => {
  expect(compiled(undefined).plans).toMatchObject([{ label: 'standard output', kinds: ['item'], overwrites: false }]);
});

test('names are templates, and every label is unique', () => {
  const outputs = ['{{ spider.name }}-{{ run.date }}.csv', { warc: 'a.warc.gz' }, 'a.db', { sqlite: 'a.db' }];
  const { plans, problems } = compiled(outputs);
  expect(problems).toEqual([]);
  expect(plans.map(({ label }) => label)).toEqual([
    'test-2026-03-04.csv',
    'a.warc.gz',
    'table test in a.db',
    'table test in a.db (2)',
  ]);
  expect(plans[1].kinds).toEqual(['response']);
});

test('a name that a required param completes is not judged while validating', () => {
  expect(compiled('{{ params.out }}', { params: { out: null } }).problems).toEqual([]);
});

test('`rule` and `when` pick the items, and `rule` the columns', async () => {
  const { plans, read } = compiled({ file: 'o.csv', rule: 'product', when: { price: { gt: 5 } }, changed: 'name' });
  const accepts = (rule, price) => plans[0].accepts({ rules: ['list', rule], item: { price } });
  expect([accepts('product', 6), accepts('product', 5), accepts('review', 6)]).toEqual([true, false, false]);
  expect(plans[0].changedBy).toEqual(['name']);
  await writeWith(plans[0], [{ name: 'a', price: 6 }]);
  expect(read('o.csv')).toBe('name,price\na,6\n');
});

test.each([
  [['o.cvs'], 'outputs.0: cannot tell the format of `o.cvs` from its extension; did you mean `.csv`?'],
  [['o.csv', { file: './o.csv' }], 'outputs.1.file: two outputs write to `./o.csv`'],
  [['-', { file: '-', format: 'csv' }], 'outputs.1.file: two outputs write to standard output'],
  [[{ file: 'a.db', format: 'csv' }, { sqlite: 'a.db' }], 'outputs.1.sqlite: two outputs write to `a.db`'],
  [['o.csv', 'o.partial.csv'], 'outputs.1: `o.partial.csv` and another output differ only by'],
  ['spider.json', 'outputs: `spider.json` is the spider file itself'],
  ['../o.csv', 'outputs: `../o.csv` leads outside the working directory'],
  ['{{ secrets.key }}.csv', 'outputs: unknown template name `secrets.key`'],
  ['o.parquet.gz', 'the parquet format cannot be gzipped'],
  [{ file: 'o.json.gz', mode: 'append' }, 'outputs.file: `o.json.gz` cannot be appended to'],
  [{ file: 'o.json', escape_formulas: false }, 'outputs.escape_formulas: `escape_formulas` is only for CSV and TSV'],
  [{ file: 'o.csv', rule: ['prodcut'] }, 'outputs.rule.0: unknown rule `prodcut`; did you mean `product`?'],
  [{ file: 'o.csv', rule: 'list' }, 'outputs.rule: rule `list` scrapes nothing'],
  [{ sqlite: 'o.db', rule: 'review', when: { price: 1 } }, 'outputs.when.price: unknown field `price`'],
  [{ folder: 'out', field: 'txet' }, 'outputs.field: unknown field `txet`; did you mean `text`?'],
  [{ folder: 'out', field: 'text', name: '../{{ item.name }}' }, 'outputs.name: a name stays inside the folder'],
])('reports %j', (outputs, problem) => {
  expect(compiled(outputs).problems).toEqual([expect.stringContaining(problem)]);
});

test('`once` warns of an overwritten output only', () => {
  const { problems } = compiled(['a.csv', { file: 'b.csv', mode: 'append' }, '-'], { rules: [{ once: true }] });
  expect(problems).toEqual([expect.stringMatching(/^outputs\.0: `once` skips .* `a\.csv`/)]);
});

describe('the command line', () => {
  const plansFor = (files, cwd) =>
    commandLineOutputs(
      files.map((file) => ({ file, mode: 'overwrite' })),
      SHAPES,
      spiderPathOf({}, { cwd }).context,
    );

  test('takes any path, `FILE:FORMAT` and every extension, and writes through a link', async () => {
    const scratch = folder({ 'in/keep': '', real: 'old' });
    fs.symlinkSync(scratch.at('real'), scratch.at('link.JL'));
    for (const plan of plansFor(['../o.txt:csv', '../link.JL'], scratch.at('in')))
      await writeWith(plan, [{ name: 'a' }]);
    expect([scratch.read('o.txt'), scratch.read('real')]).toEqual(['name,price,text\na,,\n', '{"name":"a"}\n']);
    const more = ['a.ndjson.gz', 'a.rss', 'a.warc.gz', 'a.sqlite', '/dev/stdout', '/dev/null'];
    expect(plansFor(more, scratch.dir).map((plan) => plan.overwrites)).toEqual([true, true, true, true, false, false]);
  });

  test.each([[['o.ods']], [['o']], [['a.csv', './a.csv']], [['-:sqlite']], [['{{ run.dat }}.csv']]])(
    'refuses %j',
    (files) => {
      expect(() => plansFor(files, folder().dir)).toThrow(UsageError);
    },
  );
});
