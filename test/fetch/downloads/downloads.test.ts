import { hash } from 'node:crypto';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { SecretMask } from '../../../src/core/secrets.ts';
import { fileNameOf, idInName } from '../../../src/fetch/downloads/names.ts';
import { project } from '../../support/command.ts';
import { LOGIN_FORM, membersSite, PASSWORD } from '../../support/members.ts';
import { anchors, moved, page, respond, serve } from '../../support/site.ts';

const ID = '0123456789abcdef';
const file = (body, type = 'application/pdf') => respond(200, { 'content-type': type }, body);
const keysFor = (site, download = {}) => ({
  start_urls: [`${site.url}/`],
  retries: 0,
  rules: [{ each: 'p', scrape: { link: { css: 'a', attr: 'href', all: true } } }],
  pipeline: [{ download: { field: 'link', to: 'files', ...download } }],
});
const listing = (...rows) => rows.map((urls) => `<p>${anchors(urls)}</p>`).join('');

test.each([
  ['/docs/Annual%20report.PDF?v=2', {}, 'Annual-report-ID.pdf'],
  ['/%2e%2e%2f%2e%2e%2f.bashrc', {}, 'untitled-ID.bashrc'],
  ['/get.php', { 'content-type': 'image/jpeg' }, 'get-ID.jpg'],
  ['/abs/2401.12345', { 'content-type': 'application/pdf' }, '2401-12345-ID.pdf'],
  ['/src/a.b.tar.gz', {}, 'a-b-ID.tar.gz'],
  ['/', {}, 'untitled-ID'],
  ['/x', { 'content-disposition': 'attachment; filename="..\\..\\CON.txt"' }, 'CON-ID.txt'],
  ['/x', { 'content-disposition': "attachment; filename=a.txt; filename*=UTF-8''%E6%97%A5%0A.csv" }, '日-ID.csv'],
  [`/${'é'.repeat(900)}.png`, {}, `${'é'.repeat(75)}-ID.png`],
  ['/hunter2.zip', {}, 'secret-key-ID.zip'],
])('file name %#', (path, headers, expected) => {
  const head = { url: `https://a.example${path}`, status: 200, headers };
  const name = fileNameOf(head, ID, new SecretMask({ key: 'hunter2' }));
  expect([name, idInName(name)]).toEqual([expected.replace('ID', ID), ID]);
});

test('each file is fetched once, under the rules for pages, and never by a later run', async () => {
  let signature = 0;
  const site = await serve({
    '/robots.txt': 'User-agent: *\nDisallow: /private',
    '/': listing(['/a.pdf', '/b/a.pdf', '/signed'], ['/a.pdf', '/gone', '/private.pdf', '/big', '/cut', 'ftp://x/']),
    '/a.pdf': file('one'),
    '/b/a.pdf': file(''),
    '/signed': (request, response) => moved(`/store/c.pdf?s=${++signature}`)(request, response),
    '/store/c.pdf?s=1': file('three'),
    '/big': (_request, response) => response.write('x'.repeat(2000)),
    '/cut': (_request, response) =>
      response.writeHead(200, { 'content-length': 99 }).write('x', () => response.destroy()),
  });
  const spider = project(keysFor(site, { max_size: '1KB' }));
  const saved = ({ items }) => items.sort((a, b) => a.link.length - b.link.length).map((item) => item.link_file);
  const first = await spider.run();
  const [whole, partly] = saved(first);
  expect(whole.map(({ path }) => spider.read(path))).toEqual(['one', '', 'three']);
  expect(whole[0]).toEqual({
    url: `${site.url}/a.pdf`,
    path: expect.stringMatching(/^files\/a-\w{16}\.pdf$/),
    size: 3,
    sha256: hash('sha256', 'one'),
  });
  expect(partly).toEqual([whole[0], null, null, null, null, null]);
  expect(first.summary).toMatchObject({ failed: 3, skipped: { robots: 1, scheme: 1, duplicate: 1 } });
  expect(first.stderr).toContain('larger than 1KB (max_size)');
  expect(fs.readdirSync(spider.at('files'))).toHaveLength(3);

  site.requests.length = 0;
  expect(saved(await spider.run())).toEqual([whole, partly]);
  expect(site.paths()).toEqual(['/', '/big', '/cut', '/gone']);
});

test('a link in the place of a saved file is replaced, and not followed', async () => {
  const site = await serve({ '/': listing(['/a.pdf']), '/a.pdf': file('new') });
  const spider = project(keysFor(site), { 'other.txt': 'old' });
  const [{ path }] = (await spider.run()).items[0].link_file;
  fs.rmSync(spider.at(path));
  fs.symlinkSync(spider.at('other.txt'), spider.at(path));
  await spider.run();
  expect([spider.read(path), spider.read('other.txt')]).toEqual(['new', 'old']);
});

test.each(['SIGKILL', 'SIGINT'] as const)(
  'after a %s in mid-file, a resume leaves only the whole file',
  async (signal) => {
    const site = await serve({ '/': listing(['/a.pdf']), '/a.pdf': (_request, response) => response.write('half') });
    const spider = project({ ...keysFor(site), graceful_shutdown: false });
    const running = spider.start();
    await expect.poll(() => site.paths(), { timeout: 30_000 }).toContain('/a.pdf');
    running.child.kill(signal);
    await running;
    site.routes['/a.pdf'] = file('whole');
    const [{ path }] = (await spider.run(['--resume'])).items[0].link_file;
    expect([spider.read(path), fs.readdirSync(spider.at('files')).length]).toEqual(['whole', 1]);
  },
);

test('a folder that cannot be written ends the run, which resumes', async () => {
  const site = await serve({ '/': listing(['/a.pdf']), '/a.pdf': file('one') });
  const spider = project(keysFor(site), { files: 'in the way' });
  const { code, stderr } = await spider.run();
  expect([code, stderr]).toEqual([1, expect.stringContaining('cannot write a download to files')]);
  fs.rmSync(spider.at('files'));
  expect((await spider.run(['--resume'])).items[0].link_file[0].size).toBe(3);
});

test('a file that keeps coming outlasts the timeout', async () => {
  const slow = (_request, response) => {
    let left = 25;
    const next = () =>
      left-- > 0 ? response.write(Buffer.alloc(20_000), () => setTimeout(next, 200)) : response.end();
    next();
  };
  const site = await serve({ '/': listing(['/slow']), '/slow': slow });
  expect((await project({ ...keysFor(site), timeout: '4s' }).run()).items[0].link_file[0].size).toBe(500_000);
});

test('a login form is not saved in the place of a file', async () => {
  const expiring = (request, response) => {
    site.sessions.clear();
    page(listing(['/a.pdf']))(request, response);
  };
  const options = { refuse: page(LOGIN_FORM), login: { expired: 'form' } };
  const site = await membersSite({ '/': expiring, '/a.pdf': file('one') }, options);
  const spider = project({ ...site.keys, ...keysFor(site) });
  expect(spider.read((await spider.run([], PASSWORD)).items[0].link_file[0].path)).toBe('one');
});
