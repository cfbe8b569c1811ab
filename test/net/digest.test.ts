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
