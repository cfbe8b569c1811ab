import { expect, test } from 'vitest';
import { compileMonitors } from '../../src/monitor/compile.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

const influx = (keys) => ({ metrics: { influxdb: { url: 'http://influx.example', ...keys } } });
const mail = (keys) => ({ notify: { email: 'a@shop.example', smtp: 'smtp://mail.example', ...keys } });

test.each([
  [influx({}), 'metrics.influxdb: give `database`'],
  [influx({ database: 'd', token: 't' }), 'metrics.influxdb.token: `token` is for InfluxDB 2'],
  [influx({ org: 'o' }), 'also needs `bucket` and `token`'],
  [influx({ database: 'd', password: 'p' }), 'needs `user`'],
  [influx({ database: 'd', interval: '5ms' }), 'the shortest interval'],
  [influx({ database: 'd', tags: { spider: 'x' } }), 'the tag `spider` is taken'],
  [influx({ database: 'd', url: 'influx:8086' }), 'must be a whole URL'],
  [mail({ smtp: 'smtp://mail.example?sendmail=true' }), 'notify.smtp: the SMTP URL takes no options'],
  [mail({ smtp: 'smtp://mail.example/?proxy=http://proxy.example' }), 'takes no options'],
  [mail({ smtp: 'direct://mail.example' }), 'must look like'],
  [mail({ smtp: 'mail.example:25' }), 'must look like'],
  [mail({ email: ['a@shop.example', 'b@shop.example, c@shop.example'] }), 'notify.email.1: this must be one'],
  [mail({ from: 'a@shop.example\r\nBcc: b' }), 'notify.from: this must be one'],
  [mail({ subject: '{{ run.itmes }}' }), 'did you mean `run.items`'],
  [mail({ on: 'guard' }), 'never sent'],
  [{ notify: { slack: '#alerts' } }, 'a channel needs `token`'],
  [{ notify: { slack: '#alerts', token: 't' } }, "a channel's id"],
  [{ notify: { slack: 'C123', token: 't', api_url: 'http://slack.example' } }, 'only over https'],
  [{ notify: { webhook: 'https://a.example', body: { json: '{{ item.x }}' } } }, 'unknown template name'],
])('%j', async (keys, message) => {
  const spiderPath = spiderPathOf(keys);
  await compileMonitors(spiderPath);
  expect(problemsOf(spiderPath)).toEqual([expect.stringContaining(message)]);
});

test('servers are named without their credentials, and secrets may be absent', async () => {
  const spiderPath = spiderPathOf({
    secrets: 'slack',
    metrics: { prometheus: 9410 },
    notify: [
      { email: '"Doe, J." <j@shop.example>', smtp: 'smtps://me:hunter22@mail.example' },
      { slack: '{{ secrets.slack }}' },
      { webhook: 'https://jira.example/hook/hunter22' },
    ],
  });
  await compileMonitors(spiderPath);
  expect(problemsOf(spiderPath)).toEqual([]);
  expect(spiderPath.report.resources.map(({ what }) => what)).toEqual([
    'serves /metrics on port 9410',
    'mail to "Doe, J." <j@shop.example> through the server at mail.example:465',
    'Slack at {{ secrets.slack }}',
    'webhook at https://jira.example',
  ]);
});
