// The table of the kinds of output, each named by the key that says where it writes.
import type { Column } from '../core/item.ts';
import { DEFAULTS } from '../spec/defaults.generated.ts';
import { writablePath } from '../spec/file-paths.ts';
import type {
  FileOutput,
  FolderOutput,
  RssOutput,
  SqliteOutput,
  WarcOutput,
  Output as WrittenOutput,
} from '../spec/spider.generated.ts';
import { SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate } from '../spec/template.ts';
import { type ClaimedPaths, realFile } from './claimed-paths.ts';
import { compileFormat, gzipConflict, isGzipName } from './file-formats.ts';
import { type FilePlan, fileOutputPlan, isDevice, STANDARD_OUTPUT } from './file-plan.ts';
import { compileFolder } from './folder/compile.ts';
import { compileFeed } from './rss/compile.ts';
import { compileS3 } from './s3/compile.ts';
import {
  compileElasticsearch,
  compileMongodb,
  compilePostgres,
  compileSqlite,
  compileWebhook,
} from './services/compile.ts';
import type { OutputPlan } from './types.ts';

/** An output of a spider, in its long form. */
export type OutputSpec = Exclude<WrittenOutput, string>;

type RequiredKey<T> = T extends unknown ? { [K in keyof T]-?: undefined extends T[K] ? never : K }[keyof T] : never;

/** Each required key in the schema's outputs names a kind, except those that are listed here. */
type KindName = Exclude<RequiredKey<OutputSpec>, 'field'>;

type SpecOf = { [Kind in KindName]: Extract<OutputSpec, Record<Kind, unknown>> };

/** What one output is compiled with. */
export interface CompileInputs {
  /** Those of the items that can reach it. */
  columns: Column[];
  claimed: ClaimedPaths;
  spiderPath: SpiderPath;
  /** The place of the key that names its kind, or its own if it is only a file name. */
  namePath: SpiderPath;
}

/** Every kind may change on resume, and none runs on workers: see `outputs` in spider/keys.ts. */
interface KindDefinition<Spec> {
  /** Also claims the paths that it writes, and reports the keys that conflict. */
  compile(output: Spec, inputs: CompileInputs): OutputPlan;
}

const OUTPUT_KINDS: { [Kind in KindName]: KindDefinition<SpecOf[Kind]> } = {
  file: { compile: compileFile },
  warc: { compile: compileWarc },
  rss: { compile: compileRss },
  folder: { compile: compileClaimedFolder },
  s3: { compile: (output, { columns, spiderPath }) => compileS3(output, columns, spiderPath) },
  sqlite: { compile: compileClaimedSqlite },
  postgres: { compile: (output, { columns, spiderPath }) => compilePostgres(output, columns, spiderPath) },
  mongodb: { compile: (output, { columns, spiderPath }) => compileMongodb(output, columns, spiderPath) },
  elasticsearch: { compile: (output, { columns, spiderPath }) => compileElasticsearch(output, columns, spiderPath) },
  webhook: { compile: (output, { spiderPath }) => compileWebhook(output, spiderPath) },
};

const KIND_NAMES = Object.keys(OUTPUT_KINDS) as KindName[];

/** The schema has made sure that an output has the key of exactly one kind. */
export const kindOf = (output: OutputSpec): KindName => KIND_NAMES.find((kind) => kind in output) ?? 'file';

const compileAs = <Kind extends KindName>(kind: Kind, output: SpecOf[Kind], inputs: CompileInputs) =>
  OUTPUT_KINDS[kind].compile(output, inputs);

export const compileOutput = (output: OutputSpec, inputs: CompileInputs): OutputPlan =>
  compileAs(kindOf(output), output, inputs);

/** A file's name, filled in. While a required param is absent, placeholders stand for themselves. */
function compilePath(source: string, spiderPath: SpiderPath): { name: string; isKnown: boolean } {
  const template = compileTemplate(source, {}, spiderPath);
  return { name: template.fixed ? template.text() : source, isKnown: template.fixed };
}

type FileKeys = Pick<FilePlan, 'format' | 'mode' | 'options' | 'feed'>;

function planFile(name: string, keys: FileKeys, { columns, claimed, namePath }: CompileInputs): OutputPlan {
  const isStandard = name === '-';
  const file = isStandard ? undefined : writablePath(name, namePath);
  const label = isStandard ? STANDARD_OUTPUT : name;
  const pathConflict = isStandard || file ? claimed.claim(file, label) : undefined;
  const conflict = pathConflict ?? gzipConflict(name, keys.format, keys.mode);
  if (conflict) namePath.error('conflict', conflict);
  if (/[/\\]$/.test(name)) namePath.error('file', `\`${name}\` names a folder, not a file`);
  return fileOutputPlan({
    file,
    label,
    isCompressed: isGzipName(name),
    isDevice: file !== undefined && isDevice(file),
    columns,
    context: namePath.context,
    ...keys,
  });
}

function compileFile(output: FileOutput, inputs: CompileInputs): OutputPlan {
  const { spiderPath, namePath } = inputs;
  const { name, isKnown } = compilePath(output.file, namePath);
  const format = compileFormat(output, { name, isKnown }, spiderPath, namePath);
  if (format === 'sqlite') {
    if (output.mode)
      spiderPath.atKey('mode').error('conflict', 'a database has no `mode`; write `sqlite:` with a `key`');
    return compileClaimedSqlite({ sqlite: output.file }, inputs);
  }
  const mode = output.mode ?? DEFAULTS.file_output.mode;
  return planFile(name, { format, mode, options: output }, inputs);
}

function compileWarc(output: WarcOutput, inputs: CompileInputs): OutputPlan {
  const { name } = compilePath(output.warc, inputs.namePath);
  return planFile(name, { format: 'warc', mode: output.mode ?? DEFAULTS.warc_output.mode, options: {} }, inputs);
}

function compileRss(output: RssOutput, inputs: CompileInputs): OutputPlan {
  const feed = compileFeed(output, inputs.columns, inputs.spiderPath);
  const { name } = compilePath(output.rss, inputs.namePath);
  return planFile(name, { format: 'rss', mode: output.mode ?? DEFAULTS.rss_output.mode, options: {}, feed }, inputs);
}

/** Two outputs may share a folder if their files get different names. */
function compileClaimedFolder(
  output: FolderOutput,
  { columns, claimed, spiderPath, namePath }: CompileInputs,
): OutputPlan {
  const { name } = compilePath(output.folder, namePath);
  const pattern = `${output.name ?? '*'} as ${output.format ?? DEFAULTS.folder_output.format}`;
  const conflict = claimed.claim(`${realFile(spiderPath.context.cwd, name)}/${pattern}`, name);
  if (conflict) namePath.error('conflict', `${conflict}, with the same names`);
  return compileFolder(output, name, columns, spiderPath);
}

/** Tables may share a database file with each other, but with no other output. */
function compileClaimedSqlite(
  output: SqliteOutput,
  { columns, claimed, spiderPath, namePath }: CompileInputs,
): OutputPlan {
  // `compileSqlite` reports the problems in the name, so here they are thrown away.
  const { name } = compilePath(output.sqlite, new SpiderPath(spiderPath.context));
  const conflict = claimed.claim(realFile(spiderPath.context.cwd, name), name, true);
  if (conflict) namePath.error('conflict', conflict);
  return compileSqlite(output, columns, spiderPath);
}
