import { expect, test } from 'vitest';
import { point } from '../../src/monitor/metrics/line-protocol.ts';
import { project } from '../support/command.ts';
import { freePort } from '../support/servers.ts';
import { respond, serve } from '../support/site.ts';
import { endlessSite, eventually } from './support.ts';

test('no text breaks out of its tag or field', () => {
  expect(point('m', { 'a b': 'x,y=\nz\\', empty: '' }, { text: 'say "hi"\\\n', n: 1.5 }, 7)).toBe(
    'm,a\\ b=x\\,y\\=\\ z/ text="say \\"hi\\"\\\\ ",n=1.5 7\n',
  );
});

test('counters are served and written while the run lasts, and what InfluxDB missed is sent later', async () => {
  const site = await endlessSite();
  const influx = await serve({ '*': respond(503) });
  const port = await freePort();
  const influxdb = {
    url: influx.url,
    org: 'my org',
    bucket: 'b',
    token: 't0ken',
    interval: '1s',
    tags: { env: 'test' },
  };
  const running = project({ start_urls: `${site.url}/0`, metrics: { prometheus: port, influxdb } }).run();
  await eventually(() => influx.requests.length).toBeGreaterThan(1);
  const text = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  expect(text).toMatch(/^spiderfile_responses_total\{spider="test",status="200"\} [1-9]/m);
  expect((await fetch(`http://127.0.0.1:${port}/`)).status).toBe(404);

  const missed = influx.requests.length;
  influx.routes['*'] = respond(204);
  site.end();
  const { code, stderr, summary } = await running;
  expect([code, stderr.match(/InfluxDB .* failed/g).length]).toEqual([0, 1]);
  expect(influx.requests[0]).toMatchObject({
    path: '/api/v2/write?org=my+org&bucket=b&precision=ms',
    headers: { authorization: 'Token t0ken' },
  });
  const written = influx.requests.slice(missed).reduce((all, { body }) => all + body, '');
  expect(written).toMatch(/^spiderfile_events,env=test,event=start,spider=test .*event=end.*status="finished"/s);
  expect(written).toContain(`spiderfile,env=test,spider=test run="${summary.run}",pages=${summary.pages},`);
});
