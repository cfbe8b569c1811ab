// Finds where the notices of a spider go, when its file is invalid as the server starts.
import fs from 'node:fs';
import path from 'node:path';
import { isObject, type Json, type JsonObject, parseJson, stringifyJson } from '../core/json.ts';
import { toList } from '../core/lists.ts';
import { secretVariable } from '../core/secrets.ts';
import { newIdentity } from '../engine/run/run-choice.ts';
import type { SpiderContext } from '../spec/spider-path.ts';
import { readParents, withParents } from '../spider/extends.ts';
import { planSpiderData } from '../spider/load.ts';
import { readSpiderText } from '../spider/read.ts';
import { childOf, type SourceNode } from '../spider/source.ts';
import { parseYaml } from '../spider/yaml/parse.ts';
import type { SpiderFolder } from '../state/folder.ts';

/** `notify`, and the keys that its templates draw on. */
const KEYS = ['notify', 'params', 'secrets'] as const;
/** Makes a whole spider of those keys. It is planned, and never run. */
const REST_OF_SPIDER = { start_urls: ['https://site.invalid/'], rules: [{ scrape: { title: 'title' } }] };

const fileOf = (folder: SpiderFolder) => path.join(folder.dir, 'notify.json');

/** Keeps a valid spider's settings for a later server. Secrets are in them by name only. */
export function saveNoticeSettings(folder: SpiderFolder, { spider }: SpiderContext): void {
  const file = fileOf(folder);
  if (spider.notify === undefined) {
    fs.rmSync(file, { force: true });
    return;
  }
  folder.make();
  fs.writeFileSync(file, stringifyJson(Object.fromEntries(KEYS.map((key) => [key, spider[key]]))), { mode: 0o600 });
}

function plainValue(node: SourceNode | undefined): Json {
  if (node?.kind === 'list') return node.items.map(plainValue);
  if (node?.kind !== 'map') return node?.value ?? null;
  return Object.fromEntries([...node.entries].map(([key, entry]) => [key, plainValue(entry.node)]));
}

async function settingsInFile(file: string): Promise<Json> {
  const own = parseYaml((await readSpiderText(file)).text);
  const { parents } = await readParents(own.root, file, path.dirname(path.resolve(file)));
  const { root } = withParents(own, parents);
  return Object.fromEntries(KEYS.map((key) => [key, plainValue(childOf(root, key))]));
}

const savedSettings = async (folder: SpiderFolder) => parseJson(await fs.promises.readFile(fileOf(folder), 'utf8'));

interface Surroundings {
  params: Record<string, string>;
  env: NodeJS.ProcessEnv;
}

/** Each notice is planned alone, so one that is invalid or lacks its secret holds no other back. */
async function planNotices(name: string, settings: JsonObject, { params: given, env }: Surroundings) {
  const secrets = toList(settings.secrets ?? []).filter((secret) => env[secretVariable(String(secret))]);
  const declared = isObject(settings.params) ? settings.params : {};
  const params = Object.fromEntries(Object.entries(given).filter(([param]) => Object.hasOwn(declared, param)));
  const options = { run: newIdentity(), cwd: process.cwd(), dir: '.', env, params, mayLackParams: true };
  const spider = { ...REST_OF_SPIDER, name, params: declared, ...(secrets.length > 0 && { secrets }) };
  const plans = await Promise.allSettled(
    toList(settings.notify ?? []).map((notify) => planSpiderData({ ...spider, notify }, options)),
  );
  return plans.flatMap((plan) => (plan.status === 'fulfilled' ? [plan.value.context] : []));
}

/** A context for each notice that can be sent: those of the spider as it last was valid, or else those in its file. */
export async function noticeContexts(
  folder: SpiderFolder,
  file: string,
  surroundings: Surroundings,
): Promise<SpiderContext[]> {
  const settings = await savedSettings(folder)
    .catch(() => settingsInFile(file))
    .catch(() => null);
  return isObject(settings) ? planNotices(folder.spider, settings, surroundings) : [];
}
