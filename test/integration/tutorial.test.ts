import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { readXlsx } from 'hucre/xlsx';
import { expect, onTestFinished, test } from 'vitest';
import { CRAWL, ROOT } from '../support/command.ts';
import { folder } from '../support/folder.ts';

const page = fs.readFileSync(`${ROOT}docs/guide/tutorial.md`, 'utf8');
const [onDemoSite] = page.split('## Turn to a real site');

/** What the reader does, in order: save a block of YAML, change a word, or run commands and see their output. */
const STEP =
  /^```yaml\n(?<yaml>.*?)^```|change `(?<from>[^`]+)` to `(?<to>[^`]+)`|^```sh\n(?<script>.*?)^```(?:\n\n```text\n(?<shown>.*?)^```)?/gms;

/** A shell in which the package is installed globally. */
function shellIn(scratch) {
  scratch.write('global/bin/crawl', `#!/bin/sh\nexec "${process.execPath}" "${CRAWL}" "$@"\n`);
  fs.chmodSync(scratch.at('global/bin/crawl'), 0o755);
  fs.mkdirSync(scratch.at('global/lib/node_modules'), { recursive: true });
  fs.symlinkSync(ROOT, scratch.at('global/lib/node_modules/spiderfile'));
  const env = {
    PATH: scratch.at('global/bin') + path.delimiter + process.env.PATH,
    HOME: scratch.dir,
    npm_config_prefix: scratch.at('global'),
    npm_config_update_notifier: 'false',
  };
  return (script, cwd) => {
    const child = spawn('sh', ['-ec', `exec 2>&1\n${script}`], { cwd, env, stdio: ['ignore', 'pipe', 'ignore'] });
    onTestFinished(() => void child.kill('SIGKILL'));
    return child;
  };
}

async function outcomeOf(child, onOutput = (_) => {}) {
  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text) => {
    output += text;
    onOutput(output);
  });
  const [code] = await once(child, 'close');
  return { code, output };
}

/** Each line that the page shows must have been printed. `…` stands for any text, and times may differ. */
function expectShown(output, shown) {
  for (const line of shown.split('\n').filter(Boolean)) {
    const pattern = line
      .replace(/after [\d.]+m?s/, 'after …')
      .replace(/[.*+?^${}()|[\]\\]/g, '\\$&')
      .replaceAll('…', '.*');
    expect(output).toMatch(new RegExp(`^${pattern}$`, 'm'));
  }
}

test('the steps of the tutorial give what it shows', { timeout: 300_000 }, async () => {
  const scratch = folder();
  const shell = shellIn(scratch);
  const [setup, ...steps] = [...onDemoSite.matchAll(STEP)].map(({ groups }) => groups);
  expect(await outcomeOf(shell(setup.script, scratch.dir))).toEqual({ code: 0, output: '' });

  const cwd = scratch.at('courier');
  let spider = '';
  for (const { yaml, from, to, script, shown = '' } of steps) {
    if (yaml) spider = yaml.startsWith('rules:') ? spider.replace(/^rules:.*/ms, yaml) : yaml;
    if (from) spider = spider.replace(from, to);
    // The picker needs a browser, and has tests of its own.
    if (!script || script.includes('--pick')) continue;
    scratch.write('courier/courier.yaml', spider);

    if (script.includes('rate_limit=')) {
      const child = shell(`exec ${script.trim()} --log-level debug`, cwd);
      const pressCtrlC = (output) => output.includes('/sections/') && !child.killed && child.kill('SIGINT');
      expect((await outcomeOf(child, pressCtrlC)).output).toContain('Continue with --resume');
      continue;
    }
    const { code, output } = await outcomeOf(shell(script, cwd));
    expect(code, script + output).toBe(shown.includes('unknown key') ? 2 : 0);
    expect(output.includes('warning'), output).toBe(shown.includes('warning'));
    if (shown.includes('warning')) expect(output).toContain('`crawl try courier.yaml URL --rule article`');
    expectShown(output, shown);
  }

  const { sheets } = await readXlsx(fs.readFileSync(scratch.at('courier/articles.xlsx')));
  const [header, ...rows] = sheets[0].rows;
  expect(header).toEqual(['title', 'published', 'author', 'tags', 'url']);
  expect(rows).toHaveLength(24);
  expect(rows).toContainEqual([
    'Otters are back on the mill stream',
    new Date('2026-03-14'),
    'Science desk',
    'wildlife, rivers',
    'https://news.example/articles/otters-are-back-on-the-mill-stream.html',
  ]);
  const lines = (name) => scratch.read(`courier/${name}`).trim().split('\n');
  expect(lines('sample.csv')).toHaveLength(1 + 2);
  expect(lines('all.csv')).toHaveLength(1 + 24);
  expect(new Set(lines('all.csv')).size).toBe(1 + 24);
});
