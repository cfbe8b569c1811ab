import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { findChromium } from '../../src/fetch/browser/executable.ts';
import { eventually } from '../monitor/support.ts';
import { gatedSite, isAtGate, spiderFolder, until } from '../server/serving.ts';
import { parseLines } from '../support/command.ts';
import { startSmtp } from './smtp-server.ts';

test('a scheduled spider is watched in the browser, survives a kill of the server and its crawl, and reports by mail', async () => {
  const [site, smtp, spiders] = [await gatedSite(), await startSmtp(), spiderFolder()];
  const browser = await chromium.launch({ executablePath: findChromium(process.env), args: ['--disable-gpu'] });
  onTestFinished(() => browser.close());
  const tab = await browser.newPage();
  const notify = { email: 'team@shop.example', smtp: `smtp://127.0.0.1:${smtp.port}` };
  const shop = { start_urls: site.url, timeout: '3m', outputs: ['shop.jsonl'], notify };
  spiders.define('shop', { ...shop, schedule: '* * * * * *' });

  const first = await spiders.start();
  const [{ run, pid }] = (await first.when('shop', isAtGate)).runs;
  await tab.goto(first.url);
  await tab
    .locator('main')
    .getByText(/running/i)
    .first()
    .waitFor();
  await first.kill('SIGKILL');
  process.kill(pid, 'SIGKILL');
  const statuses = async () =>
    JSON.parse((await spiders.command(['status', '--json'])).stdout).map((one) => one.status);
  await eventually(statuses).toEqual(['dead']);

  // One more run may be waiting from before the kill, but no further one comes due.
  spiders.define('shop', { ...shop, schedule: '0 0 29 2 *' });
  site.open();
  const second = await spiders.start();
  await until(() => smtp.messages().length > 0);
  expect(smtp.messages()[0]).toMatchObject({
    subject: expect.stringMatching(/^shop: Finished .* 3 items/),
    text: expect.stringContaining(run),
  });
  expect(parseLines(spiders.read('shop.jsonl')).map(({ title }) => title)).toEqual(['first', 'second', 'third']);
  await tab.goto(second.url);
  await tab
    .locator('main')
    .getByText(/finished/i)
    .first()
    .waitFor();
});
