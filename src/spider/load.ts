// The entry points that read, validate and plan a spider.
import path from 'node:path';
import { messageOf, UsageError } from '../core/errors.ts';
import { SecretMask, secretVariable } from '../core/secrets.ts';
import type { Spider } from '../spec/spider.generated.ts';
import {
  type KeyOrders,
  type KeyPath,
  type Resource,
  type RunIdentity,
  type Scalar,
  SpiderPath,
  type Tables,
} from '../spec/spider-path.ts';
import { checkSpider, locate } from './check.ts';
import { compilePlan, type Plan } from './compile.ts';
import { type Diagnostic, isError, SpiderError, toDiagnostics } from './diagnostics.ts';
import { readParents, withParents } from './extends.ts';
import { applyOverrides } from './overrides.ts';
import { LARGEST_SPIDER, readSpiderText, TOO_LARGE } from './read.ts';
import { errorAt, type LocatedProblem, nodeOf, type ParentFile, type SourceNode } from './source.ts';
import { type ParseResult, parseYaml } from './yaml/parse.ts';

export { type Diagnostic, filesNamedIn, formatDiagnostic, SpiderError } from './diagnostics.ts';

export interface LoadOptions {
  /** As from `-a`. Text takes the type of the param's default. */
  params?: Readonly<Record<string, Scalar>>;
  /** As from `--set`: `key.path=value`. */
  set?: readonly string[];
  cwd?: string;
}

/** A valid spider. It is plain data. */
export interface LoadedSpider {
  /** As it was given. */
  file: string;
  /** Absolute. */
  dir: string;
  text: string;
  /** The files that it extends, nearest first. */
  parents?: readonly ParentFile[];
  /** The overrides that were applied to `text` and its parents to give `spider`. */
  set?: readonly string[];
  spider: Spider;
  keyOrders?: KeyOrders | undefined;
  /** Defaults and given values. Required params may be absent. */
  params: Record<string, Scalar>;
  warnings: Diagnostic[];
}

export interface PlanOptions {
  run: RunIdentity;
  cwd: string;
  /** Only the variables of declared secrets are read. */
  env: Readonly<Record<string, string | undefined>>;
  /** What look-ups and the files of `for` have given already. The single values have their `lookupSecret` names. */
  tables?: Tables | undefined;
  lookupValues?: Readonly<Record<string, string>> | undefined;
  /** For a plan that is only looked at, since its required params are given when a run starts. */
  mayLackParams?: boolean;
}

/** All that validating learns. */
export interface Inspection {
  diagnostics: Diagnostic[];
  /** Absent if there are errors. The plan lacks secrets and required params, and is not for running. */
  valid?: { loaded: LoadedSpider; plan: Plan; resources: Resource[] };
}

type SpiderSource = Pick<LoadedSpider, 'file' | 'dir' | 'text' | 'parents'>;

const fileError = (message: string): ParseResult => ({ problems: [errorAt('file', message, undefined)] });

const parseText = (text: string): ParseResult =>
  text.length > LARGEST_SPIDER ? fileError(TOO_LARGE) : parseYaml(text);

function complete(own: ParseResult, parents: readonly ParentFile[] = [], set: readonly string[] = []): ParseResult {
  const { root, problems } = withParents(own, parents);
  return { root: root?.kind === 'map' ? applyOverrides(root, set, problems) : root, problems };
}

/** A loaded spider as it was written, merged with its parents and overrides. */
export const treeOf = ({ text, parents, set, spider }: LoadedSpider): SourceNode =>
  complete(parseText(text), parents, set).root ?? nodeOf(spider);

/** A spider that came as plain data has no text, and no file. */
function locationOf({ file, dir, text }: SpiderSource, cwd: string) {
  return { dir, cwd: path.resolve(cwd), ...(text && { file: path.join(dir, path.basename(file)) }) };
}

async function inspect(
  { root, problems }: ParseResult,
  source: SpiderSource,
  { params = {}, set, cwd = '.', tables }: LoadOptions & Pick<PlanOptions, 'tables'>,
): Promise<Inspection> {
  const checked = root && (await checkSpider(root, params, { ...locationOf(source, cwd), tables }));
  const diagnostics = toDiagnostics([...problems, ...(checked?.problems ?? [])], source.file, source.text);
  if (!checked?.plan || diagnostics.some(isError)) return { diagnostics };
  const { plan, resources } = checked;
  const { spider, keyOrders } = plan.context;
  const loaded = { ...source, set, spider, keyOrders, params: plan.context.params, warnings: diagnostics };
  return { diagnostics, valid: { loaded, plan, resources } };
}

