import fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, page, respond, serve } from '../support/site.ts';

const EXPECTED = 'spider.tests/index.expected.yaml';
const rules = (title) => [
  { scrape: { title, at: { page: 'fetched_at' }, run: { value: '{{ run.id }} {{ run.date }}' } }, follow: true },
];

async function recorded() {
  const site = await serve({ '/': `<h1>Kettle</h1><h2>Blue &amp; tall</h2>${anchors('/a')}` });
  const spider = project({ start_urls: [site.url], rules: rules('h1') });
  const crawlTest = (...args) => spider.command(['test', 'spider.yaml', ...args]);
  expect(await crawlTest('--record', site.url)).toMatchObject({ code: 0, stderr: '' });
  const { tests } = JSON.parse(spider.read('spider.yaml'));
  return { site, spider, crawlTest, tests };
}

test('a recorded page replays offline, differs by field, and is updated', async () => {
  const { site, spider, crawlTest, tests } = await recorded();
  spider.write('other.yaml', 'name: other\nstart_urls: [https://a.example/]\nrules: [{ follow: true }]');
  expect(await spider.command(['test', '.'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('other.yaml has no tests'),
  });
  spider.define({ tests, rules: rules('h2') });
  const failed = await crawlTest('--junit', 'reports/junit.xml');
  expect(failed.code).toBe(3);
  expect(failed.stdout).toMatch(/item 1: title\n +expected "Kettle"\n +actual +"Blue & tall"\n\n/);
  expect(spider.read('reports/junit.xml')).toMatch(/tests="1" failures="1".*Blue &amp; tall/s);
  expect((await crawlTest('--update')).code).toBe(0);
  expect(spider.read(EXPECTED)).toContain('title: Blue & tall');
  expect((await crawlTest()).code).toBe(0);
  expect(site.requests).toHaveLength(1);
  expect(spider.has('.crawl')).toBe(false);
});

test('--live sees the site change, and recording again replaces the test', async () => {
  const { site, spider, crawlTest, tests } = await recorded();
  expect((await crawlTest('--live')).code).toBe(0);
  site.routes['/'] = '<h1>Pot</h1>';
  expect(await crawlTest('--live')).toMatchObject({ code: 3, stdout: expect.stringContaining('link is missing') });
  expect((await crawlTest('--live', '--update')).code).toBe(0);
  expect(spider.read('spider.tests/index.http')).toContain('Pot');
  await crawlTest('--record', `${site.url}/#top`);
  expect(JSON.parse(spider.read('spider.yaml')).tests).toEqual(tests);
  expect(fs.readdirSync(spider.at('spider.tests'))).toEqual(['.gitattributes', 'index.expected.yaml', 'index.http']);
  site.routes['/'] = '<h3>Pot</h3>';
  spider.define({ tests, rules: rules('h3') });
  expect((await crawlTest('--live', '--update')).stdout).toContain('1 updated');
  expect(spider.read('spider.tests/index.http')).toContain('<h3>');
  site.routes['/'] = respond(403);
  expect((await crawlTest('--live')).code).toBe(1);
});

test('no secret, credential or cookie is saved, and the test runs without them', async () => {
  const [secret, cookie] = ['s3cret/+&ö token', 'c00kie0123456789abcdef'];
  const site = await serve({
    '*': respond(
      200,
      { 'content-type': 'text/html; charset=utf-8', 'set-cookie': `id=${cookie}`, 'x-token': 'other-token' },
      `<h1>${secret.replace('&', '&amp;')} ${cookie}</h1>${anchors(`/next?key=${encodeURIComponent(secret)}`)}`,
    ),
  });
  const spider = project({ secrets: ['key'], start_urls: [`${site.url}/?key={{ secrets.key }}`] });
  const env = { CRAWL_SECRET_KEY: secret };
  const url = `${site.url.replace('//', '//me:pa55word@')}/?key=${encodeURIComponent(secret)}`;
  expect((await spider.command(['test', 'spider.yaml', '--record', url], env)).code).toBe(0);
  const files = ['spider.yaml', ...fs.readdirSync(spider.at('spider.tests')).map((name) => `spider.tests/${name}`)];
  const written = files.map(spider.read).join('\n');
  expect(written).not.toMatch(/s3cret|c00kie|pa55word|other-token/);
  expect(written).toContain('title: secret-key-hidden credential-hidden');
  expect((await spider.command(['test', 'spider.yaml'])).code).toBe(0);
  expect((await spider.command(['test', 'spider.yaml', '--live'], env)).code).toBe(0);
  expect(site.requests.at(-1).path).toBe(`/?key=${encodeURIComponent(secret)}`);
});

test('a page behind a login is saved without its session, and without the link that logs out', async () => {
  const session = 'f00d0123456789abcdef';
  const site = await serve({
    '/login': '<form method=post action=/in><input name=user><input type=password name=password></form>',
    '/in': respond(302, { location: '/', 'set-cookie': `sid=${session}` }),
    '/': (request, response) =>
      page(request.headers.cookie ? `<h1>Mine</h1>${anchors('/logout', `/a?s=${session}`)}` : '')(request, response),
  });
  const login = { url: `${site.url}/login`, fields: { user: 'me', password: '{{ secrets.pw }}' }, success: 'h1' };
  const spider = project({ secrets: ['pw'], start_urls: [site.url], login });
  await spider.command(['test', 'spider.yaml', '--record', site.url], { CRAWL_SECRET_PW: 'hunter2222' });
  expect(spider.read(EXPECTED)).toContain(`- title: Mine\nlinks:\n  - ${site.url}/a?s=credential-hidden\n`);
  expect(spider.read('spider.tests/index.http')).not.toContain(session);
});

test('the params and the rule of a recording are kept', async () => {
  const site = await serve({ '/d': '<h1>Tea</h1>' });
  const spider = project({
    params: { site: null, size: 1 },
    start_urls: ['{{ params.site }}/'],
    rules: [
      { match: '/$', follow: [{ css: 'a', rule: 'detail' }] },
      { name: 'detail', scrape: { title: 'h1', size: { value: '{{ params.size }}' } } },
    ],
  });
  const record = ['test', 'spider.yaml', '--record', `${site.url}/d`];
  await spider.command([...record, '--rule', 'detail', '-a', `site=${site.url}`, '-a', 'size=5']);
  expect((await spider.command(record)).stdout).toContain('again: 1 item');
  expect(spider.read('spider.tests/d.expected.yaml')).toContain('size: 5');
  expect((await spider.command(['test', 'spider.yaml'])).code).toBe(0);
});

test("a stranger's entries stay in the folder, and --update writes only expected files", async () => {
  const victims = { 'outside.yaml': 'items: []', 'in/config.yaml': 'port: 1', 'in/notes.txt': 'items: []' };
  const spider = project({}, { ...victims, 'in/page.html': '<h1>Hi</h1>' });
  fs.symlinkSync('../outside.yaml', spider.at('in/link.yaml'));
  const expecteds = [
    '../outside.yaml',
    'link.yaml',
    'config.yaml',
    'notes.txt',
    'new.yaml',
    '.hidden/a.yaml',
    's.yaml',
  ];
  const write = (name, entry) => {
    const tests = [{ url: 'https://a.example/', response: 'page.html', ...entry }];
    return spider.write(
      `in/${name}`,
      JSON.stringify({ name: 's', start_urls: [tests[0].url], rules: rules('h1'), tests }),
    );
  };
  const files = expecteds.map((expected, index) => write(index === 6 ? 's.yaml' : `s${index}.yaml`, { expected }));
  files.push(write('r.yaml', { response: '../outside.yaml', expected: 'r.tests/a.yaml' }));
  const before = fs.readdirSync(spider.dir, { recursive: true });
  const { code, stdout } = await spider.command(['test', ...files, '--update']);
  expect([code, stdout.includes('updated')]).toEqual([2, false]);
  expect(fs.readdirSync(spider.dir, { recursive: true })).toEqual(before);
  for (const [name, text] of Object.entries(victims)) expect(spider.read(name)).toBe(text);

  expect((await spider.command(['test', write('ok.yaml', { expected: 'ok.tests/a.yaml' }), '--update'])).code).toBe(0);
  expect(spider.read('in/ok.tests/a.yaml')).toContain('title: Hi');
});

test("--live does not let a test's URL open loopback", async () => {
  const { site, spider, crawlTest, tests } = await recorded();
  spider.define({ tests, start_urls: ['https://shop.example/'] });
  expect((await crawlTest('--live')).code).toBe(1);
  expect(site.requests).toHaveLength(1);
});

test('validate reports missing files and rules', async () => {
  const tests = [{ url: 'https://a.example/', response: 'a.http', expected: 'a.yaml', rule: 'gone' }];
  const { code, stdout } = await project({ start_urls: [tests[0].url], tests }).command(['validate', 'spider.yaml']);
  expect(code).toBe(2);
  for (const text of ['`a.http` does not exist', '`a.yaml` does not exist', 'no rule is named `gone`'])
    expect(stdout).toContain(text);
});

test('--watch replays when an expected file changes', async () => {
  const { spider, crawlTest } = await recorded();
  const { printed } = crawlTest('--watch');
  await vi.waitFor(() => expect(printed.stderr).toContain('Watching'), { timeout: 20_000 });
  spider.write(EXPECTED, spider.read(EXPECTED).replace('Kettle', 'Pot'));
  await vi.waitFor(() => expect(printed.stdout).toContain('expected "Pot"'), { timeout: 20_000 });
});

test('a detail page is joined with the rows that another test carries to it, and the pipeline runs', async () => {
  const site = await serve({ '/': `<li><b>Pot</b>${anchors('/a')}<li><b>Pan</b>${anchors('/b')}`, '/a': '<i>5</i>' });
  const rules = [
    { each: 'li', scrape: { name: 'b' }, follow: { css: 'a', rule: 'detail', carry: true } },
    { name: 'detail', scrape: { price: 'i' } },
  ];
  const labelled = (label) => [{ set: { label } }, { pick: 'label' }];
  const spider = project({ start_urls: [site.url], rules, pipeline: labelled('{{ item.name }}: {{ item.price }}') });
  const crawlTest = (...args) => spider.command(['test', 'spider.yaml', ...args]);
  await crawlTest('--record', site.url);
  expect((await crawlTest('--record', `${site.url}/a`, '--rule', 'detail')).stdout).toContain('1 joined row');
  expect((await crawlTest()).code).toBe(0);
  spider.define({ tests: JSON.parse(spider.read('spider.yaml')).tests, pipeline: labelled('{{ item.name }}') });
  expect(await crawlTest()).toMatchObject({
    code: 3,
    stdout: expect.stringMatching(/joined row 1: items.0.label\n +expected "Pot: 5"\n +actual +"Pot"/),
  });
});
