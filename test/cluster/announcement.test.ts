import { expect, test } from 'vitest';
import { announcementOf } from '../../src/cluster/coordinator/announcement.ts';
import { readAnnouncement, readRunConfig } from '../../src/cluster/wire/readers.ts';
import { codecFor } from '../../src/cluster/worker/worker-context.ts';
import { SecretMask } from '../../src/core/secrets.ts';
import { loadSpider, planSpider } from '../../src/spider/load.ts';
import { Codec } from '../../src/state/codec.ts';
import { folder } from '../support/folder.ts';

const SPIDER = `
name: shop
secrets: [token]
start_urls: [{ file: urls.txt }]
headers: { x-key: "{{ secrets.token }}" }
rules: [{ scrape: { title: h1 } }]
outputs: [items.jsonl]
`;

test("workers are sent no secret, output or file name, and must have the spider's secrets themselves", async () => {
  const { dir, at } = folder({ 'shop.yaml': SPIDER, 'urls.txt': 'https://shop.example/a\n' });
  const env = { CRAWL_SECRET_TOKEN: 'hush-hush' };
  const run = { id: 'one', date: '2026-03-04' };
  const plan = await planSpider(await loadSpider(at('shop.yaml')), { run, cwd: dir, env });
  const codec = new Codec(new SecretMask(plan.context.secrets));
  const text = await announcementOf(plan, false, codec);
  expect(text).not.toMatch(/hush|items\.jsonl|urls\.txt/);
  const announcement = readAnnouncement(text, codec);
  expect(() => codecFor(announcement, {})).toThrow('CRAWL_SECRET_TOKEN');
  const config = readRunConfig(announcement.briefing, codecFor(announcement, env));
  expect(config).toMatchObject({
    run,
    origins: ['https://shop.example'],
    spider: { rules: [{ scrape: { title: 'h1' } }] },
  });
});
