import type { FileSpec } from '../file-plan.ts';
import type { Format } from '../formats/types.ts';
import type { Output, OutputContext } from '../types.ts';
import { AppendedFile } from './append.ts';
import { explained } from './failure.ts';
import { ReplacedFile } from './replace.ts';
import { StreamOutput } from './stream.ts';

async function loadFormat(spec: FileSpec, warn: (message: string) => void): Promise<Format> {
  const { format, columns, escapeFormulas, context } = spec;
  if (typeof format !== 'string') return (await import('../rss/feed.ts')).rss(format, warn);
  switch (format) {
    case 'jsonl':
      return (await import('../formats/json.ts')).jsonLines;
    case 'json':
      return (await import('../formats/json.ts')).jsonArray;
    case 'csv':
    case 'tsv': {
      const fields = columns.map(({ name }) => name);
      return (await import('../formats/csv.ts')).csv(fields, format === 'csv' ? ',' : '\t', escapeFormulas);
    }
    case 'xml':
      return (await import('../formats/xml.ts')).xml;
    case 'warc':
      return (await import('../formats/warc.ts')).warc(context.spider.name, spec.isCompressed);
    case 'parquet':
      return (await import('../formats/parquet.ts')).parquet(columns, context.run.id, warn);
  }
}

function pickOutput(spec: FileSpec, format: Format, setting: OutputContext): Output {
  const { file, label, context, isCompressed } = spec;
  // WARC compresses each record by itself.
  const gzip = isCompressed && spec.format !== 'warc';
  if (file === undefined || spec.isDevice) return new StreamOutput(file, format.begin(), gzip, setting);
  const target = { file, label, spiderName: context.spider.name };
  const common = { target, format, gzip, warn: (message: string) => setting.warn(message) };
  const appends = spec.mode === 'append';
  if (!appends || !format.extend) return new ReplacedFile({ ...common, merges: appends });
  return new AppendedFile({ ...common, runId: context.run.id, extend: format.extend, isCompressed });
}

export async function createFileOutput(spec: FileSpec, setting: OutputContext): Promise<Output> {
  const format = await loadFormat(spec, (message) => setting.warn(`${spec.label} ${message}`));
  return explained(pickOutput(spec, format, setting), spec.label);
}
