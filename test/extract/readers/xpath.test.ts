import { expect, it } from 'vitest';
import { textOf } from '../../../src/documents/text.ts';
import { compileXPath } from '../../../src/extract/readers/xpath.ts';
import { problemsOf, spiderPathOf } from '../../support/spider-path.ts';
import { pageOf } from './page.ts';

const find = (expression, scope, xml = false) => compileXPath(expression, spiderPathOf())(scope, xml);
const shown = (found) => found.map((entry) => (typeof entry === 'object' ? `<${entry.name}>${textOf(entry)}` : entry));

const { tree } =
  pageOf(`<html lang=en-GB><dl id=d><dt>Size<dd class=a title=t>L<dt>Colour<dd>Red &amp; <b>blue</b></dl><!--note-->
  <table><tr><td>1<td>2<tr><td>3<td>4</table><template><td>hidden</template>`);

it.each([
  ['//dt[.="Colour"]/following-sibling::dd[1]', ['<dd>Red & blue']],
  ['//DT[1]', ['<dt>Size']],
  ['//dd/text()', ['L', 'Red & ']],
  ['//dd/@*', ['a', 't']],
  ['//@title/..', ['<dd>L']],
  ['//table/tbody/tr/td[last()]', ['<td>2', '<td>4']],
  ['(//td)[3]', ['<td>3']],
  ['//b/preceding::*[1]', ['<dt>Colour']],
  ['//b/ancestor::*[2]/@id', ['d']],
  ['//b/following::td[2]', ['<td>2']],
  ['//dd[2]/preceding-sibling::*', ['<dt>Size', '<dd>L', '<dt>Colour']],
  ['//b | //dt[1] | //b', ['<dt>Size', '<b>blue']],
  ['//comment()', ['note']],
  ['count(//td)', [4]],
  ['sum(//td) div 4', [2.5]],
  ['//td = 3', [true]],
  ['number(//dt)', []],
  ['normalize-space(//dd[2])', ['Red & blue']],
  ['name(id("d"))', ['dl']],
  ['count(//b[lang("en")])', [1]],
  ['//td[. > 2][1]', ['<td>3']],
])('%s', (expression, found) => {
  expect(shown(find(expression, tree))).toEqual(found);
});

it('starts from a row, which is a node of the page', () => {
  const [, row] = find('//tr', tree);
  expect(find('./td[1]', row)[0]).toBe(row.children[0]);
});

it('reads XML by its own prefixes, case and default namespace', () => {
  const feed = pageOf(
    `<feed xmlns="urn:a" xmlns:m="urn:m"><entry><Title>a<![CDATA[ & ]]>b</Title><m:pic m:w="3"/></entry></feed>`,
    'application/xml',
  ).tree;
  const expressions = [
    '/feed/entry/Title/text()',
    '//title',
    '//pic',
    '//m:pic/@m:w',
    'local-name(//m:*)',
    'namespace-uri(//m:pic)',
    'namespace-uri(/*)',
  ];
  expect(expressions.map((expression) => find(expression, feed, true))).toEqual([
    ['a & b'],
    [],
    [],
    ['3'],
    ['pic'],
    ['urn:m'],
    ['urn:a'],
  ]);
});

it.each([
  ['//a[@b', 'do not pair up'],
  ['//a[@b="c]', 'not closed'],
  ['//a[contain(., "b")]', 'did you mean `contains`'],
  ['//a[$b]', 'no variables'],
  ['//a[contains(.)]', 'takes 2 arguments'],
  ['count("a")', 'takes a path'],
  ['//a | 1', 'joins paths'],
  ['//a/sibling::b', 'not an axis'],
  ['string(.)/a', 'only follow a path'],
  ['//a/', 'ends in'],
  ['', 'syntax'],
])('refuses %s', (expression, hint) => {
  const spiderPath = spiderPathOf();
  compileXPath(expression, spiderPath);
  expect(problemsOf(spiderPath)).toEqual([expect.stringContaining(hint)]);
});

it('stays within its budget of visits on a long list', () => {
  const long = pageOf(`<dl>${'<dt>a<dd>b'.repeat(20_000)}`).tree;
  for (const path of [
    '//dt/following-sibling::dd[1]',
    '//dt/following-sibling::dd',
    '//*/../dd',
    '//dd[count(/html) = 1]',
  ]) {
    expect(find(path, long)).toHaveLength(20_000);
  }
  expect(() => find('//dt[following::nothing]', long)).toThrow('50 million');
});
