import { expect, test } from 'vitest';
import { crawl, ROOT } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { serve } from '../support/site.ts';

test('the price watch alerts only on the day that the shop changes, and keeps a history', async () => {
  const hook = await serve({ '/': 'ok' });
  const scratch = folder();
  const alerts = [];
  for (const day of ['monday', 'tuesday', 'tuesday']) {
    const args = ['run', `${ROOT}spiders/price-watch.yaml`, '-a', `hook=${hook.url}/`, '-a', `day=${day}`];
    const { code, stderr } = await crawl(args, { cwd: scratch.dir });
    expect([code, stderr]).toEqual([0, expect.not.stringContaining('warning')]);
    alerts.push(hook.requests.splice(0).map(({ body }) => body));
  }
  const changes = /^price-watch: 2 changed, 1 added, 1 removed\n\n~ Blue kettle \(K-204\)\n {4}price: 19.99 → 17.49\n/;
  expect(alerts).toEqual([[], [expect.stringMatching(changes)], []]);
  expect(scratch.read('price-history.csv').match(/^K-204.*/gm)).toEqual([
    'K-204,Blue kettle,19.99,In stock',
    'K-204,Blue kettle,17.49,In stock',
  ]);
});
