// `crawl new`: drafts a spider from a page, then saves and previews it.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { parse } from 'yaml';
import { CrawlError, codeOf, messageOf, UsageError } from '../../core/errors.ts';
import { stringifyJson } from '../../core/json.ts';
import { painter, printable } from '../../core/terminal.ts';
import { credentialsOf } from '../../net/credentials.ts';
import { parseSpider } from '../../spider/load.ts';
import { shellWord } from '../infer/shell.ts';
import { PageLoader, planForPages, planForUrl, typedUrl } from '../page-loader.ts';
import { draftSpider, type PageKind } from './draft.ts';
import type { Example } from './examples.ts';
import { previewOf } from './preview.ts';
import { Site } from './site.ts';
import { spiderText, startUrl } from './spider-text.ts';

/** Keeps a name usable as a folder's. */
const LONGEST_NAME = 60;

const SCHEMA = 'spider.schema.json';

export interface NewOptions {
  examples: Example[];
  /** Without one, the spider goes to standard output. */
  file?: string;
  force?: boolean;
  kind?: PageKind;
  render?: boolean;
  allowPrivateNetwork?: boolean;
}

function nameFor(file: string | undefined, url: string): string {
  const written = file === undefined ? new URL(url).hostname.replace(/^www\./, '') : path.parse(file).name;
  return (
    written
      .replace(/[^\w.-]+/g, '-')
      .replace(/^[^A-Za-z\d]+/, '')
      .slice(0, LONGEST_NAME) || 'spider'
  );
}

/** A copy beside the spider, or else the installed one if it is within the working folder, and so within the project. */
function schemaFor(file: string): string {
  const dir = path.dirname(path.resolve(file));
  const installed = createRequire(import.meta.url).resolve('#schema');
  if (fs.existsSync(path.join(dir, SCHEMA)) || path.relative('.', installed).startsWith('..')) return SCHEMA;
  return path.relative(dir, installed).replaceAll(path.sep, '/');
}

const alreadyThere = (file: string) =>
  new UsageError(`${file} already exists; choose another name, or add --force to replace it.`);

function checkTarget(file: string, force: boolean): void {
  if (!/\.(?:ya?ml|json)$/i.test(file))
    throw new UsageError(`-O names the spider to write, such as shop.yaml, and not ${file}.`);
  if (!force && fs.existsSync(file)) throw alreadyThere(file);
}

function save(file: string, text: string, force: boolean): void {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { flag: force ? 'w' : 'wx' });
  } catch (error) {
    if (codeOf(error) === 'EEXIST' && fs.existsSync(file)) throw alreadyThere(file);
    throw new CrawlError(`${file} could not be written: ${messageOf(error)}`);
  }
}

/** Writes a spider for the page at a URL, and shows what it gives. */
export async function newSpider(typed: string, options: NewOptions): Promise<void> {
  const { examples, file, force = false, kind, render = false, allowPrivateNetwork } = options;
  // Credentials go with the requests, and so stay out of every URL that is shown or written.
  const auth = credentialsOf(new URL(typedUrl(typed)));
  const url = Object.assign(new URL(typedUrl(typed)), { username: '', password: '' }).href;
  if (file !== undefined) checkTarget(file, force);
  const plan = await planForUrl(url, { rules: [{ follow: true, ...(render && { render }) }], ...(auth && { auth }) });
  const loader = await PageLoader.open(plan, { allowPrivateNetwork });
  const site = new Site(loader, plan.context);
  const draft = await site
    .first(url)
    .then((page) => draftSpider(page, examples, kind, site))
    .finally(() => loader.close());

  const target = file ?? 'spider.yaml';
  const yaml = spiderText(draft, { name: nameFor(file, url), schema: schemaFor(target), render });
  const text = /\.json$/i.test(target) ? `${stringifyJson(parse(yaml), 2)}\n` : yaml;
  const preview = previewOf(draft, await planForPages(await parseSpider(text, target)), painter(process.stderr));
  if (file === undefined) process.stdout.write(text);
  else save(file, text, force);

  const [spider, page] = [target, startUrl(draft.pages[0].url)].map((word) => printable(shellWord(word)));
  const next =
    file === undefined
      ? 'Add -O FILE.yaml to save this spider.'
      : `Wrote ${printable(file)}. Next:\n  crawl test ${spider} --record ${page}\n  crawl run ${spider} -O items.csv`;
  const login = auth ? "The URL's user name and password were left out; give them under `auth`.\n" : '';
  process.stderr.write(`${file === undefined ? '\n' : ''}${preview}\n\n${login}${next}\n`);
}
