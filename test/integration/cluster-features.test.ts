import { execFileSync } from 'node:child_process';
import https from 'node:https';
import { expect, onTestFinished, test } from 'vitest';
import { project } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { anchors, listen, moved, page, respond, serve } from '../support/site.ts';
import { catalogue, eventually, says, slowly, startRedis, startWorker, startWorkers, titles } from './cluster.ts';

function certificate() {
  const files = folder();
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', 'key.pem'];
  execFileSync('openssl', ['req', '-x509', ...key, ...subject, '-out', 'cert.pem'], { cwd: files.dir, stdio: 'pipe' });
  return files;
}

/** Gives the text of every command that Redis has had since. */
async function overhear(redis) {
  const monitor = await redis.client().monitor();
  onTestFinished(() => monitor.disconnect());
  const heard: string[] = [];
  monitor.on('error', () => {}).on('monitor', (_time, args) => heard.push(args.join(' ')));
  return () => heard.join('\n');
}

test('robots.txt, redirects, carry, dedupe, sitemaps, big integers and files work as in a local run', async () => {
  const site = await serve({
    '/robots.txt': respond(200, {}, Buffer.from('# caf\xe9\nUser-agent: *\nDisallow: /item/3', 'latin1')),
    '/list': [1, 2, 3, 2].map((id) => `<li><b>row ${id}</b><a href="/old/${id}?junk=1"></a></li>`).join(''),
    '*': (request, response) =>
      request.url.startsWith('/old')
        ? moved(request.url.replace('old', 'item'))(request, response)
        : respond(200, { 'content-type': 'application/json' }, '{"id": 9007199254740993}')(request, response),
  });
  site.routes['/sitemap.xml'] = respond(200, {}, `<urlset><url><loc>${site.url}/item/9</loc></url></urlset>`);
  const spider = project(
    {
      start_urls: [
        { file: 'urls.txt', rule: 'list' },
        { sitemap: `${site.url}/sitemap.xml`, since: '7d' },
      ],
      headers: { authorization: 'Token one' },
      canonicalize: [{ file: 'rules.json' }],
      rules: [
        { name: 'list', each: 'li', scrape: { title: 'b' }, follow: [{ css: 'a', carry: true, rule: 'item' }] },
        { name: 'item', match: '/item/', scrape: { id: '$.id' } },
      ],
      pipeline: [{ dedupe: ['title'] }],
    },
    { 'urls.txt': `${site.url}/list\n`, 'rules.json': '[]' },
  );
  const lines = ({ stdout }) => stdout.split('\n').sort();
  const local = await spider.run();
  const redis = await startRedis();
  await startWorkers(2, redis.url);
  const spread = await spider.run(['--redis', redis.url]);
  expect(spread.stdout).toContain('{"title":"row 1","id":9007199254740993}');
  expect(lines(spread)).toEqual(lines(local));
  const { pages, requests, skipped, dropped } = local.summary;
  expect(spread.summary).toMatchObject({ pages, requests, skipped, dropped });
  expect(site.requests.filter(({ headers }) => headers.authorization !== 'Token one')).toEqual([]);
});

test('limits and per-host concurrency hold over all workers', async () => {
  let [open, most] = [0, 0];
  const site = await serve({
    '/': catalogue(50, 0).routes['/'],
    '*': (request, response) => {
      most = Math.max(most, ++open);
      setTimeout(() => page(`<h1>${open--}</h1>`)(request, response), 50);
    },
  });
  const redis = await startRedis();
  await startWorkers(2, redis.url);
  const spider = project({ start_urls: [`${site.url}/`], concurrency: { per_host: 3 }, limits: { pages: 30 } });
  const { items } = await spider.run(['--redis', redis.url]);
  expect([items.length, site.requests.length, most]).toEqual([30, 30, 3]);
});

test('a slow host does not fill the few slots of a worker', async () => {
  const slow = await serve({ '*': () => {} }, '127.0.0.2');
  const fast = await serve(catalogue(30, 0).routes);
  const redis = await startRedis();
  await startWorker(redis.url, ['--concurrency', '4']);
  const starts = [{ url: `${slow.url}/{{ n }}`, for: { n: { from: 1, to: 20 } } }, `${fast.url}/`];
  project({ start_urls: starts, timeout: '10m' }).start(['--redis', redis.url]);
  await eventually(() => expect(fast.requests).toHaveLength(31));
});

