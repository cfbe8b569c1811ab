import { describe, expect, test } from 'vitest';
import { compilePipeline } from '../../src/pipeline/compile.ts';
import { folder } from '../support/folder.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

const shape = (columns, rule = 'rule 1') => ({
  rules: [rule],
  columns: Object.entries(columns).map(([name, type]) => ({ name, type })),
});
const PRODUCT = shape({ name: 'string', price: 'number', tags: 'json' });

async function compile(steps, shapes = [PRODUCT], context = {}) {
  const spiderPath = spiderPathOf({ pipeline: steps }, context);
  const pipeline = await compilePipeline(shapes, spiderPath);
  const run = (items, from = 0) => {
    const [kept, dropped, parked, seen] = [[], [], [], new Set()];
    const pipelineContext = {
      pageUrl: 'https://shop.example/a',
      keep: (item) => kept.push(item),
      drop: (reason) => dropped.push(reason),
      isFirst: (key) => !seen.has(key) && Boolean(seen.add(key)),
      download: (item, step) => parked.push([item, step]),
    };
    for (const item of items) pipeline.run(item, pipelineContext, from);
    return { kept, dropped, parked };
  };
  const columns = pipeline.shapes.map((kind) => kind.columns.map(({ name, type }) => `${name}:${type}`).join(' '));
  return { pipeline, run, columns, problems: problemsOf(spiderPath) };
}

describe('filters', () => {
  test('require names the missing field, and 0 and false are values', async () => {
    const { run } = await compile({ require: ['name', 'price'] });
    const { kept, dropped } = run([
      { name: '', price: 1 },
      { name: 'a', price: null },
      { name: false, price: 0 },
    ]);
    expect(dropped).toEqual(['require name', 'require price']);
    expect(kept).toEqual([{ name: false, price: 0 }]);
  });

  test('require warns when it drops every item of a rule', async () => {
    const { problems } = await compile([{ require: 'price' }], [PRODUCT, shape({ name: 'string' }, 'brands')]);
    expect(problems).toEqual([expect.stringContaining('the items of brands have no `price`')]);
  });

  test('keep_if and drop_if name their fields', async () => {
    const { run } = await compile([
      { keep_if: { any: [{ price: { lt: 5 } }, { name: 'x' }] } },
      { drop_if: { price: 1 } },
    ]);
    const { kept, dropped } = run([9, 1, 2].map((price) => ({ name: 'a', price })));
    expect(dropped).toEqual(['keep_if price, name', 'drop_if price']);
    expect(kept).toEqual([{ name: 'a', price: 2 }]);
  });

  test('dedupe keeps steps apart, ignores key order, and passes items without a key', async () => {
    const { run } = await compile([{ dedupe: 'name' }, { dedupe: 'tags' }]);
    const items = [
      ['a', 'a'],
      ['a', 'b'],
      [null, null],
      [null, null],
      ['b', { x: 1, y: 2n ** 60n }],
      ['c', { y: 2n ** 60n, x: 1 }],
    ];
    const { kept, dropped } = run(items.map(([name, tags]) => ({ name, tags })));
    expect(kept.map(({ name }) => name)).toEqual(['a', null, null, 'b']);
    expect(dropped).toEqual(['dedupe name', 'dedupe tags']);
  });
});

describe('edits', () => {
  test('set fills templates once, keeps types, and sees the fields set before it', async () => {
    const set = { cost: '{{ item.price }}', label: '{{ item.name }}: {{ item.cost }}', at: '{{ page.url }}', name: 1 };
    const { run, columns } = await compile([{ set }]);
    expect(columns).toEqual(['name:integer price:number tags:json cost:number label:string at:url']);
    expect(run([{ name: '{{ run.id }}', price: 2 }]).kept).toEqual([
      { name: 1, price: 2, cost: 2, label: '{{ run.id }}: 2', at: 'https://shop.example/a' },
    ]);
  });

  test('items and columns keep the same order', async () => {
    const steps = [{ rename: { name: 'price', price: 'name' } }, { pick: ['tags', 'name', 'price'] }, { omit: 'name' }];
    const { run, columns, problems } = await compile(steps);
    expect([problems, columns]).toEqual([[], ['tags:json price:string']]);
    expect(JSON.stringify(run([{ name: 'a', price: 1, tags: [] }]).kept)).toBe('[{"tags":[],"price":"a"}]');
  });

  test('steps add no field to the items of a rule that lacks it', async () => {
    const steps = [{ transform: { tags: [{ join: '+' }] } }, { explode: 'tags' }, { pick: ['tags', 'name'] }];
    const { run, columns } = await compile(steps, [PRODUCT, shape({ name: 'string' })]);
    expect(columns).toEqual(['tags:unknown name:string', 'name:string']);
    expect(run([{ name: 'a' }, { name: 'b', tags: [1, 2] }]).kept).toEqual([{ name: 'a' }, { tags: '1+2', name: 'b' }]);
  });

  test('explode gives items of their own, and one for an empty list', async () => {
    const { run } = await compile([{ explode: 'tags' }, { set: { name: '{{ item.name }}!' } }]);
    expect(
      run([
        { name: 'a', tags: [1, 2] },
        { name: 'b', tags: [] },
      ]).kept,
    ).toEqual([
      { name: 'a!', tags: 1 },
      { name: 'a!', tags: 2 },
      { name: 'b!', tags: null },
    ]);
  });

  test('steps that double a value or the items come to an end', async () => {
    const doubling = await compile(Array(60).fill({ set: { name: '{{ item.name }}{{ item.name }}' } }));
    expect(doubling.run([{ name: 'a' }]).dropped).toEqual(['set name: too large']);
    const splits = Array(6)
      .fill([{ set: { tags: '{{ item.name }}' } }, { explode: 'tags' }])
      .flat();
    const { kept, dropped } = (await compile(splits)).run([{ name: Array(100).fill(0) }]);
    expect(kept.length).toBeLessThan(1_000_000);
    expect(dropped).toContain('explode tags: too many');
  });

  test.for([
    [[{ require: 'nmae' }], 'pipeline.0.require: unknown field `nmae`; did you mean `name`?'],
    [[{ omit: 'name' }, { dedupe: ['name'] }], 'pipeline.1.dedupe.0: unknown field `name`'],
    [[{ rename: { name: 'title' } }, { set: { a: '{{ item.name }}' } }], 'pipeline.1.set.a: unknown field `name`'],
    [[{ pick: ['prise'] }, { require: 'prise' }], 'pipeline.0.pick.0: unknown field `prise`'],
    [[{ rename: { name: 'price' } }], 'two fields would be named `price`'],
    [[{ rename: { name: '__proto__' } }], '`__proto__` cannot be'],
    [[{ pick: 'tags.0' }], 'this step takes whole fields'],
    [[{ set: { a: '{{ secrets.token }}' } }], 'a secret can be sent in a request, but not used here'],
    [[{ download: { field: 'name', to: '../out' } }], 'leads outside the working directory'],
  ])('%j is one error', async ([steps, message]) => {
    expect((await compile(steps)).problems).toEqual([expect.stringContaining(message)]);
  });
});

