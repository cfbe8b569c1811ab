import { expect, it } from 'vitest';
import { findBelow } from '../../../src/documents/nodes.ts';
import { tableOf } from '../../../src/extract/readers/table.ts';
import { pageOf } from './page.ts';

const read = (rows, name = 'table') =>
  tableOf(findBelow(pageOf(`<table>${rows}</table>`).tree, (element) => element.name === name));

it.each([
  [
    'spans',
    '<tr><th>A<th>B<tr><td rowspan=0>1<td>2<tr><td>3',
    [
      { A: '1', B: '2' },
      { A: '1', B: '3' },
    ],
  ],
  ['a span past the end', '<tr><th>A<th>B<tr><td colspan=2 rowspan=9>1', [{ A: '1', B: '1' }]],
  [
    'two header rows',
    '<tr><th colspan=3>Title<tr><th rowspan=2>A<th colspan=2>B<tr><th>x<th>y<tr><td>1<td>2<td>3',
    [{ A: '1', 'B x': '2', 'B y': '3' }],
  ],
  [
    'empty and equal headers',
    '<tr><td><th>A<th>A<th>A_2<tr><th>1<td>2<td>3',
    [{ column_1: '1', A: '2', A_3: '3', A_2: null }],
  ],
  ['a header in bold', '<tr><td><b>A</b><td><p><strong>B</strong><tr><td><b>1</b><td>2', [{ A: '1', B: '2' }]],
  ['no header', '<tr><th>Size<td>L', [{ column_1: 'Size', column_2: 'L' }]],
  ['a header that comes again', '<tr><th>A<tr><td>1<tr><th>A<tr><td>A', [{ A: '1' }, { A: 'A' }]],
  ['groups', '<thead><tr><td>A<tfoot><tr><td>2<tbody><tr><td>1', [{ A: '1' }, { A: '2' }]],
  ['a nested table', '<tr><th>A<tr><td><table><tr><td>1<td>2</table>', [{ A: '1 2' }]],
  ['no rows', '', []],
])('reads %s', (_name, rows, objects) => {
  expect(read(rows)).toEqual(objects);
});

it('finds the table from around it and from its body', () => {
  for (const name of ['body', 'tbody']) expect(read('<thead><tr><th>A<tbody><tr><td>1', name)).toEqual([{ A: '1' }]);
});

it('refuses spans that fill millions of cells', () => {
  expect(() => read(`<tr>${'<td colspan=1000 rowspan=0>'.repeat(9)}${'<tr>'.repeat(999)}`)).toThrow('3 million');
});
