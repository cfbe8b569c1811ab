import { expect, test } from 'vitest';
import { readJob } from '../../src/cloud/job.ts';
import { parseSpider } from '../../src/spider/load.ts';

const SPIDER = 'name: a\nstart_urls: https://a.example/\nrules: [{follow: true}]\nrate_limit: none\nlimits: {depth: 2}';

test('each layer of settings wins over the one before, under either kind of name', async () => {
  const settings = {
    job_settings: { 'limits.pages': 3, DEPTH_LIMIT: '0', LOG_LEVEL: 'WARNING' },
    spider_settings: { CLOSESPIDER_PAGECOUNT: '9', DOWNLOAD_DELAY: 0.25, CRAWL_SECRET_KEY: 'new' },
    project_settings: { ROBOTSTXT_OBEY: 'False', USER_AGENT: 'a: b #1', CRAWL_SECRET_KEY: 'old', OTHER: 1 },
    organization_settings: { CONCURRENT_REQUESTS: 4, CLOSESPIDER_TIMEOUT: 60, headers: { 'x-a': 'b' } },
    enabled_addons: [],
  };
  const job = readJob({ SHUB_SPIDER: 'a', SHUB_SETTINGS: JSON.stringify(settings) });
  expect(job).toMatchObject({ secrets: { CRAWL_SECRET_KEY: 'new' }, logLevel: 'warning', ignored: ['OTHER'] });
  const { spider } = await parseSpider(SPIDER, 'a.yaml', job);
  expect(spider.limits).toEqual({ pages: 3, time: '60000ms' });
  expect(spider).toMatchObject({
    rate_limit: { requests: 1, per: '250ms' },
    concurrency: { total: 4 },
    robots: false,
    user_agent: 'a: b #1',
    headers: { 'x-a': 'b' },
  });
});

test.each(['{"auth": hunter22}', '["hunter22"]'])('job data that is no JSON object is not repeated: %s', (text) => {
  expect(() => readJob({ SHUB_JOB_DATA: text })).toThrow(/^SHUB_JOB_DATA is not a JSON object\.$/);
});

test("an organisation's setting wins over a project's", () => {
  const settings = { organization_settings: { RETRY_TIMES: 5 }, project_settings: { RETRY_TIMES: 1 } };
  expect(readJob({ SHUB_SPIDER: 'a', SHUB_SETTINGS: JSON.stringify(settings) }).set.at(-1)).toBe('retries=5');
});
