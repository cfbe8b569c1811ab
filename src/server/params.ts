// Describes a served spider's params, and checks those that a run is started with.
import type { IncomingMessage } from 'node:http';
import { type Json, mapStrings } from '../core/json.ts';
import { hidePasswords, SecretMask } from '../core/secrets.ts';
import { didYouMean } from '../core/suggest.ts';
import type { ParamView } from '../dashboard/api.ts';
import { newIdentity } from '../engine/run/run-choice.ts';
import type { Scalar } from '../spec/spider-path.ts';
import { loadSpider, planSpider, SpiderError } from '../spider/load.ts';
import { resolveParams } from '../spider/params.ts';
import { HttpError } from './access.ts';
import type { CatalogEntry } from './catalog.ts';
import { readParams } from './start-body.ts';

/** The params of one run, as `-a` takes them. Secrets in them are concealed, since they are stored. */
export type RunParams = Record<string, string>;

const maskOf = ({ context }: CatalogEntry) => new SecretMask(context.secrets);

export const hideSecrets = (entry: CatalogEntry, text: string): string => hidePasswords(maskOf(entry).conceal(text));

export function viewParams(entry: CatalogEntry): ParamView[] {
  const { spider, params } = entry.context;
  return Object.entries(spider.params ?? {}).map(([name, preset]) => {
    const type = typeof preset === 'number' ? 'number' : typeof preset === 'boolean' ? 'boolean' : 'string';
    const value = Object.hasOwn(params, name) ? (params[name] ?? null) : null;
    return { name, type, default: mapStrings(value, (text) => hideSecrets(entry, text)) };
  });
}

/** The required params that have no value. */
const missingParams = ({ context: { spider, params } }: CatalogEntry): string[] =>
  Object.keys(spider.params ?? {}).filter((name) => !Object.hasOwn(params, name));

/** Why its scheduled runs cannot start, if they cannot. */
export function scheduleProblem(entry: CatalogEntry): string | undefined {
  const [name] = entry.schedule ? missingParams(entry) : [];
  return (
    name &&
    `Its scheduled runs lack the param \`${name}\`. Give it a default, or start the server with -a ${name}=VALUE.`
  );
}

/** The spider with a run's params over the server's. Those that it no longer declares are left out. */
export function withParams(entry: CatalogEntry, given: Readonly<Record<string, Scalar>> = {}): CatalogEntry {
  const { spider } = entry.context;
  const { reveal } = maskOf(entry);
  const declared = Object.entries(given).filter(([name]) => Object.hasOwn(spider.params ?? {}, name));
  const params = {
    ...entry.params,
    ...Object.fromEntries(declared.map(([name, value]) => [name, reveal(String(value))])),
  };
  return { ...entry, params, context: { ...entry.context, params: resolveParams(spider, params, []) } };
}

function textOf(name: string, value: Json, declared: string[]): string {
  if (!declared.includes(name)) {
    const known = declared.length > 0 ? `; it has ${declared.join(', ')}.` : '.';
    throw new HttpError(400, `The spider has no param \`${name}\`${didYouMean(name, declared) || known}`);
  }
  if (typeof value === 'object') throw new HttpError(400, `\`${name}\` must be text, a number, true or false.`);
  const text = String(value);
  if (text.includes('\0') || !text.isWellFormed())
    throw new HttpError(400, `\`${name}\` holds a character that a param cannot have.`);
  return text;
}

/** The params in the body of a request to start. Throws a 400 for whatever `crawl run` would refuse. */
export async function checkParams(
  entry: CatalogEntry,
  request: IncomingMessage,
  env: NodeJS.ProcessEnv,
): Promise<RunParams> {
  const declared = Object.keys(entry.context.spider.params ?? {});
  const sent = Object.entries(await readParams(request, declared));
  const given = Object.fromEntries(sent.map(([name, value]) => [name, textOf(name, value, declared)]));
  const [missing] = missingParams(entry).filter((name) => !Object.hasOwn(given, name));
  if (missing) throw new HttpError(400, `The param \`${missing}\` is required. Send {"params": {"${missing}": "…"}}.`);
  if (Object.keys(given).length === 0) return given;
  try {
    const loaded = await loadSpider(entry.file, { params: { ...entry.params, ...given } });
    await planSpider(loaded, { run: newIdentity(), cwd: process.cwd(), env });
  } catch (error) {
    if (!(error instanceof SpiderError)) throw error;
    const errors = error.diagnostics.filter(({ severity }) => severity === 'error');
    const lines = errors.map(({ file, line, excerpt, message }) =>
      excerpt ? `${file}:${line}: ${message}` : message.replace(/^-a \S+: /, ''),
    );
    throw new HttpError(400, hideSecrets(entry, lines.join('\n')));
  }
  const { conceal } = maskOf(entry);
  return Object.fromEntries(Object.entries(given).map(([name, value]) => [name, conceal(value)]));
}
