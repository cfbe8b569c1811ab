import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileMatch, covers } from '../../../src/urls/match.ts';
import { spiderPathOf } from '../../support/spider-path.ts';
import { planOf, problemsIn, SITE } from '../extracting.ts';

const scrape = { title: 'h1' };
const carry = (rule) => ({ css: 'a', carry: true, rule });
const outlines = ({ shapes }) => shapes.map(({ rules, columns }) => `${rules}: ${columns.map(({ name }) => name)}`);

test('matching, deny rules and priorities', async () => {
  const { rules } = await planOf([
    { match: ['/logout', '\\.pdf$'] },
    { name: 'named', scrape },
    { name: 'list', follow: { css: 'a', rule: 'named' }, match: '/list/\\d' },
    { scrape, priority: 5 },
  ]);
  const first = (path) => rules.find((rule) => rule.matches(SITE + path)).label;
  expect(['/a.pdf', '/a.pdf?x', '/list/1'].map(first)).toEqual(['rule 1', 'rule 4', 'list']);
  expect(rules.map(({ denies }) => denies)).toEqual([true, false, false, false]);
  expect(rules.map(({ priority }) => priority)).toEqual([0, 1, 0, 5]);
});

test('the short cuts for literal patterns agree with a regex', () => {
  const body = fc.array(fc.constantFrom('a', 'b', '/', '\\.', '.', 'a?', 'b*', '\\d', 'a|b'), { maxLength: 3 });
  const pattern = fc
    .tuple(fc.constantFrom('', '^'), body, fc.constantFrom('', '$'))
    .map((parts) => parts.flat().join(''));
  const url = fc.string({ unit: fc.constantFrom('a', 'b', '/', '.', '1'), minLength: 1, maxLength: 4 });
  const agrees = (wide, narrow, text) => {
    expect(compileMatch(wide, spiderPathOf())(text)).toBe(new RegExp(wide).test(text));
    if (covers(wide, narrow) && new RegExp(narrow).test(text)) expect(text).toMatch(new RegExp(wide));
  };
  fc.assert(fc.property(pattern, pattern, url, agrees), { seed: 1, numRuns: 3000 });
});

test('a carried row has the fields of every hop', async () => {
  const plan = await planOf([
    { name: 'list', each: 'li', scrape: { name: 'b' }, follow: carry('detail') },
    { name: 'detail', scrape: { price: 'b', name: 'h1' }, follow: carry('maker') },
    { name: 'maker', scrape: { city: 'b', of: 'i' }, follow: carry('detail') },
  ]);
  expect(outlines(plan)).toEqual(['list,detail,maker: name,price,city,of']);
  expect(plan.rules.map(({ receivesCarry }) => receivesCarry)).toEqual([false, true, true]);
  expect(plan.rules[1].carriedFields).toEqual(['price', 'name', 'city', 'of']);
});

test('a carry that names no rule may reach any that scrapes', async () => {
  const plan = await planOf([
    { match: '/book', scrape: { pages: 'b' } },
    { match: '/film', scrape: { minutes: 'b' } },
    { match: '/list', each: 'li', scrape: { name: 'b' }, follow: { css: 'a', carry: true } },
  ]);
  expect(outlines(plan)).toEqual(['rule 1: pages', 'rule 2: minutes', 'rule 3,rule 1,rule 2: name,pages,minutes']);
});

test.each([
  [[{ follow: true }, { match: '/a', scrape }], 'rules.1.match: this rule is never used'],
  [
    [
      { match: '/post', follow: true },
      { match: '/post/\\d+', scrape },
    ],
    'its URLs go to rule 1',
  ],
  [[{ match: '^/post', scrape }], 'never starts with `/`'],
  [
    [
      { name: 'a', match: 'x', scrape },
      { name: 'a', scrape },
    ],
    'rules.1.name: another rule is already named `a`',
  ],
  [[{ each: 'li', follow: true }], 'rules.0.each: nothing reads these rows'],
  [[{ follow: 'yes' }], 'write `follow: true`'],
  [[{ follow: carry('b') }, { name: 'b', follow: true }], '`b` scrapes nothing'],
  [[{ follow: { url: '/a', css: 'a' } }], '`css` cannot be used with `url`'],
  [[{ scrape, follow: { css: 'a', when: { titel: 'x' } } }], 'did you mean `title`?'],
  [[{ paginate: { next: 'a', param: 'p' } }], '`param` cannot be used with `next`'],
  [[{ paginate: { cursor: '$.a' } }], '`cursor` needs `param`'],
  [[{ paginate: { max: 3 } }], '`paginate` needs `next`'],
  [[{ paginate: { param: 'p', in: 'body' } }], 'no request of this spider has a body'],
])('reports %j', async (rules, message) => {
  expect(await problemsIn(rules)).toEqual([expect.stringContaining(message)]);
});
