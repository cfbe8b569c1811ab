import { expect, test } from 'vitest';
import { parseHtml } from '../../../src/documents/body.ts';
import { compileSelector } from '../../../src/fetch/login/compile.ts';
import { spiderPathOf } from '../../support/spider-path.ts';

test("a login's selector cannot hold up the crawl", () => {
  const tree = parseHtml('<div>'.repeat(1500) + '<p>'.repeat(3000), 2000);
  const costly = compileSelector(
    ':has(* * * :nth-child(n of :has(b))), div:has(div:has(div:contains(x)))',
    spiderPathOf({}),
    20,
  );
  expect(() => costly.first(tree, false)).toThrow('took over 20ms');
  expect(compileSelector('p', spiderPathOf({})).all(tree, false)).toHaveLength(3000);
});
