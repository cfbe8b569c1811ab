// Turns a draft into the text of a named file, and saves it.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'yaml';
import { CrawlError, codeOf, messageOf, UsageError } from '../../core/errors.ts';
import { stringifyJson } from '../../core/json.ts';
import type { SpiderDraft } from './draft.ts';
import { spiderText } from './spider-text.ts';

/** Keeps a name usable as a folder's. */
const LONGEST_NAME = 60;

const SCHEMA = 'spider.schema.json';

/** What messages call a spider that goes to standard output. */
export const UNNAMED_FILE = 'spider.yaml';

function nameFor(file: string | undefined, url: string): string {
  const written = file === undefined ? new URL(url).hostname.replace(/^www\./, '') : path.parse(file).name;
  return (
    written
      .replace(/[^\w.-]+/g, '-')
      .replace(/^[^A-Za-z\d]+/, '')
      .slice(0, LONGEST_NAME) || 'spider'
  );
}

/**
 * A copy beside the spider, or else the installed schema: by a relative path if it is in the spider's project, so that
 * the line holds in every clone, and otherwise by its URL.
 */
function schemaFor(file: string): string {
  const dir = path.dirname(path.resolve(file));
  if (fs.existsSync(path.join(dir, SCHEMA))) return SCHEMA;
  const installed = createRequire(import.meta.url).resolve('#schema');
  const [project = ''] = path.dirname(path.dirname(installed)).split(`${path.sep}node_modules${path.sep}`);
  const relative = path.relative(dir, installed).replaceAll(path.sep, '/');
  const isInProject = `${dir}${path.sep}`.startsWith(`${project}${path.sep}`);
  // Editors end the path at the first space.
  return isInProject && !/\s/.test(relative) ? relative : pathToFileURL(installed).href;
}

/** The folder as `local_sites` names it. A spider reads only what is below its own folder. */
export function localSiteFor(folder: string, file = UNNAMED_FILE): string {
  if (!fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw new UsageError(`${folder}: no such folder`);
  const relative = path.relative(path.dirname(file), folder).split(path.sep);
  if (relative.some((part) => part.startsWith('.')))
    throw new UsageError(`A spider reads only visible folders below its own, so ${file} could not use ${folder}.`);
  return relative.join('/') || '.';
}

interface FileOptions {
  file?: string;
  render?: boolean;
  localSite?: string;
}

/** The spider as YAML, or as JSON if the file's name says so. */
export function spiderFile(draft: SpiderDraft, { file, render = false, localSite }: FileOptions): string {
  const target = file ?? UNNAMED_FILE;
  const yaml = spiderText(draft, {
    name: nameFor(file, draft.pages[0].url),
    schema: schemaFor(target),
    render,
    localSite: localSite === undefined ? undefined : localSiteFor(localSite, target),
  });
  return /\.json$/i.test(target) ? `${stringifyJson(parse(yaml), 2)}\n` : yaml;
}

const alreadyThere = (file: string) =>
  new UsageError(`${file} already exists; choose another name, or add --force to replace it.`);

/** Refuses a file that `save` would refuse, before any page is loaded. */
export function checkTarget(file: string, force: boolean): void {
  if (!/\.(?:ya?ml|json)$/i.test(file))
    throw new UsageError(`-O names the spider to write, such as shop.yaml, and not ${file}.`);
  if (!force && fs.existsSync(file)) throw alreadyThere(file);
}

export function save(file: string, text: string, force: boolean): void {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { flag: force ? 'w' : 'wx' });
  } catch (error) {
    if (codeOf(error) === 'EEXIST' && fs.existsSync(file)) throw alreadyThere(file);
    throw new CrawlError(`${file} could not be written: ${messageOf(error)}`);
  }
}
