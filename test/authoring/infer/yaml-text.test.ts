import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { yamlText, yamlValue } from '../../../src/authoring/infer/yaml-text.ts';

test('any text is one line that reads back as itself', () => {
  const piece = fc.constantFrom(...'a.$ :#,[]{}\'"\\\n\t&*!|>%@`-?1\u2028\u0085\u00a0', 'null', 'true', '.inf');
  const texts = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(''));
  fc.assert(
    fc.property(texts, fc.constantFrom(undefined, '"', "'"), (text, quote) => {
      const written = `one: ${yamlText(text, false, quote)} # note\ntwo: ${yamlValue({ css: [text] })}`;
      expect(written.split('\n')).toHaveLength(2);
      expect(parse(written)).toEqual({ one: text, two: { css: [text] } });
    }),
    { numRuns: 500, seed: 1 },
  );
});
