// What the benchmark needs from the machine, and what it says about it.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export class BenchError extends Error {}

export const inRepository = (file) => fileURLToPath(new URL(`../../${file}`, import.meta.url));

const CRAWLEE_VERSION = '3.18.1';

function program(name, candidates, args, versionPattern) {
  for (const file of candidates) {
    const { status, stdout, stderr } = spawnSync(file, args, { encoding: 'utf8' });
    const version = status === 0 && versionPattern.exec(stdout + stderr);
    if (version) return { path: file, label: `${name} ${version[1]}` };
  }
  return undefined;
}

const manual = (folder) => (fs.existsSync(path.join(folder, 'index.html')) ? { path: folder } : undefined);

const FROM_DEBIAN = {
  time: () => program('GNU time', ['/usr/bin/time'], ['--version'], /GNU Time\)? (\S+)/i) && { path: '/usr/bin/time' },
  nginx: () => program('nginx', ['nginx', '/usr/sbin/nginx'], ['-v'], /nginx\/(\S+)/),
  openssl: () => program('OpenSSL', ['openssl'], ['version'], /OpenSSL (\S+)/),
  wget2: () => program('wget2', ['wget2'], ['--version'], /Wget2 (\S+)/),
  python3: () => program('Python', ['/usr/bin/python3'], ['--version'], /Python (\S+)/),
  'python3-scrapy': () => program('Scrapy', ['/usr/bin/python3'], ['-m', 'scrapy', 'version'], /Scrapy (\S+)/),
  'postgresql-doc-15': () => manual('/usr/share/doc/postgresql-doc-15/html'),
  'python3.11-doc': () => manual('/usr/share/doc/python3.11/html'),
};

export const htmlFilesBelow = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => /\.html?$/.test(name))
    .sort()
    .map((name) => path.join(folder, name));

/** npm runs a script in the project's root, so a relative path is taken from where npm was started. */
export function findSavedPages(written) {
  const folder = path.resolve(process.env.INIT_CWD ?? '', written);
  const isFolder = fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory();
  const files = isFolder ? htmlFilesBelow(folder) : [];
  if (files.length === 0) throw new BenchError(`--pages takes a folder with .html files, and ${folder} is none.`);
  return files;
}

function findCrawl() {
  const file = inRepository('dist/crawl.js');
  if (!fs.existsSync(file)) throw new BenchError('dist/crawl.js is missing. Build it with: npm install');
  const source = inRepository('src');
  const builtAt = fs.statSync(file).mtimeMs;
  if (
    fs.readdirSync(source, { recursive: true }).some((name) => fs.statSync(path.join(source, name)).mtimeMs > builtAt)
  )
    console.error('Warning: src/ has changed since the last build. To measure it, first: npm run build');
  const { version } = JSON.parse(fs.readFileSync(inRepository('package.json'), 'utf8'));
  return { path: file, label: `spiderfile ${version}` };
}

function installCrawlee() {
  const cache = process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache');
  const folder = path.join(cache, 'spiderfile-bench', `crawlee-${CRAWLEE_VERSION}`);
  // npm writes this file last, so an install that was cut short is not taken for a whole one.
  if (!fs.existsSync(path.join(folder, 'node_modules/.package-lock.json'))) {
    console.error(`Installing Crawlee into ${folder}`);
    fs.mkdirSync(folder, { recursive: true });
    const flags = ['--prefix', folder, '--ignore-scripts', '--no-audit', '--no-fund'];
    const args = ['install', ...flags, `@crawlee/cheerio@${CRAWLEE_VERSION}`];
    const { status, stderr, error } = spawnSync('npm', args, { cwd: folder, encoding: 'utf8' });
    if (status !== 0)
      throw new BenchError(`${error?.message ?? stderr}\nCrawlee could not be installed. --only-ours runs without it.`);
  }
  return { path: folder, label: `Crawlee ${CRAWLEE_VERSION}` };
}

/** Gives `{ path, label }` for each of `crawl`, `crawlee` and the Debian packages named, or says all that is missing. */
export function findTools(needs) {
  if (process.platform !== 'linux') throw new BenchError('The benchmark runs on Linux, with packages from Debian 12.');
  const packages = Object.keys(FROM_DEBIAN).filter((name) => needs.includes(name));
  const tools = Object.fromEntries(packages.map((name) => [name, FROM_DEBIAN[name]()]));
  const missing = packages.filter((name) => !tools[name]);
  if (missing.length > 0) {
    const hint = missing.some((name) => /scrapy|wget2/.test(name)) ? '\n--only-ours needs no Scrapy or wget2.' : '';
    throw new BenchError(`Some packages are missing. On Debian 12:\n  sudo apt install ${missing.join(' ')}${hint}`);
  }
  return { crawl: findCrawl(), ...tools, ...(needs.includes('crawlee') && { crawlee: installCrawlee() }) };
}

export function describeMachine(tools) {
  const memory = `${Math.round(os.totalmem() / 2 ** 30)} GB`;
  const versions = [`Node ${process.versions.node}`, ...Object.values(tools).flatMap(({ label }) => label ?? [])];
  return [
    `Hardware: ${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, ${memory}, Linux ${os.release()} ${os.arch()}`,
    `Versions: ${versions.join(', ')}`,
    `Load average before the start: ${os.loadavg()[0].toFixed(2)}`,
  ].join('\n');
}
