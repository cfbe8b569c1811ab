// The table of file formats, and how a file's name picks one.
import path from 'node:path';
import { didYouMean } from '../core/suggest.ts';
import { DEFAULTS } from '../spec/defaults.generated.ts';
import type { FileOutput } from '../spec/spider.generated.ts';
import { SpiderPath } from '../spec/spider-path.ts';
import type { FilePlan, WriteMode } from './file-plan.ts';
import type { Format } from './formats/types.ts';
import type { RoutingKeys } from './routing.ts';
import { compileFeed } from './rss/compile.ts';

/** The values of `format`, and the formats that only an extension or a kind of output can name. */
export type FormatName = NonNullable<FileOutput['format']> | 'rss' | 'warc' | 'sqlite';

/** The keys of a file output that only some formats take. */
export type FormatOptions = Omit<FileOutput, 'file' | 'format' | 'mode' | keyof RoutingKeys>;

interface FormatDefinition {
  /** Its extensions besides its own name. */
  aliases: readonly string[];
  /** Its `Content-Type`, when it is not gzipped. */
  mediaType: string;
  /** The kind of journal entry that it holds. */
  holds: 'item' | 'response';
  /** How a `.gz` name is honoured. A format with closing text cannot be appended to once that is compressed. */
  gzip: 'always' | 'overwrite-only' | 'by-encoder' | 'never';
  options: readonly (keyof FormatOptions)[];
  /** Imports its encoder. Absent for a database, which is not written as a stream of bytes. */
  load?(plan: FilePlan, warn: (message: string) => void): Promise<Format>;
}

async function loadCsv({ columns, options }: FilePlan, usualSeparator: string): Promise<Format> {
  const fields = columns.map(({ name }) => name);
  const escapeFormulas = options.escape_formulas ?? DEFAULTS.file_output.escape_formulas;
  const style = { separator: options.separator ?? usualSeparator, lineEnd: '\n', escapeFormulas };
  return (await import('./formats/csv.ts')).csv(fields, style, options.bom ?? DEFAULTS.file_output.bom);
}

async function loadRss(
  { feed, columns, context, file, mode, isDevice }: FilePlan,
  warn: (message: string) => void,
): Promise<Format> {
  const plan = feed ?? compileFeed({}, columns, new SpiderPath(context));
  return (await import('./rss/feed.ts')).rss(plan, warn, mode === 'overwrite' && !isDevice ? file : undefined);
}

export const FILE_FORMATS = {
  jsonl: {
    aliases: ['ndjson', 'jl', 'jsonlines'],
    mediaType: 'application/x-ndjson',
    holds: 'item',
    gzip: 'always',
    options: [],
    load: async () => (await import('./formats/json.ts')).jsonLines,
  },
  json: {
    aliases: [],
    mediaType: 'application/json',
    holds: 'item',
    gzip: 'overwrite-only',
    options: [],
    load: async () => (await import('./formats/json.ts')).jsonArray,
  },
  csv: {
    aliases: [],
    mediaType: 'text/csv; charset=utf-8',
    holds: 'item',
    gzip: 'always',
    options: ['escape_formulas', 'separator', 'bom'],
    load: (plan) => loadCsv(plan, DEFAULTS.file_output.separator),
  },
  tsv: {
    aliases: [],
    mediaType: 'text/tab-separated-values; charset=utf-8',
    holds: 'item',
    gzip: 'always',
    options: ['escape_formulas', 'bom'],
    load: (plan) => loadCsv(plan, '\t'),
  },
  xlsx: {
    aliases: [],
    mediaType: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
    holds: 'item',
    gzip: 'never',
    options: [],
    load: async ({ columns, context, mode, file }, warn) => {
      const runId = mode === 'append' && file !== undefined ? context.run.id : undefined;
      return (await import('./formats/xlsx.ts')).xlsx(columns, { spiderName: context.spider.name, runId, warn });
    },
  },
  xml: {
    aliases: [],
    mediaType: 'application/xml',
    holds: 'item',
    gzip: 'overwrite-only',
    options: [],
    load: async () => (await import('./formats/xml.ts')).xml,
  },
  parquet: {
    aliases: [],
    mediaType: 'application/vnd.apache.parquet',
    holds: 'item',
    gzip: 'never',
    options: [],
    load: async ({ columns, context }, warn) =>
      (await import('./formats/parquet.ts')).parquet(columns, context.run.id, warn),
  },
  rss: { aliases: [], mediaType: 'application/rss+xml', holds: 'item', gzip: 'never', options: [], load: loadRss },
  warc: {
    aliases: [],
    mediaType: 'application/warc',
    holds: 'response',
    gzip: 'by-encoder',
    options: [],
    load: async ({ context, isCompressed }) =>
      (await import('./formats/warc.ts')).warc(context.spider.name, isCompressed),
  },
  sqlite: {
    aliases: ['db', 'sqlite3'],
    mediaType: 'application/vnd.sqlite3',
    holds: 'item',
    gzip: 'never',
    options: [],
  },
} satisfies Record<FormatName, FormatDefinition>;

