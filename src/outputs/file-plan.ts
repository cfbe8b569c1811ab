import fs from 'node:fs';
import path from 'node:path';
import type { Column } from '../core/item.ts';
import { didYouMean } from '../core/suggest.ts';
import type { SpiderContext } from '../spec/spider-path.ts';
import type { FeedPlan } from './rss/compile.ts';
import type { OutputPlan } from './types.ts';

const FORMATS = {
  jsonl: 'jsonl',
  ndjson: 'jsonl',
  jl: 'jsonl',
  jsonlines: 'jsonl',
  json: 'json',
  csv: 'csv',
  tsv: 'tsv',
  xml: 'xml',
  parquet: 'parquet',
  rss: 'rss',
  warc: 'warc',
  db: 'sqlite',
  sqlite: 'sqlite',
  sqlite3: 'sqlite',
} as const;

export type FormatName = (typeof FORMATS)[keyof typeof FORMATS];
export type Mode = 'append' | 'overwrite';

export const STANDARD_OUTPUT = 'standard output';

export interface FileSpec {
  /** Absolute. Undefined for standard output. */
  file: string | undefined;
  label: string;
  format: Exclude<FormatName, 'sqlite' | 'rss'> | FeedPlan;
  mode: Mode;
  isCompressed: boolean;
  /** A pipe or device, which is written as it is and never replaced. */
  isDevice: boolean;
  escapeFormulas: boolean;
  columns: Column[];
  context: SpiderContext;
}

export const isGzipName = (name: string): boolean => /\.gz$/i.test(name);

const extensionOf = (name: string) => path.extname(name.replace(/\.gz$/i, '')).slice(1).toLowerCase();

export const formatNamed = (name: string): FormatName | undefined =>
  Object.hasOwn(FORMATS, name) ? FORMATS[name as keyof typeof FORMATS] : undefined;

export const formatOfFile = (name: string): FormatName | undefined => formatNamed(extensionOf(name));

/** `remedy` says how to name a format where the file was named. */
export function unknownFormat(name: string, remedy: string): string {
  const extensions = [...new Set(Object.values(FORMATS))].map((format) => `.${format}`);
  const near = extensionOf(name) && didYouMean(`.${extensionOf(name)}`, extensions);
  return `cannot tell the format of \`${name}\` from its extension${near || `; use one of ${extensions.join(', ')}, or ${remedy}`}`;
}

/** Why this format cannot be written so, if it cannot. */
export function gzipConflict(name: string, format: FormatName, mode: Mode): string | undefined {
  if (!isGzipName(name) || ['jsonl', 'csv', 'tsv', 'warc'].includes(format)) return undefined;
  if (format !== 'json' && format !== 'xml') return `\`${name}\`: the ${format} format cannot be gzipped`;
  return mode === 'append'
    ? `\`${name}\` cannot be appended to, since its end is compressed; overwrite it, or use .jsonl.gz`
    : undefined;
}

export function isDevice(file: string): boolean {
  try {
    const stats = fs.statSync(file);
    return !stats.isFile() && !stats.isDirectory();
  } catch {
    return false;
  }
}

export function filePlan(spec: FileSpec): OutputPlan {
  return {
    label: spec.label,
    kinds: [spec.format === 'warc' ? 'response' : 'item'],
    overwrites: spec.mode === 'overwrite' && spec.file !== undefined && !spec.isDevice,
    create: async (setting) => (await import('./files/create.ts')).createFileOutput(spec, setting),
  };
}
