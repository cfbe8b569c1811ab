import { expect, test } from 'vitest';
import { crawl } from '../../src/engine/crawl.ts';
import { loadSpider } from '../../src/spider/load.ts';
import { project } from '../support/command.ts';
import { api, respond, serve } from '../support/site.ts';
import { guardedProject } from './support.ts';

const formOf = ({ body }) => Object.fromEntries(new URLSearchParams(body));

test('a webhook gets the summary, or its own body, on the occasions that it names', async () => {
  const site = await serve({ '/': '<h1>x</h1>' });
  const hook = await serve({ '*': respond(201) });
  const ticket = {
    webhook: `${hook.url}/ticket`,
    on: 'failure',
    headers: { authorization: 'Bearer {{ secrets.jira }}' },
    body: { json: { summary: '{{ run.headline }}', items: '{{ run.items }}', description: '{{ run.summary }}' } },
  };
  const notify = [{ webhook: `${hook.url}/done`, on: 'finish' }, ticket];
  const spider = project({ start_urls: site.url, secrets: 'jira', notify });
  const env = { CRAWL_SECRET_JIRA: 'hunter22' };
  const { summary } = await spider.run([], env);
  await spider.run(['--set', 'expect.items.min=5'], env);
  const [done, opened] = hook.requests;
  expect([hook.paths(), JSON.parse(done.body)]).toEqual([['/done', '/ticket'], summary]);
  expect(opened.headers.authorization).toBe('Bearer hunter22');
  expect(JSON.parse(opened.body)).toEqual({
    summary: expect.stringMatching(/^test: Failed its expectations/),
    items: 1,
    description: expect.stringMatching(/Pages: +1 read/),
  });
});

test('scraped text in Slack is plain and escaped, also from the library', async () => {
  const site = await serve({ '/': `<h1>&lt;!channel> &lt;https://a.example|pay> ${'&amp;'.repeat(2000)}</h1>` });
  const slack = await serve({ '*': 'ok' });
  const rules = [{ scrape: { title: 'h1' }, stats: { note: 'h1' } }];
  const spider = project({ start_urls: site.url, rules, notify: { slack: `${slack.url}/hook` } });
  for await (const _item of crawl(await loadSpider(spider.at('spider.yaml')), { cwd: spider.dir }));
  const [{ body }] = slack.requests;
  const { text } = JSON.parse(body).blocks[0];
  expect(text).toMatchObject({ type: 'plain_text', text: expect.stringMatching(/&lt;!channel&gt;.*&amp;…$/) });
  expect([text.text.length <= 3000, /[<>]/.test(body)]).toEqual([true, false]);
});

test("a Slack bot uploads the guard's CSV into the message's thread", async () => {
  const files = await serve({ '/slot': 'OK' });
  const slack = await serve({
    '/chat.postMessage': api({ ok: true, channel: 'C123', ts: '17.5' }),
    '/files.getUploadURLExternal': api({ ok: true, upload_url: `${files.url}/slot`, file_id: 'F1' }),
    '/files.completeUploadExternal': api({ ok: true }),
  });
  const notify = { slack: 'C123', token: 'xoxb-1', api_url: slack.url, on: 'guard' };
  const spider = await guardedProject({ notify }, { stop: false });
  const { code, summary } = await spider.run();
  const [, slot, shared] = slack.requests.map(formOf);
  const [upload] = files.requests;
  expect([code, upload.body, upload.headers.authorization]).toEqual([0, spider.read(summary.guard_report), undefined]);
  expect(Number(slot.length)).toBe(Buffer.byteLength(upload.body));
  expect(shared).toEqual({ files: `[{"id":"F1","title":"${slot.filename}"}]`, channel_id: 'C123', thread_ts: '17.5' });
  expect(slack.requests[0].headers.authorization).toBe('Bearer xoxb-1');

  slack.routes['/chat.postMessage'] = api({ ok: false, error: 'not_in_channel' });
  expect((await spider.run(['--set', 'notify.on=finish'])).stderr).toContain('`not_in_channel`; invite the bot');
});

test('monitors that are down, silent or unable to listen cost warnings, and nothing else', async () => {
  const site = await serve({ '/': '<h1>x</h1>' });
  const broken = await serve({
    '/busy': respond(503),
    '/echo/hunter22': respond(400, {}, 'no hunter22'),
    '*': () => {},
  });
  const { port } = new URL(broken.url);
  const { code, items, stderr } = await project({
    start_urls: site.url,
    secrets: 'key',
    metrics: { prometheus: Number(port), influxdb: { url: broken.url, database: 'crawls' } },
    notify: [
      { webhook: `${broken.url}/busy` },
      { webhook: `${broken.url}/echo/{{ secrets.key }}` },
      { slack: `${broken.url}/silent` },
      { email: 'a@shop.example', smtp: `smtp://127.0.0.1:${port}` },
    ],
  }).run([], { CRAWL_SECRET_KEY: 'hunter22' });
  expect([code, items]).toEqual([0, [{ title: 'x' }]]);
  for (const text of ['the port is in use', '503 (tried 3 times)', '400: no ⟦secret:key⟧'])
    expect(stderr).toContain(text);
  expect(stderr.match(/no answer within 10s/g)).toHaveLength(3);
});
