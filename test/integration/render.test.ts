import { execFileSync } from 'node:child_process';
import dgram from 'node:dgram';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { project } from '../support/command.ts';
import { membersSite, PASSWORD } from '../support/members.ts';
import { anchors, api, listen, moved, page, respond, serve } from '../support/site.ts';

const PATIENT = { timeout: 120_000, interval: 100 };
const script = (code) => `<body><script type=module>
  const show = (text) => document.body.append(Object.assign(document.createElement('h1'), { textContent: text }));
  ${code}</script>`;
const code = (text) => respond(200, { 'content-type': 'text/javascript' }, text);
const rendering = (render, keys = {}) => ({ render, each: 'h1', scrape: { title: ':scope' }, ...keys });
const titles = ({ items }) => items.map(({ title }) => title);
const WAIT = { wait_for: 'h1' };

const childrenOf = (pid) =>
  execFileSync('ps', ['-e', '-o', 'pid=,ppid='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number))
    .flatMap(([child, parent]) => (parent === pid ? child : []));
const isAlive = (pid) =>
  fs.existsSync(`/proc/${pid}`) && !/^State:\s+Z/m.test(fs.readFileSync(`/proc/${pid}/status`, 'utf8'));

test('infinite scroll behind a login that expires on the way, and again from the cache', async () => {
  const batch = (request, response) => {
    const from = Number(request.url.split('=')[1]);
    if (from === 10 && site.logins() === 1) site.sessions.clear();
    api(from < 40 ? Array.from({ length: 10 }, (_, index) => from + index) : [])(request, response);
  };
  const feed = script(`let from = 0;
    const end = document.documentElement.appendChild(document.createElement('footer'));
    document.head.innerHTML = '<style>h1 { height: 200px } footer { height: 9px }</style>';
    new IntersectionObserver(async ([{ isIntersecting }]) => {
      if (isIntersecting) for (const row of await (await fetch('/rows?from=' + from)).json()) show(row), from++;
    }).observe(end);`);
  const site = await membersSite({ '/': feed, '*': batch });
  const spider = project({ ...site.keys, cache: true, rules: [rendering({ ...WAIT, actions: { scroll: true } })] });
  const all = Array.from({ length: 40 }, (_, index) => String(index));
  expect(titles(await spider.run([], PASSWORD))).toEqual(all);
  expect(site.logins()).toBe(2);
  site.requests.length = 0;
  expect(titles(await spider.run(['--offline'], PASSWORD))).toEqual(all);
  expect(site.requests).toEqual([]);
});

test('actions go on after the form that they send, and cookies pass both ways', async () => {
  const form = `<form method=post action=/find><input name=q><select name=size><option>S<option value=l>Large</select></form>
    <script>document.cookie = 'echo=' + document.cookie.replace('=', ':')</script>`;
  const site = await serve({
    '/': respond(200, { 'content-type': 'text/html', 'set-cookie': ['open=1', 'closed=2; HttpOnly'] }, form),
    '/find': moved('/found', 303),
    '/found': `<button onclick="confirm('?') && this.after(Object.assign(document.createElement('h1'), { innerHTML: 'é' }))">
      More</button><img src=/a.png>${anchors('/plain')}`,
    '/plain': (request, response) => page(`<h1>${request.headers.cookie}</h1>`)(request, response),
  });
  const actions = [
    { select: { select: 'Large' } },
    { fill: { input: 'kettle' } },
    { press: 'Enter' },
    { click: 'button:contains(More)' },
    { screenshot: 'shots' },
  ];
  const rules = [rendering(false, { match: '/plain' }), rendering({ actions }, { follow: true })];
  const spider = project({ start_urls: [site.url], rules });
  expect(titles(await spider.run())).toEqual(['é', 'open=1; closed=2; echo=open:1']);
  expect(site.paths()).toEqual(['/', '/find', '/found', '/plain']);
  expect(site.requests[1].body).toBe('q=kettle&size=l');
  const [shot] = fs.readdirSync(spider.at('shots'));
  expect(`${shot} ${spider.read(`shots/${shot}`).slice(1, 4)}`).toMatch(/^found-\w+\.png PNG$/);
});