async function inspectText(written: string, file: string, options: LoadOptions, warnings: LocatedProblem[] = []) {
  const text = written.replace(/^\ufeff/, '');
  const dir = path.dirname(path.resolve(options.cwd ?? '.', file));
  const own = parseText(text);
  const { parents, problems: inParents } = await readParents(own.root, file, dir);
  const { root, problems } = complete(own, parents, options.set);
  // Without all its parents, the spider would seem to lack keys and names.
  const parsed = {
    root: inParents.some(isError) ? undefined : root,
    problems: [...warnings, ...inParents, ...problems],
  };
  return inspect(parsed, { file, dir, text, ...(parents.length > 0 && { parents }) }, options);
}

export function inspectSpider(file: string, options: LoadOptions = {}): Promise<Inspection> {
  return readSpiderText(path.resolve(options.cwd ?? '.', file)).then(
    ({ text, warnings }) => inspectText(text, file, options, warnings),
    (error: unknown) => {
      if (!(error instanceof UsageError)) throw error;
      return { diagnostics: toDiagnostics(fileError(error.message).problems, file, '') };
    },
  );
}

function loadedOf({ valid, diagnostics }: Inspection): LoadedSpider {
  if (!valid) throw new SpiderError(diagnostics);
  return valid.loaded;
}

/** Every error and warning in a spider file. */
export const validateSpider = async (file: string, options: LoadOptions = {}): Promise<Diagnostic[]> =>
  (await inspectSpider(file, options)).diagnostics;

/** Reads and validates a spider file, or throws a SpiderError. Required params and secrets may still be absent. */
export const loadSpider = async (file: string, options: LoadOptions = {}): Promise<LoadedSpider> =>
  loadedOf(await inspectSpider(file, options));

/** Like `loadSpider`, for text in memory. `file` names it in messages, and gives the folder that it may read. */
export const parseSpider = async (text: string, file: string, options: LoadOptions = {}): Promise<LoadedSpider> =>
  loadedOf(await inspectText(text, file, options));

function readSecrets(spiderPath: SpiderPath, env: PlanOptions['env']): Record<string, string> {
  const secrets = spiderPath.at('secrets').each(spiderPath.context.spider.secrets);
  return Object.fromEntries(
    secrets.flatMap(([name, at]) => {
      const variable = secretVariable(name);
      const value = env[variable];
      if (value) return [[name, value]];
      const state = value === '' ? 'is empty' : 'is not set';
      at.error('value', `the secret \`${name}\` ${state}; pass it in the environment variable ${variable}`);
      return [];
    }),
  );
}

/** Compiles a spider for a run, with all its params and secrets, or throws a SpiderError. */
export async function planSpider(loaded: LoadedSpider, options: PlanOptions): Promise<Plan> {
  const { run, cwd, env, tables, lookupValues } = options;
  const { spider, keyOrders, params, file, text } = loaded;
  const bare = new SpiderPath({ ...locationOf(loaded, cwd), spider, keyOrders, params, secrets: {}, run, tables });
  for (const name of Object.keys(spider.params ?? {})) {
    if (Object.hasOwn(params, name) || options.mayLackParams) continue;
    bare.at('params').atKey(name).error('value', `the param \`${name}\` is required; pass it with -a ${name}=VALUE`);
  }
  const secrets = { ...readSecrets(bare, env), ...lookupValues };
  const plan = await compilePlan(new SpiderPath({ ...bare.context, secrets }, bare.report));
  const errors = bare.report.problems.filter(isError);
  if (errors.length === 0) return plan;
  const root = treeOf(loaded);
  const { conceal } = new SecretMask(secrets);
  const problems = errors.map((problem) => locate(root, { ...problem, message: conceal(problem.message) }));
  throw new SpiderError(toDiagnostics(problems, file, text));
}

/** Gives the function that tells where a key was written: `shop.yaml:12`, or the `--set` that gave it. */
export function keyLocator(loaded: LoadedSpider): (path: KeyPath) => string {
  const { file, text } = loaded;
  let root: SourceNode | undefined;
  return (keyPath) => {
    root ??= treeOf(loaded);
    const problem = locate(root, { severity: 'warning', code: 'value', message: '', path: keyPath, part: 'key' });
    if (problem.origin && 'argument' in problem.origin) return problem.origin.argument;
    const [diagnostic] = toDiagnostics([problem], file, text);
    return diagnostic?.excerpt ? `${diagnostic.file}:${diagnostic.line}` : file;
  };
}

/** Validates and plans a spider that arrives as plain data. Errors name key paths, since there are no lines. */
export async function planSpiderData(
  data: unknown,
  options: PlanOptions & Pick<LoadOptions, 'params'> & { dir: string },
): Promise<Plan> {
  let parsed: ParseResult;
  try {
    parsed = { root: nodeOf(data), problems: [] };
  } catch (error) {
    parsed = fileError(messageOf(error));
  }
  const source = { file: 'spider', dir: path.resolve(options.dir), text: '' };
  return planSpider(loadedOf(await inspect(parsed, source, options)), options);
}
