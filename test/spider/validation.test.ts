import fs from 'node:fs';
import { expect, test } from 'vitest';
import { validateSpider } from '../../src/spider/load.ts';
import { folder } from '../support/folder.ts';
import { HEAD, MINIMAL, report, withField } from './spiders.ts';

test('a JSONPath filter that calls a method is refused, and one that compares is not', async () => {
  expect(await report(withField(`a: '$[?(@.a.toUpperCase() == "X")]'`))).toEqual([expect.stringMatching(/^5:10 /)]);
  expect(await report(withField(`a: '$[?(@.a == "x")].a'`))).toEqual([]);
});

test.for([
  ['env.TOKEN', 'declare a secret, or a param'],
  ['secrets.token', 'declare `token` under `secrets`'],
])('a header cannot read %s', async ([name, advice]) => {
  expect(await report(`${MINIMAL}headers: { x-key: "{{ ${name} }}" }`)).toEqual([expect.stringContaining(advice)]);
});

test('a bad regex and a bad selector are both given, each at its line', async () => {
  const problems = await report(`${HEAD}rules:\n  - match: '('\n    scrape:\n      title: 'h1['\n`);
  expect(problems).toEqual([expect.stringMatching(/^4:12 invalid regex/), expect.stringMatching(/^6:14 .*selector/)]);
});

test('a login needs cookies', async () => {
  const login = 'login: { url: "https://a.example/in", fields: { a: b }, success: h1 }';
  expect(await report(`${MINIMAL}cookies: false\n${login}`)).toEqual([
    expect.stringMatching(/^4:10 a `login` is kept/),
  ]);
});

test('a schedule is checked with the rest of the spider', async () => {
  expect(await report(`${MINIMAL}schedule: often`)).toEqual([expect.stringContaining('is no cron expression')]);
});

test.for([
  (name) => name,
  (name) => ({ warc: name }),
  (name) => ({ rss: name }),
  (name) => ({ sqlite: name }),
  (name) => ({ folder: name, field: 'a' }),
])('output %# cannot leave the working directory by a path or a link', async (outputAt) => {
  const { at, write } = folder({ 'work/keep': '', 'outside/keep': '' });
  fs.symlinkSync(at('outside'), at('work/link'));
  for (const name of [at('outside/o.jsonl'), '../outside/o.jsonl', 'link/o.jsonl']) {
    write('work/s.yaml', `${withField('a: h1')}outputs: ${JSON.stringify(outputAt(name))}`);
    expect(await validateSpider('s.yaml', { cwd: at('work') })).toMatchObject([
      { severity: 'error', line: 6, message: expect.stringContaining('leads outside the working directory') },
    ]);
  }
});

test.for([
  ['gone.http', 'warning', 'does not exist; record the page again'],
  ['../out.http', 'error', "leads outside the spider's folder"],
  ['.hidden', 'error', 'is hidden'],
  ['pages', 'error', 'is not a file'],
  ['../a` does not exist; b', 'error', 'leads outside'],
])('a test whose response is %s gives a %s', async ([response, severity, text]) => {
  const tests = JSON.stringify({ url: 'https://a.example/', response, expected: 'pages/a.json' });
  const { dir } = folder({ 's.yaml': `${MINIMAL}tests: ${tests}`, 'pages/a.json': '{}' });
  expect(await validateSpider('s.yaml', { cwd: dir })).toMatchObject([
    { severity, message: expect.stringContaining(text) },
  ]);
});