test('one worker serves several runs at once', async () => {
  const redis = await startRedis();
  await startWorker(redis.url);
  const sites = await Promise.all([3, 5].map((count) => serve(catalogue(count, 300).routes)));
  const runs = sites.map(({ url }) => project({ start_urls: [`${url}/`] }).run(['--redis', redis.url]));
  expect((await Promise.all(runs)).map(({ items }) => items.length)).toEqual([4, 6]);
});

test('each request has the cookie that the one before it set, whichever worker makes it', async () => {
  const site = await serve({
    '*': (request, response) => {
      const step = Number(request.url.slice(1));
      const cookies = [`step=${step}; Max-Age=60`, ...(step === 9 ? ['given=; Max-Age=0'] : [])];
      response.setHeader('set-cookie', cookies);
      slowly(40, `<h1>${request.headers.cookie}</h1>${step < 30 ? anchors(`/${step + 1}`) : ''}`)(request, response);
    },
  });
  const redis = await startRedis();
  const workers = await startWorkers(3, redis.url, ['--concurrency', '1']);
  const spider = project(
    { start_urls: [`${site.url}/0`], cookies: { file: 'cookies.txt' } },
    { 'cookies.txt': '127.0.0.1\tFALSE\t/\tFALSE\t0\tgiven\tyes\n' },
  );
  const { items } = await spider.run(['--redis', redis.url]);
  const later = Array.from({ length: 30 }, (_, step) => `${step < 9 ? 'given=yes; ' : ''}step=${step}`);
  expect(items.map(({ title }) => title)).toEqual(['given=yes', ...later]);
  const hasWorked = ({ printed }) => /after [1-9]/.test(printed.stderr);
  await eventually(() => expect(workers.filter(hasWorked).length).toBeGreaterThan(1));
});

test.each([
  ['leads to the form', moved('/login')],
  ['takes its cookie back', respond(200, { 'set-cookie': 'session=; Max-Age=0' }, '<h1>for guests</h1>')],
])('workers share one login, and one new login when the site %s', async (_name, turnAway) => {
  let [session, served] = [0, 0];
  const form = '<form method=post action=/login><input name=user><input type=password name=pass></form>';
  const site = await serve({
    '/login': (request, response) => {
      if (request.method === 'GET') return page(form)(request, response);
      response.setHeader('set-cookie', `session=${++session}`);
      page('<a class=logout></a>')(request, response);
    },
    '*': (request, response) => {
      if (++served === 10) session++;
      if (request.headers.cookie !== `session=${session}`) return turnAway(request, response);
      slowly(50, `<h1>${request.url}</h1><a class=logout></a>`)(request, response);
    },
  });
  const redis = await startRedis();
  await startWorkers(2, redis.url, ['--concurrency', '2']);
  const { items } = await project({
    start_urls: [{ url: `${site.url}/{{ n }}`, for: { n: { from: 1, to: 30 } } }],
    login: { url: `${site.url}/login`, fields: { user: 'me', pass: 'word' }, success: 'a.logout' },
  }).run(['--redis', redis.url]);
  expect(titles(items)).toEqual(Array.from({ length: 30 }, (_, index) => `/${index + 1}`).sort());
  expect(site.requests.filter(({ method }) => method === 'POST')).toHaveLength(2);
});

test('a worker renders pages for a run that has no browser', async () => {
  const site = await serve({ '/': '<h1></h1><script>document.querySelector("h1").append("made")</script>' });
  const redis = await startRedis();
  await startWorker(redis.url);
  const spider = project({ start_urls: [`${site.url}/`], rules: [{ render: true, scrape: { title: 'h1' } }] });
  expect((await spider.run(['--redis', redis.url], { CRAWL_BROWSER: spider.at('absent') })).items).toEqual([
    { title: 'made' },
  ]);
});

