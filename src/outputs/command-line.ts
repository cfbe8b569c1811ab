// Plans the outputs that `-o` and `-O` name.
import path from 'node:path';
import { UsageError } from '../core/errors.ts';
import { columnsOf, type ItemShape } from '../core/item.ts';
import { type SpiderContext, SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate } from '../spec/template.ts';
import { ClaimedPaths, realFile } from './claimed-paths.ts';
import { formatNamed, formatOfFile, gzipConflict, isGzipName, unknownFormat } from './file-formats.ts';
import { fileOutputPlan, isDevice, STANDARD_OUTPUT, type WriteMode } from './file-plan.ts';
import { sqliteFileOutput } from './services/compile.ts';
import type { OutputPlan } from './types.ts';

const STANDARD_OUTPUT_NAMES = new Set(['-', '/dev/stdout', '/dev/fd/1', '/proc/self/fd/1']);
/** These may lead to an ordinary file that the shell has open, which must not be replaced either. */
const DESCRIPTOR = /^\/(dev\/stderr|(dev|proc\/self)\/fd\/\d+)$/;

function refuse(problem: string | undefined): void {
  if (problem !== undefined) throw new UsageError(problem);
}

/** Splits Scrapy's `FILE:FORMAT`, and fills in the name. */
function readArgument(argument: string, context: SpiderContext) {
  const colon = argument.lastIndexOf(':');
  const named = colon > 0 ? formatNamed(argument.slice(colon + 1).toLowerCase()) : undefined;
  const spiderPath = new SpiderPath(context);
  const name = compileTemplate(named ? argument.slice(0, colon) : argument, {}, spiderPath).text();
  refuse(spiderPath.report.problems[0]?.message);
  return { name, named };
}

/** The outputs of `-o` and `-O`. Their paths may lead anywhere, since the user typed them. */
export function commandLineOutputs(
  files: { file: string; mode: WriteMode }[],
  shapes: ItemShape[],
  context: SpiderContext,
): OutputPlan[] {
  const columns = columnsOf(shapes);
  const claimed = new ClaimedPaths(context);
  return files.map(({ file: argument, mode }) => {
    const { name, named } = readArgument(argument, context);
    const absolute = path.resolve(context.cwd, name);
    const isStandard = STANDARD_OUTPUT_NAMES.has(name);
    const isStream = isStandard || DESCRIPTOR.test(absolute) || isDevice(absolute);
    const format = named ?? formatOfFile(name) ?? (isStream ? 'jsonl' : undefined);
    if (!format) throw new UsageError(unknownFormat(name, `name it, as in \`${name}:jsonl\``));
    const file = isStandard ? undefined : isStream ? absolute : realFile(context.cwd, name);
    const label = isStandard ? STANDARD_OUTPUT : name;
    refuse(claimed.claim(file, label) ?? gzipConflict(name, format, mode));
    if (format === 'sqlite') {
      if (file === undefined || isStream) throw new UsageError(`a SQLite database cannot be written to ${label}`);
      const overwrites = mode === 'overwrite';
      return { ...sqliteFileOutput(file, columns, context, overwrites), overwrites };
    }
    return fileOutputPlan({
      file,
      label,
      format,
      mode,
      columns,
      context,
      isCompressed: isGzipName(name),
      isDevice: isStream,
      options: {},
    });
  });
}