test('modules, redirects, workers and other sites work as in a browser, without our credentials', async () => {
  const cors = { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'authorization' };
  const other = await serve({ '/open': respond(200, cors, 'open'), '/shut': 'shut' }, '127.0.0.2');
  const app = script(`const text = (...how) => fetch(...how).then((answer) => answer.text(), () => 'refused');
    show([
      (await import('/lib')).name,
      await new Promise((resolve) => (new Worker('/worker.js').onmessage = ({ data }) => resolve(data))),
      await text('${other.url}/open', { headers: { authorization: 'page' } }),
      await text('${other.url}/shut'),
      await text('/echo', { method: 'POST', body: 'é' }),
    ]);`);
  const site = await serve({
    '/': app,
    '/again': app,
    '/lib': moved('/v2/lib.js'),
    '/v2/lib.js': code("export * from './name.js'"),
    '/v2/name.js': code("export const name = 'module'"),
    '/worker.js': code("fetch('/echo').then((answer) => answer.text()).then(postMessage)"),
    '/echo': (request, response) => page(request.headers.authorization + request.body)(request, response),
  });
  const start_urls = [site.url, `${site.url}/again`, `${other.url}/robots.txt`];
  const result = await project({
    start_urls,
    auth: { bearer: 'ours' },
    concurrency: 1,
    rules: [rendering(WAIT)],
  }).run();
  expect(titles(result)).toEqual(Array(2).fill('module,Bearer ours,open,refused,Bearer oursé'));
  expect(new Set(other.requests.map(({ headers }) => headers.authorization))).toEqual(new Set([undefined, 'page']));
  expect(site.paths().filter((path) => path === '/v2/name.js')).toHaveLength(1);
});

test('nothing that a page does reaches an address that the guard refuses', async () => {
  let contacts = 0;
  const port = await listen(net.createServer(() => contacts++));
  const udp = dgram.createSocket('udp4').on('message', () => contacts++);
  await once(udp.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void udp.close());
  const [url, udpAt] = [`http://127.0.0.1:${port}/`, `127.0.0.1:${udp.address().port}`];
  const spider = project({
    start_urls: ['http://site.example/'],
    local_sites: { 'http://site.example': 'site' },
    rules: [rendering({ ...WAIT, block: [] })],
  });
  const links = ['preconnect', 'prefetch', 'prerender', 'stylesheet'].map((rel) => `<link rel=${rel} href=${url}>`);
  const ownFile = `file://${spider.write('own.js', "document.title = 'read'")}`;
  spider.write('site/worker.js', `fetch('${url}'); new WebSocket('${url}')`);
  spider.write(
    'site/index.html',
    `${links.join('')}<img src=${url}><iframe src=${url}></iframe><script src=${ownFile}></script>
    <script type=speculationrules>{"prefetch": [{"urls": ["${url}"]}]}</script>${script(`
    const tries = [
      () => fetch('${url}'), () => new WebSocket('${url}'), () => new EventSource('${url}'), () => open('${url}'),
      () => navigator.sendBeacon('${url}'), () => new Worker('/worker.js'), () => new SharedWorker('/worker.js'),
      () => navigator.serviceWorker.register('/worker.js'), () => new WebTransport('https://${udpAt}/'),
      () => {
        const { RTCPeerConnection } = document.body.appendChild(document.createElement('iframe')).contentWindow;
        const peer = new RTCPeerConnection({ iceServers: [{ urls: 'stun:${udpAt}' }] });
        peer.createDataChannel('x');
        return peer.setLocalDescription();
      },
    ];
    await Promise.allSettled(tries.map(async (one) => one()));
    setTimeout(() => show('done' + document.title), 2000);`)}`,
  );
  const result = await spider.run();
  expect([titles(result), contacts]).toEqual([['done'], 0]);
  expect(result.summary.skipped.resource_private_address).toBeGreaterThan(0);
});

