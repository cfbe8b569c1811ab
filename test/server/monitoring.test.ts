import { once } from 'node:events';
import http from 'node:http';
import { expect, test, vi } from 'vitest';
import { servedApi } from './stored-runs.ts';

vi.mock('../../src/server/child.ts', async (original) => ({ ...(await original()), startCrawl: vi.fn() }));

async function statusOf(url, headers = {}) {
  const [response] = await once(http.get(url, { headers }), 'response');
  return response.resume().statusCode;
}

test('/healthz needs neither the token nor a known host, and /metrics is checked like the API', async () => {
  const [locked, open] = [await servedApi({}, { token: 'sesame' }), await servedApi()];
  const host = { host: 'crawler.example' };
  expect(
    await Promise.all([
      statusOf(`${locked.url}healthz`),
      statusOf(`${open.url}healthz`, host),
      statusOf(`${locked.url}metrics`, { ...host, authorization: 'Bearer sesame' }),
      statusOf(`${locked.url}metrics`),
      statusOf(`${open.url}metrics`, host),
    ]),
  ).toEqual([200, 200, 200, 401, 403]);
  locked.supervisor.close();
  expect(await statusOf(`${locked.url}healthz`)).toBe(503);
});

test("/metrics has the outcome of each spider's last run", async () => {
  const { url, addRun } = await servedApi();
  const lines = async () => (await (await fetch(`${url}metrics`)).text()).split('\n');
  expect(await lines()).not.toContainEqual(expect.stringMatching(/^spiderfile_last_run_items/));
  addRun([{ n: 1 }, { n: 2 }]);
  addRun([{ n: 1 }], { status: 'failed', reason: 'incomplete', endedAt: 9000, losses: { page: 4 } });
  expect(await lines()).toEqual(
    expect.arrayContaining([
      'spiderfile_problems 0',
      'spiderfile_spider_state{spider="shop",state="idle"} 1',
      'spiderfile_last_run_status{spider="shop",status="failed"} 1',
      'spiderfile_last_run_status{spider="shop",status="finished"} 0',
      'spiderfile_last_run_complete{spider="shop"} 0',
      'spiderfile_last_run_items{spider="shop"} 1',
      'spiderfile_last_run_lost{spider="shop"} 4',
      'spiderfile_last_run_end_timestamp_seconds{spider="shop"} 9',
      'spiderfile_last_finished_timestamp_seconds{spider="shop"} 3.5',
    ]),
  );
});
