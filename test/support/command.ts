import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { folder } from './folder.ts';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CRAWL = `${ROOT}dist/crawl.js`;

export const parseLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** Runs the built command. The promise also has `child`, and `printed` with the text so far. */
export function crawl(args, { cwd, env = {} }) {
  const child = spawn(process.execPath, [CRAWL, ...args], {
    cwd,
    env: { PATH: process.env.PATH, HOME: cwd, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
  const ended = new Promise((resolve) => child.on('close', (code) => resolve({ code, ...printed })));
  return Object.assign(ended, { child, printed });
}

/**
 * A scratch folder with a `spider.yaml` that has these keys. Unless they say otherwise it has no rate limit, takes
 * each page's h1 and follows every link.
 */
export function project(keys, files = {}) {
  const scratch = folder(files);
  const define = (changed = {}) => {
    const defaults = { name: 'test', rate_limit: 'none', rules: [{ scrape: { title: 'h1' }, follow: true }] };
    scratch.write('spider.yaml', JSON.stringify({ ...defaults, ...keys, ...changed }, null, 2));
  };
  define();
  const command = (args, env = {}) => crawl(args, { cwd: scratch.dir, env });
  const start = (args = [], env = {}) => command(['run', 'spider.yaml', '--summary', 'summary.json', ...args], env);
  const run = async (args = [], env = {}) => {
    const result = await start(args, env);
    const summary = scratch.has('summary.json') ? JSON.parse(scratch.read('summary.json')) : undefined;
    return { ...result, summary, items: parseLines(result.stdout) };
  };
  return { ...scratch, define, command, start, run };
}