test('where a script sends the page is checked like a redirect', async () => {
  const other = await serve({}, '127.0.0.2');
  const targets = { '/1': '/end', '/2': '/denied', '/3': '/robots-say-no', '/4': other.url };
  const site = await serve({
    '/robots.txt': 'User-agent: *\nDisallow: /robots-say-no',
    '/': `<h1>start</h1>${anchors(Object.keys(targets))}`,
    ...Object.fromEntries(Object.entries(targets).map(([path, to]) => [path, script(`location.href = '${to}'`)])),
    '/end': script("show('end')"),
  });
  const rules = [{ match: '/denied' }, rendering(WAIT, { follow: true })];
  const result = await project({ start_urls: [site.url], rules }).run();
  expect(titles(result)).toEqual(['start', 'end']);
  expect(result.summary.skipped).toMatchObject({ denied: 1, robots: 1, offsite: 1 });
  expect([site.paths(), other.requests]).toEqual([['/', '/1', '/2', '/3', '/4', '/end'], []]);
});

test('an endless script costs its page, and dialogs and downloads cost nothing', async () => {
  const site = await serve({
    '/spin': script('for (;;);'),
    '/never': '<p>',
    '/noisy': script(`alert(1); prompt(2); onbeforeunload = () => 'stay';
      Object.assign(document.createElement('a'), { href: 'data:,x', download: 'x' }).click(); show('noisy')`),
  });
  const start_urls = ['/spin', '/never', '/noisy'].map((path) => site.url + path);
  const result = await project({ start_urls, timeout: '15s', rules: [rendering(WAIT)] }).run();
  expect([titles(result), result.summary.failed]).toEqual([['noisy'], 2]);
  expect(result.stderr).toContain('`wait_for: h1` found nothing after 15s');
});

/** A crawl whose page waits for `/gate`, which the test answers. */
async function crawlAtGate() {
  const held = [];
  const site = await serve({
    '/': script("await fetch('/gate'); show('through')"),
    '/gate': (_request, response) => held.push(response),
  });
  const spider = project({ start_urls: [site.url], timeout: '2m', graceful_shutdown: '2m', rules: [rendering(WAIT)] });
  const running = spider.start();
  await expect.poll(() => held.length, PATIENT).toBe(1);
  const [browser] = childrenOf(running.child.pid);
  return { site, held, running, browser };
}

test('a browser that dies is replaced, and the page retried', async () => {
  const { site, running, browser } = await crawlAtGate();
  site.routes['/gate'] = 'open';
  process.kill(browser, 'SIGKILL');
  expect(await running).toMatchObject({ code: 0, stdout: '{"title":"through"}\n' });
});

test('a page under way finishes after SIGTERM', async () => {
  const { held, running, browser } = await crawlAtGate();
  running.child.kill('SIGTERM');
  held[0].end();
  expect(await running).toMatchObject({ stdout: '{"title":"through"}\n' });
  expect(isAlive(browser)).toBe(false);
});

test('the browser does not outlive a killed crawl', async () => {
  const { running, browser } = await crawlAtGate();
  const family = [browser, ...childrenOf(browser)];
  running.child.kill('SIGKILL');
  await expect.poll(() => family.filter(isAlive), PATIENT).toEqual([]);
});

test('the browser gets no secret, and its failure to start is explained', async () => {
  const site = await serve({ '/': '<h1>x</h1>' });
  const spider = project({ start_urls: [site.url], rules: [rendering(true)] });
  fs.chmodSync(spider.write('browser', '#!/bin/sh\nenv > "$HOME/env"\necho no display >&2\nsleep 1\nexit 1'), 0o755);
  const { code, stderr } = await spider.run([], { CRAWL_BROWSER: spider.at('browser'), CRAWL_SECRET_X: 'hidden' });
  expect([code, stderr]).toEqual([1, expect.stringContaining('did not start: no display')]);
  expect(spider.read('env')).not.toContain('hidden');
});