const FORMAT_NAMES = Object.keys(FILE_FORMATS) as FormatName[];

const definitionOf = (format: FormatName): FormatDefinition => FILE_FORMATS[format];

const extensionOf = (name: string) => path.extname(name.replace(/\.gz$/i, '')).slice(1).toLowerCase();

export const isGzipName = (name: string): boolean => /\.gz$/i.test(name);

export const formatNamed = (name: string): FormatName | undefined =>
  FORMAT_NAMES.find((format) => format === name || definitionOf(format).aliases.includes(name));

export const formatOfFile = (name: string): FormatName | undefined => formatNamed(extensionOf(name));

/** The message for a file of no known format. `remedy` says how to name a format where the file was named. */
export function unknownFormat(name: string, remedy: string): string {
  const extensions = FORMAT_NAMES.map((format) => `.${format}`);
  const near = extensionOf(name) && didYouMean(`.${extensionOf(name)}`, extensions);
  const hint = near || `; use one of ${extensions.join(', ')}, or ${remedy}`;
  return `cannot tell the format of \`${name}\` from its extension${hint}`;
}

/** Why a file with this name cannot be gzipped in this format and mode, if it cannot. */
export function gzipConflict(name: string, format: FormatName, mode: WriteMode): string | undefined {
  if (!isGzipName(name)) return undefined;
  const { gzip } = definitionOf(format);
  if (gzip === 'never') return `\`${name}\`: the ${format} format cannot be gzipped`;
  if (gzip === 'overwrite-only' && mode === 'append')
    return `\`${name}\` cannot be appended to, since its end is compressed; overwrite it, or use .jsonl.gz`;
  return undefined;
}

/** Reports each key of a file output that belongs to other formats than its own. */
function checkFormatOptions(output: FormatOptions, format: FormatName, spiderPath: SpiderPath): void {
  for (const key of Object.keys(output)) {
    const owners = FORMAT_NAMES.filter((name) => definitionOf(name).options.some((option) => option === key));
    if (owners.length === 0 || owners.includes(format)) continue;
    const names = owners.map((name) => name.toUpperCase()).join(' and ');
    spiderPath.atKey(key).error('conflict', `\`${key}\` is only for ${names}`);
  }
}

/** The format of an output that writes a file of this name. `isKnown` is false while the name has placeholders. */
export function compileFormat(
  output: Omit<FileOutput, 'file'>,
  { name, isKnown }: { name: string; isKnown: boolean },
  spiderPath: SpiderPath,
  namePath: SpiderPath,
): FormatName {
  const format = output.format ?? (name === '-' ? 'jsonl' : formatOfFile(name));
  if (format) checkFormatOptions(output, format, spiderPath);
  else if (isKnown || !name.endsWith('}}')) namePath.error('file', unknownFormat(name, 'give `format`'));
  const isRouted = (output.rule ?? output.when ?? output.changed) !== undefined;
  if (isRouted && format && FILE_FORMATS[format].holds === 'response')
    namePath.error('conflict', 'a WARC file holds responses, not items, so `rule`, `when` and `changed` do not apply');
  return format ?? 'jsonl';
}