test('secrets stay out of Redis, and a worker that lacks one says so while another goes on', async () => {
  const env = { CRAWL_SECRET_TOKEN: 'hush hush&hush' };
  const site = await serve({
    '/robots.txt': respond(200, {}, '# hush hush&hush'),
    '*': (request, response) => {
      response.setHeader('set-cookie', `echo=${encodeURIComponent(env.CRAWL_SECRET_TOKEN)}`);
      page(`<h1>${request.url}</h1>`)(request, response);
    },
  });
  const redis = await startRedis();
  const heard = await overhear(redis);
  const lacking = await startWorker(redis.url);
  const spider = project({
    secrets: ['token'],
    start_urls: [`${site.url}/?key={{ secrets.token }}`],
    headers: { 'x-token': '{{ secrets.token }}' },
    outputs: ['pages.warc'],
  });
  const run = spider.start(['--redis', redis.url], env);
  const reason = 'it lacks the secret `token`; start it with CRAWL_SECRET_TOKEN set';
  await Promise.all([says(run, `refuses this run: ${reason}`), says(lacking, `Refused a run of test: ${reason}`)]);
  await startWorker(redis.url, [], env);
  expect((await run).code).toBe(0);
  expect(site.requests).toMatchObject([{ path: '/?key=hush%20hush%26hush', headers: { 'x-token': 'hush hush&hush' } }]);
  expect(spider.read('pages.warc')).toContain('<h1>/?key=');
  expect(heard()).toContain('secret:token');
  expect(heard()).not.toContain('hush');
});

test('a worker with --deny-loopback refuses a spider that names loopback', async () => {
  const site = await serve({});
  const redis = await startRedis();
  await startWorker(redis.url, ['--deny-loopback']);
  const run = project({ start_urls: [{ file: 'urls.txt' }] }, { 'urls.txt': site.url }).start(['--redis', redis.url]);
  await says(run, 'refuses this run: the spider names a loopback host');
  await says(run, 'waiting for a worker');
  expect(site.robotsRequests).toEqual([]);
});

test('workers trust `tls.ca`, and get nothing of that file but its certificates', async () => {
  const files = certificate();
  const [key, cert] = [files.read('key.pem'), files.read('cert.pem')];
  const port = await listen(https.createServer({ key, cert }, page('<h1>safe</h1>')));
  const redis = await startRedis();
  const heard = await overhear(redis);
  await startWorker(redis.url);
  const spider = project(
    { start_urls: [`https://127.0.0.1:${port}/`], tls: { ca: 'own.pem' } },
    { 'own.pem': key + cert },
  );
  expect((await spider.run(['--redis', redis.url])).items).toEqual([{ title: 'safe' }]);
  expect(heard()).not.toContain('PRIVATE KEY');
});

test('TLS and passwords work, and no password is printed', async () => {
  const files = certificate();
  const { port } = await startRedis((port) => [
    ...['--port', '0', '--tls-port', String(port), '--tls-auth-clients', 'no', '--requirepass', 'open/se@same'],
    ...['--tls-cert-file', files.at('cert.pem'), '--tls-key-file', files.at('key.pem')],
  ]);
  const trust = { NODE_EXTRA_CA_CERTS: files.at('cert.pem') };
  const urlWith = (password) => `rediss://:${password}@127.0.0.1:${port}/3`;
  const site = await serve({ '/': '<h1>home</h1>' });
  const spider = project({ start_urls: [`${site.url}/`] });
  const worker = await startWorker(urlWith('open%2Fse@same'), [], trust);

  const good = await spider.run(['--redis', urlWith('open%2Fse%40same')], trust);
  const wrong = await spider.run(['--redis', urlWith('not-the-same')], trust);
  const untrusted = await spider.run(['--redis', urlWith('open%2Fse%40same')]);
  expect(good.items).toEqual([{ title: 'home' }]);
  expect(wrong).toMatchObject({ code: 1, stderr: expect.stringContaining('WRONGPASS') });
  expect(untrusted).toMatchObject({ code: 1, stderr: expect.stringContaining('NODE_EXTRA_CA_CERTS') });
  expect([good, wrong, untrusted, worker.printed].map(({ stderr }) => stderr).join()).not.toContain('same');
});

test('a Redis that is unreachable, full or without the database is an error at the start', async () => {
  const redis = await startRedis();
  const spider = project({ start_urls: [(await serve({})).url] });
  expect((await spider.run(['--redis', `${redis.url}/99`])).stderr).toContain('DB index is out of range');
  await redis.client().config('SET', 'maxmemory', '1');
  expect((await spider.run(['--redis', redis.url])).stderr).toMatch(/can't be used: OOM .*'maxmemory'\.\n$/);
  await redis.stop();
  const stderr = `Redis at ${redis.url} can't be used: connect ECONNREFUSED 127.0.0.1:${redis.port}.\n`;
  expect(await spider.run(['--redis', redis.url])).toMatchObject({ code: 1, stderr });
  expect(await spider.command(['worker', '--redis', redis.url])).toMatchObject({ code: 1, stderr });
});
