// Runs the built command in a scratch folder, and compares its items with the truth.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parse } from 'yaml';

const CRAWL = path.resolve('dist/crawl.js');

export async function inScratch(work) {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'spiderfile-bench-'));
  const file = path.join(cwd, 'spider.yaml');
  const crawl = (...args) =>
    new Promise<{ stdout: string; stderr: string }>((resolve) =>
      execFile(process.execPath, [CRAWL, ...args], { cwd, maxBuffer: 2 ** 28 }, (_, stdout, stderr) =>
        resolve({ stdout, stderr }),
      ),
    );
  const items = async () =>
    (await crawl('run', 'spider.yaml', '--set', 'rate_limit=none', '--quiet')).stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  const spider = () => (fs.existsSync(file) ? parse(fs.readFileSync(file, 'utf8')) : undefined);
  try {
    return await work({ crawl, items, spider, file });
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
}

export const exampleArguments = (item) =>
  Object.entries(item).flatMap(([name, value]) => [value].flat().map((entry) => `--example=${name}=${entry}`));

/** White space is left out, since the references glue blocks together. A date with a time counts as its day. */
const comparable = (value) =>
  [value ?? []]
    .flat()
    .map((entry) =>
      String(entry)
        .replace(/^(\d{4}-\d\d-\d\d)T.*Z$/, '$1')
        .replace(/\s+/g, ''),
    )
    .join('|');

/** For each field, how many of the true values the items have. An item that is missing has none of them. */
export function score(truth, items, isList) {
  const names = Object.keys(truth[0].item);
  const right = Object.fromEntries(names.map((name) => [name, 0]));
  const unused = new Set<Record<string, unknown>>(items);
  for (const { url, item } of truth) {
    const agreeing = (found) => names.filter((name) => comparable(found[name]) === comparable(item[name]));
    const candidates = [...unused].filter((found) =>
      isList ? agreeing(found).some((name) => item[name]) : found.url === url,
    );
    const [best] = candidates.sort((one, other) => agreeing(other).length - agreeing(one).length);
    // A row is this one if it has its first field, or most of the others.
    if (!best || (isList && !agreeing(best).includes(names[0]) && agreeing(best).length <= names.length / 2)) continue;
    unused.delete(best);
    for (const name of agreeing(best)) right[name]++;
  }
  return { right, extra: unused.size };
}

/** Items to take examples from: evenly spaced among those that have every field. */
export function examplesAmong(truth, count) {
  const whole = truth.filter(({ item }) => Object.values(item).every((value) => comparable(value) !== ''));
  return Array.from({ length: count }, (_, index) => whole[Math.floor(((index + 1) * whole.length) / (count + 1))]);
}
