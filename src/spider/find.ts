// Finds the spider files in folders.
import fs from 'node:fs';
import path from 'node:path';
import { codeOf, messageOf, UsageError } from '../core/errors.ts';
import { realPath } from '../core/real-path.ts';
import { readParents, withParents } from './extends.ts';
import { readSpiderText } from './read.ts';
import { SPIDER_SCHEMA } from './schema/schema.ts';
import { childOf } from './source.ts';
import { parseYaml } from './yaml/parse.ts';

const SPIDER_EXTENSION = /\.(ya?ml|json)$/i;
const SKIPPED_FOLDER = /^\.|^node_modules$|\.tests$/;

/** A folder that was searched has no spider. */
export class NoSpiderError extends UsageError {}

function entriesOf(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    throw new UsageError(`${folder}: cannot be read: ${codeOf(error) ?? messageOf(error)}`);
  }
}

function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file);
  } catch {
    return undefined;
  }
}

/**
 * A broken spider must not pass unseen, so the test is generous, and works on text that is not valid YAML. Keys that
 * other tools share, such as `name` and `rules`, are not enough alone.
 */
function looksLikeSpider(text: string): boolean {
  const isFlow = /^\s*\{/.test(text);
  const atTop = (key: string) => new RegExp(`${isFlow ? '[{,]\\s{0,200}' : '^'}["']?(${key})["']? ?:`, 'm').test(text);
  if (isFlow && /"\$schema": ?"https?:\/\/json-schema\.org/.test(text)) return false;
  if (atTop('start[_-]?[uU]rls?|allowed_domains') || /\$schema.{0,200}spider\.schema\.json/.test(text)) return true;
  if (atTop('extends') && !atTop('compilerOptions') && /extends["']? ?: *[^\n,]*\.(ya?ml|json)\b/.test(text))
    return atTop('name|params|rules');
  return atTop('rules') && /\b(scrape|follow|paginate)["']?:/.test(text);
}

/** The folders that a spider serves as sites. Their files are pages, whatever they look like. */
function siteFolders(file: string, text: string): string[] {
  const sites = text.includes('local_sites') ? childOf(parseYaml(text).root, 'local_sites') : undefined;
  if (sites?.kind !== 'map') return [];
  return [...sites.entries.values()].flatMap(({ node }) =>
    node.kind === 'scalar' ? [path.resolve(path.dirname(file), String(node.value))] : [],
  );
}

async function search(folder: string, sites: Set<string>): Promise<string[]> {
  const entries = entriesOf(folder);
  const found: string[] = [];
  for (const { name } of entries) {
    const file = path.join(folder, name);
    if (name.startsWith('.') || !SPIDER_EXTENSION.test(name) || !statOf(file)?.isFile()) continue;
    const text = (await readSpiderText(file).catch(() => undefined))?.text;
    // JSON that cannot be read is most likely a large output. YAML gets its error.
    if (text === undefined ? /\.json$/i.test(name) : !looksLikeSpider(text)) continue;
    found.push(file);
    for (const site of siteFolders(file, text ?? '')) sites.add(site);
  }
  for (const entry of entries) {
    const below = path.join(folder, entry.name);
    if (entry.isDirectory() && !SKIPPED_FOLDER.test(entry.name) && !sites.has(path.resolve(below)))
      found.push(...(await search(below, sites)));
  }
  return found;
}

/** A file's parents, and whether it has with them all the keys that a spider needs. */
async function lineageOf(file: string): Promise<{ parents: string[]; isWhole: boolean }> {
  const own = parseYaml((await readSpiderText(file).catch(() => undefined))?.text ?? '');
  const { parents } = await readParents(own.root, file, path.dirname(path.resolve(file)));
  const { root } = withParents(own, parents);
  const isWhole = SPIDER_SCHEMA.required?.every((key) => childOf(root, key)) ?? true;
  return { parents: parents.map((parent) => realPath(path.resolve(parent.file))), isWhole };
}

/** A parent that is no whole spider is checked through the spiders that extend it. */
async function withoutPartialParents(files: string[]): Promise<string[]> {
  if (files.length < 2) return files;
  const parents = new Set<string>();
  for (const file of files) {
    const text = statOf(file)?.isFile() ? (await readSpiderText(file).catch(() => undefined))?.text : undefined;
    if (text?.includes('extends')) for (const parent of (await lineageOf(file)).parents) parents.add(parent);
  }
  const whole: string[] = [];
  for (const file of files) {
    const isParent = parents.size > 0 && parents.has(realPath(path.resolve(file)));
    if (!isParent || (await lineageOf(file)).isWhole) whole.push(file);
  }
  // Files that only extend one another must still be reported.
  return whole.length > 0 ? whole : files;
}

/** The files that were named, and the spiders in and below the folders that were named, each once. */
export async function findSpiders(paths: readonly string[]): Promise<string[]> {
  const files = new Map<string, string>();
  for (const given of paths) {
    const found = statOf(given)?.isDirectory() ? await search(given, new Set()) : [given];
    if (found.length === 0) throw new NoSpiderError(`${given}: no spider in this folder`);
    for (const file of found) files.set(path.resolve(file), file);
  }
  return withoutPartialParents([...files.values()]);
}