test('download sets an item aside, and it comes back at the next step', async () => {
  const { dir, at } = folder();
  const steps = [
    { require: 'name' },
    { download: { field: 'name', to: 'files', max_size: '1KB' } },
    { pick: 'name_file' },
  ];
  const { pipeline, run, columns } = await compile(steps, [PRODUCT], { cwd: dir });
  expect([...pipeline.downloads]).toEqual([
    [1, { field: 'name', into: 'name_file', folder: at('files'), maxBytes: 1024 }],
  ]);
  expect(columns).toEqual(['name_file:json']);
  expect(run([{ name: 'a' }])).toEqual({ kept: [], dropped: [], parked: [[{ name: 'a' }, 1]] });
  expect(run([{ name: 'a', name_file: 1 }], 2).kept).toEqual([{ name_file: 1 }]);
});

describe('validate', () => {
  test('drops by the field that fails', async () => {
    const properties = {
      name: { pattern: '^(a+)+$' },
      price: { $ref: '#/$defs/price' },
      tags: { uniqueItems: true, items: { pattern: '^b', format: 'email' } },
    };
    const validate = { properties, $defs: { price: { type: 'integer', minimum: 0 } } };
    const { run, problems } = await compile([{ validate }]);
    const good = { name: 'aa', price: 2n ** 60n, tags: ['b@shop.example'] };
    const bad = [{ name: `${'a'.repeat(100)}!` }, { price: -1 }, { tags: [{}, {}] }, { tags: ['b'] }];
    expect(problems).toEqual([]);
    expect(run([good, ...bad])).toMatchObject({
      kept: [good],
      dropped: ['validate name', 'validate price', 'validate tags', 'validate tags'],
    });
  });

  test('reads the draft that the schema names', async () => {
    const $schema = 'https://json-schema.org/draft/2020-12/schema';
    const { run } = await compile([{ validate: { $schema, properties: { tags: { prefixItems: [{ const: 1 }] } } } }]);
    expect(run([{ tags: [1] }, { tags: [2] }]).kept).toEqual([{ tags: [1] }]);
  });

  const doubling = Array.from({ length: 40 }, (_, n) => ({ allOf: Array(2).fill({ $ref: `#/$defs/${n + 1}` }) }));
  test.for([
    [{ $ref: 'https://schemas.example/item.json' }, 'validate.$ref: a `$ref` must name a part of this schema'],
    [{ allOf: [{ $ref: '#' }] }, 'leads back to itself'],
    [{ $ref: '#/$defs/0', $defs: { ...doubling, 40: {} } }, 'too large'],
    [{ $async: true }, '`$async` is not supported'],
    [{ properties: { name: { pattern: '(?=a)' } } }, 'validate.properties.name.pattern: invalid regex'],
    [
      { properties: { price: { minimun: 1 } } },
      'price.minimun: unknown JSON Schema keyword `minimun`; did you mean `minimum`?',
    ],
    [{ properties: { price: { type: 'float' } } }, 'validate.properties.price.type: in a JSON Schema, this must be'],
    [{ properties: { name: { format: 'phone' } } }, 'unknown format "phone"'],
    [{ required: ['prise'] }, 'did you mean `price`?'],
  ])('refuses schema %#', async ([validate, message]) => {
    expect((await compile([{ validate }])).problems).toEqual([expect.stringContaining(message)]);
  });
});
