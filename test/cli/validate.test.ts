import { expect, test } from 'vitest';
import { MINIMAL } from '../spider/spiders.ts';
import { crawl } from '../support/command.ts';
import { folder } from '../support/folder.ts';

const BROKEN = `${MINIMAL}timout: 5s\n`;
const MESSAGE = 'unknown key `timout`; did you mean `timeout`?';
const validate = (files, ...args) => crawl(['validate', ...args], { cwd: folder(files).dir });

test('text gives each error with its line, and a count', async () => {
  expect(await validate({ 'a.yaml': BROKEN, 'b.yaml': MINIMAL }, 'a.yaml', 'b.yaml')).toEqual({
    code: 2,
    stdout: `a.yaml:4:1: ${MESSAGE}\n  4 | timout: 5s\n    | ^^^^^^\n\n1 error in 1 of 2 spiders\n`,
    stderr: '',
  });
});

test('a folder is searched for spiders, broken ones too, and nothing else', async () => {
  const skipped = ['.git/a.yaml', 'node_modules/a.yaml', 'a.tests/a.yaml', 'site/api/a.json', 'a.txt'];
  const files = {
    ...Object.fromEntries(skipped.map((name) => [name, BROKEN])),
    'a.yaml': `${MINIMAL}local_sites: { "https://a.example": site }\n`,
    'deep/b.yml': 'start_urls: [\n',
    'deep/c.json': '{"name":"c","start_url":"https://a.example/"}',
    'compose.yaml': 'name: a\nrules: [b]\n',
    'items.json': '[{"name":"a"}]',
  };
  const { stdout } = await validate(files, '.', '--format', 'json');
  expect(JSON.parse(stdout).files).toEqual([
    { file: 'a.yaml', valid: true },
    { file: 'deep/b.yml', valid: false },
    { file: 'deep/c.json', valid: false },
  ]);
  expect(await validate({}, '.')).toMatchObject({ code: 2, stderr: '.: no spider in this folder\n' });
});

test('json, github and sarif give the same position', async () => {
  const as = async (format) => (await validate({ 'a, b.yaml': BROKEN }, '.', '--format', format)).stdout;
  expect(JSON.parse(await as('json')).diagnostics).toEqual([
    {
      file: 'a, b.yaml',
      line: 4,
      column: 1,
      endColumn: 7,
      severity: 'error',
      code: 'schema',
      message: MESSAGE,
      path: 'timout',
      source: 'timout: 5s',
    },
  ]);
  expect(await as('github')).toContain(`::error file=a%2C b.yaml,line=4,col=1,endColumn=7,title=schema::${MESSAGE}\n`);
  expect(JSON.parse(await as('sarif')).runs[0].results[0].locations[0].physicalLocation).toEqual({
    artifactLocation: { uri: 'a%2C%20b.yaml' },
    region: { startLine: 4, startColumn: 1, endColumn: 7 },
  });
});

test('--explain shows what is sent, where secrets are used, the cache, and hosts that are not known yet', async () => {
  const spider = `name: s
params: { shop: null }
secrets: [token]
start_urls: [https://a.example/, "https://{{ params.shop }}.b.example/x"]
auth: { bearer: "{{ secrets.token }}" }
cache: true
schedule: 0 3 * * *
rules: { follow: { css: a, method: DELETE, headers: { X-Key: "{{secrets.token}}" } } }`;
  const { stdout } = await validate({ 's.yaml': spider }, 's.yaml', '--explain', '--format', 'json');
  expect(JSON.parse(stdout).files[0].explanation).toMatchObject({
    hosts: ['https://a.example', 'https://{{ params.shop }}.b.example', expect.any(String)],
    sends: ["a bearer token, to the start URLs' origins", 'DELETE requests, from rule 1'],
    schedule: ['0 3 * * *'],
    secrets: ['token, from CRAWL_SECRET_TOKEN, used in auth.bearer, rules.follow.headers.X-Key'],
    writes: ['standard output', 'its state and a cache of the responses, in .crawl/'],
  });
});

test('--explain lists what a spider touches, with -a and --set applied', async () => {
  const spider = `name: s
params: { site: null }
secrets: [token]
start_urls: ["{{ params.site }}/", { file: urls.txt }]
proxy: http://me:hunter2@proxy.example:8080
rules: { scrape: { title: h1 } }
outputs: out.csv`;
  const args = ['s.yaml', '--explain', '-a', 'site=https://a.example', '--set', 'rate_limit.requests=2'];
  const { code, stdout } = await validate({ 's.yaml': spider, 'urls.txt': 'https://b.example/' }, ...args);
  expect(code).toBe(0);
  for (const row of [
    /hosts +.*a\.example/,
    /rate +2 requests in 3s/,
    /reads +urls.txt/,
    /writes +out.csv/,
    /CRAWL_SECRET_TOKEN/,
    /proxy\.example/,
  ])
    expect(stdout).toMatch(row);
  expect(stdout).not.toContain('hunter2');
});
