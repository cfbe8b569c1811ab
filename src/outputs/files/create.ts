// Creates a file output: loads its format, and picks between streaming, replacing and appending.
import { FILE_FORMATS } from '../file-formats.ts';
import type { FilePlan } from '../file-plan.ts';
import type { Format } from '../formats/types.ts';
import type { Output, OutputContext } from '../types.ts';
import { AppendedFile } from './append.ts';
import { withFileErrors } from './failure.ts';
import { ReplacedFile } from './replace.ts';
import { StreamOutput } from './stream.ts';

function pickOutput(plan: FilePlan, format: Format, context: OutputContext): Output {
  const { file, label, isCompressed } = plan;
  const { spider, run } = plan.context;
  const gzip = isCompressed && FILE_FORMATS[plan.format].gzip !== 'by-encoder';
  if (file === undefined || plan.isDevice) return new StreamOutput(file, format.begin(), gzip, context);
  const target = { file, label, spiderName: spider.name };
  const common = { target, format, gzip, warn: (message: string) => context.warn(message) };
  const appends = plan.mode === 'append';
  if (!appends || !format.extend) return new ReplacedFile({ ...common, merges: appends });
  return new AppendedFile({ ...common, runId: run.id, extend: format.extend, isCompressed });
}

export async function createFileOutput(plan: FilePlan, context: OutputContext): Promise<Output> {
  const format = await FILE_FORMATS[plan.format].load(plan, (message) => context.warn(`${plan.label} ${message}`));
  return withFileErrors(pickOutput(plan, format, context), plan.label);
}
