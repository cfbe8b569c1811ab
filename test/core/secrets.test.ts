import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hidePasswords, SecretMask } from '../../src/core/secrets.ts';

const SEEDED = { seed: 4, numRuns: 1000 };
const secret = fc.string({ unit: fc.constantFrom(...'XYZ09 +/=&?#%"\'\\$.é😀'), minLength: 4, maxLength: 12 });

test('reveal undoes conceal, whatever markers the text already has', () => {
  const cases = fc.tuple(secret, secret).chain(([a, b]) => {
    const piece = fc.constantFrom(
      a,
      b,
      encodeURIComponent(a),
      '⟦secret:a⟧',
      '⟦secret:',
      '⟧',
      '⟦',
      'secret:',
      'a',
      ':1',
    );
    return fc.tuple(fc.constant({ a, b }), fc.array(piece));
  });
  fc.assert(
    fc.property(cases, ([secrets, parts]) => {
      const { conceal, reveal } = new SecretMask(secrets);
      expect(reveal(conceal(parts.join('')))).toBe(parts.join(''));
    }),
    SEEDED,
  );
});

test('a secret is hidden as it is spelled in text, URLs, forms and JSON', () => {
  fc.assert(
    fc.property(secret, (token) => {
      const inUrl = new URL(`https://a.example/?${encodeURIComponent(token)}`).search.slice(1);
      const inForm = new URLSearchParams({ q: token }).toString().slice(2);
      for (const spelling of [token, inUrl, inForm, JSON.stringify(token).slice(1, -1)])
        expect(new SecretMask({ token }).conceal(`<${spelling}>`)).toMatch(/^<⟦secret:token(:\d)?⟧>$/);
    }),
    SEEDED,
  );
});

test('bytes that are not UTF-8 keep all but the secret', () => {
  const hidden = new SecretMask({ token: 'hunter2' }).concealBytes(Buffer.from('\xff hunter2 \xfe', 'latin1'));
  expect(hidden.toString('latin1')).toMatch(/^\xff .secret:token. \xfe$/);
});

test.for([
  ['at postgres://me:p@ss@db.example/shop', 'at postgres://me:***@db.example/shop'],
  ['redis://:pass@db.example', 'redis://:***@db.example'],
  ['https://a.example:8080/@me', 'https://a.example:8080/@me'],
])('the password in %s', ([text, hidden]) => {
  expect(hidePasswords(text)).toBe(hidden);
});

test('a secret is hidden as the URL parser spells it in a path or a query', () => {
  const secret = "a b/c+é'{";
  const { conceal, reveal } = new SecretMask({ token: secret });
  const url = new URL(`https://a.example/${secret}?key=${secret}`).href;
  expect(conceal(url)).toMatch(/^https:\/\/a.example\/⟦secret:token:\d+⟧\?key=⟦secret:token:\d+⟧$/);
  expect(reveal(conceal(url))).toBe(url);
});
