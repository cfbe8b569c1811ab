import { expect, test } from 'vitest';
import { checkAccess } from '../../src/server/access.ts';

const host = 'localhost:7480';
const basic = (pair) => `Basic ${Buffer.from(pair).toString('base64')}`;

function statusOf(headers, token) {
  try {
    checkAccess(headers, token);
    return 200;
  } catch (error) {
    return error.status;
  }
}

test.each([
  [{ host }, 200],
  [{ host: '127.0.0.1:9000' }, 200],
  [{ host: '[::1]:7480', origin: 'http://[::1]:7480' }, 200],
  [{ host, 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }, 200],
  [{}, 403],
  [{ host: 'rebound.example:7480' }, 403],
  [{ host: '127.0.0.1.rebound.example' }, 403],
  [{ host, origin: 'http://localhost:3000' }, 403],
  [{ host, origin: 'null' }, 403],
  [{ host, 'sec-fetch-site': 'same-site', 'sec-fetch-dest': 'script' }, 403],
])('without a token, %j gets %i', (headers, status) => expect(statusOf(headers, undefined)).toBe(status));

test.each([
  [{ host: 'crawls.example', authorization: 'Bearer a:b' }, 200],
  [{ host: 'crawls.example', origin: 'https://crawls.example', authorization: basic('anyone:a:b') }, 200],
  [{ host }, 401],
  [{ host, authorization: 'Bearer a' }, 401],
  [{ host, authorization: basic('a:b') }, 401],
  [{ host, origin: 'https://other.example', authorization: 'Bearer a:b' }, 403],
])('with a token, %j gets %i', (headers, status) => expect(statusOf(headers, 'a:b')).toBe(status));
