import { expect, test, vi } from 'vitest';
import { crawl } from '../../src/engine/crawl.ts';
import { emailSender } from '../../src/monitor/notify/email.ts';
import { loadSpider } from '../../src/spider/load.ts';
import { eventually, guardedProject } from '../monitor/support.ts';
import { project } from '../support/command.ts';
import { serve } from '../support/site.ts';
import { startSmtp } from './smtp-server.ts';

// For the library only: any name leads to this machine, so that a test can have a server that is not named as loopback.
vi.mock('../../src/net/services/client.ts', async (importOriginal) => {
  const real = await importOriginal();
  const lookup = async () => [{ address: '127.0.0.1', family: 4 }];
  return { ...real, serviceGuard: (host, options) => real.serviceGuard(host, { ...options, lookup }) };
});

const LOGIN = 'me%40shop.example:{{ secrets.smtp }}';
const PASSWORD = { CRAWL_SECRET_SMTP: 'p/ss w@rd' };

test("a mail has the run's statistics and the guard's CSV", async () => {
  const smtp = await startSmtp();
  const email = ['Team <team@shop.example>', 'ops@shop.example'];
  const spider = await guardedProject({ notify: { email, smtp: `smtp://127.0.0.1:${smtp.port}` } });
  const { code, summary, stderr } = await spider.run();
  expect([code, stderr]).toEqual([3, expect.stringContaining('was sent')]);
  await eventually(smtp.messages).toMatchObject([
    {
      from: 'team@shop.example',
      to: ['team@shop.example', 'ops@shop.example'],
      subject: expect.stringMatching(/^test: Stopped by the guard/),
      text: expect.stringMatching(/`price` changed in 1 of 1.*Pages: +1 read/s),
      attachments: { [`test-${summary.run}-guard.csv`]: expect.stringContaining('kettle,price,10,99 €') },
    },
  ]);
});

test('a mail that is too large for the server goes without its attachment', async () => {
  const smtp = await startSmtp('plain', 50_000);
  const server = { host: '127.0.0.1', port: smtp.port, isTls: false };
  const send = emailSender({
    server,
    to: ['a@shop.example'],
    from: 'a@shop.example',
    subject: { text: () => 'Guard' },
  });
  const attachment = { name: 'guard.csv', content: Buffer.from('a,b\n'.repeat(25_600)) };
  await send(
    { text: 'Stopped', attachment },
    { signal: new AbortController().signal, allowPause() {}, attempt: (exchange) => exchange() },
  );
  await eventually(smtp.messages).toMatchObject([
    { text: expect.stringMatching(/^Stopped.*did not take guard.csv \(100KB\)/s) },
  ]);
  expect(smtp.messages()[0].attachments).toEqual({});
});

test.each([
  ['starttls', 'smtp'],
  ['tls', 'smtps'],
])('logs in over %s, and says when the login is refused', async (mode, scheme) => {
  const [smtp, site] = [await startSmtp(mode), await serve({ '/': '<h1>x</h1>' })];
  const notify = {
    email: 'a@shop.example',
    smtp: `${scheme}://${LOGIN}@127.0.0.1:${smtp.port}`,
    subject: '{{ run.items }} new',
  };
  const spider = project({ start_urls: site.url, secrets: 'smtp', notify });
  await spider.run([], { ...PASSWORD, NODE_EXTRA_CA_CERTS: smtp.ca });
  const refused = await spider.run([], { CRAWL_SECRET_SMTP: 'wrong', NODE_EXTRA_CA_CERTS: smtp.ca });
  expect(refused).toMatchObject({ code: 0, stderr: expect.stringContaining('refused the login (535)') });
  await eventually(smtp.messages).toMatchObject([{ subject: '1 new', encrypted: true, authenticated: true }]);
});

test.each([
  ['plain', 'refused STARTTLS'],
  ['starttls', 'certificate'],
])('a password goes to no other machine without verified TLS: %s', async (mode, why) => {
  const [smtp, site] = [await startSmtp(mode), await serve({ '/': '<h1>x</h1>' })];
  const notify = { email: 'a@shop.example', smtp: `smtp://${LOGIN}@mail.example:${smtp.port}` };
  const spider = project({ start_urls: site.url, secrets: 'smtp', notify });
  const options = { cwd: spider.dir, env: PASSWORD, allowPrivateNetwork: true };
  const said = [];
  const run = crawl(await loadSpider(spider.at('spider.yaml')), options);
  for await (const _item of run.on('log', ({ message }) => said.push(message)));
  expect([said, smtp.messages()]).toEqual([[expect.stringContaining(why)], []]);
});

test('a mail comes only when something changed, and says what in its subject and text', async () => {
  const smtp = await startSmtp();
  const row = (sku, name, price) => `<li><i>${sku}</i><h2>${name}</h2><b>${price}</b>`;
  const site = await serve({ '/': row('K-1', 'Kettle', 20) });
  const spider = project({
    start_urls: site.url,
    rules: [{ each: 'li', scrape: { sku: 'i', name: 'h2', price: { css: 'b', type: 'number' } } }],
    pipeline: [{ dedupe: ['sku'] }],
    notify: { email: 'me@shop.example', smtp: `smtp://127.0.0.1:${smtp.port}`, on: 'change' },
  });
  await spider.run();
  await spider.run();
  site.routes['/'] = row('K-1', 'Kettle', 17.49) + row('C-2', 'Café &lt;b>cup', 4);
  await spider.run();
  await eventually(smtp.messages).toHaveLength(1);
  const [{ subject, text }] = smtp.messages();
  expect(subject).toBe('test: 1 changed, 1 added');
  expect(text.replaceAll('\r', '')).toContain(
    '~ Kettle (K-1)\n    price: 20 → 17.49\n\n+ Café <b>cup (C-2)\n    price: 4\n',
  );
});
