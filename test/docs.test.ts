import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { formatDiagnostic, parseSpider } from '../src/spider/load.ts';
import { crawl, ROOT } from './support/command.ts';

const MINIMAL = {
  name: 'example',
  start_urls: '[https://shop.example/]',
  rules: '[{ scrape: { url: { page: url }, title: h1 }, follow: true }]',
};

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  'spiders/README.md',
  ...fs.readdirSync(`${ROOT}docs`, { recursive: true }).map((name) => `docs/${name}`),
]
  .filter((name) => name.endsWith('.md') && fs.existsSync(ROOT + name))
  .map((name) => ({ name, text: fs.readFileSync(ROOT + name, 'utf8') }));

/** A block as a whole spider, with its lines where they are on the page so that errors point into the page. */
function spidersOn(text) {
  return [...text.matchAll(/^( *)```yaml\r?\n([\s\S]*?)^ *```/gm)].map(({ 1: indent, 2: body, index }) => {
    const block = body.replace(new RegExp(`^${indent}`, 'gm'), '');
    const lacking = Object.entries(MINIMAL).filter(([key]) => !new RegExp(`^${key}:`, 'm').test(block));
    const above = '\n'.repeat(text.slice(0, index).split('\n').length);
    return above + block + lacking.map(([key, value]) => `${key}: ${value}\n`).join('');
  });
}

test.for(pages)('the spiders in $name are valid', async ({ name, text }) => {
  const errors = [];
  for (const spider of spidersOn(text)) {
    await parseSpider(spider, name, { cwd: ROOT }).catch((error) => errors.push(...(error.diagnostics ?? [error])));
  }
  const isAbsentFile = ({ code, message }) => code === 'file' && message.includes('does not exist');
  const reported = errors.filter((error) => error.severity !== 'warning' && !isAbsentFile(error));
  expect(reported.map((error) => (error instanceof Error ? error.stack : formatDiagnostic(error)))).toEqual([]);
});

const withoutBlocks = (text) => text.replace(/```[\s\S]*?```/g, '');

/** The anchors that GitHub gives the headings of a page. */
function anchorsOf(file) {
  const headings = withoutBlocks(fs.readFileSync(file, 'utf8')).match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
}

test.for(pages)('the links in $name lead to files and headings', ({ name, text }) => {
  const prose = withoutBlocks(text).replace(/`[^`\n]*`/g, '');
  const targets = [...prose.matchAll(/\]\((?!\w+:)([^)\s]+)/g)].map(([, target]) => target);
  const isBroken = (target) => {
    const [relative, anchor] = target.split('#');
    const file = relative ? path.join(ROOT, path.dirname(name), relative) : ROOT + name;
    return !fs.existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
  };
  expect(targets.filter(isBroken)).toEqual([]);
});

test('the index lists every page of the manual', () => {
  const index = fs.readFileSync(`${ROOT}docs/README.md`, 'utf8');
  const manual = pages.flatMap(({ name }) => /^docs\/(?!README)(.*)/.exec(name)?.[1] ?? []);
  expect(manual).toContain('guide/tutorial.md');
  expect(manual.filter((name) => !index.includes(`](${name})`))).toEqual([]);
});

test('every spider in spiders/ is valid, without warnings', async () => {
  const { stdout } = await crawl(['validate', 'spiders', '--format', 'json'], { cwd: ROOT });
  const { files, diagnostics } = JSON.parse(stdout);
  expect(diagnostics).toEqual([]);
  const shipped = fs.readdirSync(`${ROOT}spiders`).filter((name) => name.endsWith('.yaml'));
  expect(files.map(({ file }) => path.basename(file))).toEqual(expect.arrayContaining(shipped));
});

test('every spider in spiders/ has tests, and they pass', async () => {
  const shipped = fs.readdirSync(`${ROOT}spiders`).filter((name) => name.endsWith('.yaml'));
  expect(shipped.filter((name) => !/^tests:/m.test(fs.readFileSync(`${ROOT}spiders/${name}`, 'utf8')))).toEqual([]);
  const { code, stdout, stderr } = await crawl(['test', 'spiders'], { cwd: ROOT });
  expect(code, stdout + stderr).toBe(0);
});

test('the README shows the demo spider as it is', () => {
  const [, shown] = /# spiders\/news.yaml\n([^`]*)```/.exec(pages[0].text);
  expect(fs.readFileSync(`${ROOT}spiders/news.yaml`, 'utf8')).toContain(shown);
});

test('the types, the defaults and the reference page match the schema', () => {
  const { status, stderr } = spawnSync(process.execPath, ['scripts/generate.mjs', '--check'], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});
