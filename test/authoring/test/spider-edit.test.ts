import { expect, test } from 'vitest';
import { spiderWithTest } from '../../../src/authoring/test/spider-edit.ts';
import { folder } from '../../support/folder.ts';

const ENTRY = { url: 'https://a.example/?a=1', response: 'r', expected: 'e' };
const block = (margin) => `${margin}- url: ${ENTRY.url}\n${margin}  response: r\n${margin}  expected: e`;
const edit = (content, index = 0, entry: typeof ENTRY & Record<string, unknown> = ENTRY) =>
  spiderWithTest(folder().write('s.yaml', content), 's.yaml', entry, index);

test.each([
  ['a: 1 # one\n# end\n', 0, `a: 1 # one\n# end\ntests:\n${block('  ')}\n`],
  ['a: 1', 0, `a: 1\ntests:\n${block('  ')}`],
  ['a: 1\n\nrules:\n- b: 1\n', 0, `a: 1\n\nrules:\n- b: 1\n\ntests:\n${block('')}\n`],
  ['---\na: |\n  text\n...\n', 0, `---\na: |\n  text\ntests:\n${block('  ')}\n...\n`],
  ['a: &x [1]\nb: *x\n', 0, `a: &x [1]\nb: *x\ntests:\n${block('  ')}\n`],
  ['  a: 1\n', 0, `  a: 1\n  tests:\n${block('    ')}\n`],
  ['tests: [] # none\na: 1\n', 0, `tests: # none\n${block('  ')}\na: 1\n`],
  ['tests:\n- url: u # why\n\n# next\na: 1\n', 1, `tests:\n- url: u # why\n${block('')}\n\n# next\na: 1\n`],
  ['tests:\n  url: u\n  rule: x\na: 1\n', 1, `tests:\n  - url: u\n    rule: x\n${block('  ')}\na: 1\n`],
  ['tests: [{ url: u }]\n', 1, `tests: [{ url: u }, ${JSON.stringify(ENTRY)}]\n`],
  ['tests: { url: u }\n', 1, `tests: [{ url: u }, ${JSON.stringify(ENTRY)}]\n`],
  ['tests:\n  - url: u # why\n    response: r\n', 0, `tests:\n${block('  ').replace('\n', ' # why\n')}\n`],
  ['{\n\t"a": 1\n}\n', 0, `${JSON.stringify({ a: 1, tests: [ENTRY] }, null, '\t')}\n`],
  ['{"a":1}', 0, `{"a":1, "tests": ${JSON.stringify([ENTRY])}}`],
])('adds to %j', async (before, index, after) => {
  expect(String(await edit(before, index))).toBe(after);
  expect(String(await edit(before.replaceAll('\n', '\r\n'), index))).toBe(
    before.includes('\n') ? after.replaceAll('\n', '\r\n') : after,
  );
});

test('replaces params that are written as a block', async () => {
  const before = `tests:\n${block('  ')}\n    params:\n      a: 1\nb: 2\n`;
  expect(String(await edit(before, 0, { ...ENTRY, params: { a: 'é' } }))).toContain('      { a: "\\u00e9" }\nb: 2\n');
});

test.each([
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(text, 'latin1'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
])('keeps the encoding (%#)', async (encode) => {
  expect(await edit(encode('a: café\n'))).toEqual(encode(`a: café\ntests:\n${block('  ')}\n`));
});

test('refuses an edit that an anchor would spread', async () => {
  await expect(edit('x-all: &all\n  - url: u\ntests: *all\n', 1)).rejects.toThrow('without changing something else');
});
