import { expect, test } from 'vitest';
import { fetcherOf } from '../fetch/support.ts';
import { serve } from '../support/site.ts';

test('time in which the event loop stood still is not held against a server', async () => {
  const site = await serve({ '/': 'ok' });
  const { fetch } = await fetcherOf({ timeout: '1s' });
  const response = fetch({ url: `${site.url}/` });
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);
  expect((await response).status).toBe(200);
});
