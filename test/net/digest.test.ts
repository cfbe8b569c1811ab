import { expect, test } from 'vitest';
import { DigestSigner } from '../../src/net/digest.ts';

// The example of RFC 7616, 3.9.1.
const MUFASA = { user: 'Mufasa', password: 'Circle of Life' };
const CNONCE = 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ';
const challenge = (algorithm) =>
  `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", opaque="FQhe/qaU925kfnzjCev0ciny7QMkPqMAFRtzCUYo5tdS"`;
const signerOf = (header) => DigestSigner.from({ 'www-authenticate': header }, MUFASA);
const GET = { method: 'GET', path: '/dir/index.html' };

test.each([
  [`Basic realm="a, Digest", ${challenge('MD5')}`, '8ca523f5e9506fed4657c9700eebdbec'],
  [[challenge('MD5'), challenge('SHA-256')], '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
])("the strongest challenge gets the standard's answer", (header, response) => {
  const signer = signerOf(header);
  expect(signer.sign(GET, CNONCE)).toContain(`response="${response}", opaque="FQhe/`);
  expect(signer.sign(GET, CNONCE)).toContain('nc=00000002, qop=auth,');
});

test.each(['Basic realm="a"', challenge('SHA-1'), 'Digest realm="no nonce"', undefined])('%s gets none', (header) => {
  expect(signerOf(header)).toBeUndefined();
});

// What curl 7.88 answers to the same challenge.
test.each([
  ['MD5-sess', 'OGYxYTBkNDI5ZmE2Yjc4OGE2ZWNjMzcxNjIxODA1ZGI=', 'cc4ddcce9f7d57b25f66221b59692233'],
  [
    'SHA-256-sess',
    'ODk1ODFhYThiM2UyZGRlOGZjOGE5YjZjZTg5MDZlZDU=',
    '48a83f1cb3b7f99aa8a6282ae7cacc2f93cc3c123c921c0937df9487d5f871ca',
  ],
])('%s is answered as curl answers it', (algorithm, cnonce, response) => {
  expect(signerOf(challenge(algorithm)).sign(GET, cnonce)).toContain(`response="${response}"`);
});

// The example of RFC 7616, 3.9.2. The hashes printed there are of SHA-512 cut short, so these are the corrected ones.
test('SHA-512-256 hides a name in UTF-8', () => {
  const header =
    'Digest realm="api@example.org", qop="auth", algorithm=SHA-512-256, nonce="5TsQWLVdgBdmrQ0XsxbDODV+57QdFR34I9HAbC/RVvkK", charset=UTF-8, userhash=true';
  const signer = DigestSigner.from({ 'www-authenticate': header }, { user: 'Jäsøn Doe', password: 'Secret, or not?' });
  const answer = signer.sign({ method: 'GET', path: '/doe.json' }, 'NTg6RKcb9boFIAS3KrFK9BGeh+iDa/sm6jUMp2wds69v');
  expect(answer).toContain('username="793263caabb707a56211940d90411ea4a575adeccb7e360aeb624ed06ece9b0b"');
  expect(answer).toContain('response="3798d4131c277846293534c3edc11bd8a5e4cdcbff78b05db9d95eeb1cec68a5"');
});
