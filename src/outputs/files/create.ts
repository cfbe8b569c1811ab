import type { FileSpec } from '../file-plan.ts';
import type { Format } from '../formats/types.ts';
import type { Output, OutputSetting } from '../types.ts';
import { AppendedFile } from './append.ts';
import { explained } from './failure.ts';
import { ReplacedFile } from './replace.ts';
import { StreamOutput } from './stream.ts';

async function loadFormat(spec: FileSpec): Promise<Format> {
  const { format, columns, escapeFormulas, context } = spec;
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
    default:
      throw new Error(`no format ${format}`);
  }
}

function pickOutput(spec: FileSpec, format: Format, setting: OutputSetting): Output {
  const { file, label, context, isCompressed } = spec;
  // WARC compresses each record by itself.
  const gzip = isCompressed && spec.format !== 'warc';
  if (file === undefined || spec.isDevice) return new StreamOutput(file, format.begin(), gzip, setting);
  const common = { target: { file, label, spiderName: context.spider.name }, gzip, warn: setting.warn.bind(setting) };
  const { extend, merge } = spec.mode === 'append' ? format : ({} as Partial<Format>);
  if (extend) return new AppendedFile({ ...common, runId: context.run.id, format, extend, isCompressed });
  return new ReplacedFile({ ...common, merges: Boolean(merge), begin: () => merge?.(file) ?? format.begin() });
}

export async function createFileOutput(spec: FileSpec, setting: OutputSetting): Promise<Output> {
  return explained(pickOutput(spec, await loadFormat(spec), setting), spec.label);
}
