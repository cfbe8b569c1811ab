// The plan of an output that writes one file, whether the spider or the command line named it.
import fs from 'node:fs';
import type { Column } from '../core/item.ts';
import type { SpiderContext } from '../spec/spider-path.ts';
import { FILE_FORMATS, type FormatName, type FormatOptions } from './file-formats.ts';
import type { FeedPlan } from './rss/compile.ts';
import type { OutputPlan } from './types.ts';

export type WriteMode = 'append' | 'overwrite';

export const STANDARD_OUTPUT = 'standard output';

export interface FilePlan {
  /** Absolute. Undefined for standard output. */
  file: string | undefined;
  label: string;
  format: Exclude<FormatName, 'sqlite'>;
  options: FormatOptions;
  /** The channel and items of an `rss` output. A file that is only named `.rss` gets the defaults. */
  feed?: FeedPlan;
  mode: WriteMode;
  isCompressed: boolean;
  /** A pipe or device, which is written as it is and never replaced. */
  isDevice: boolean;
  columns: Column[];
  context: SpiderContext;
}

export function isDevice(file: string): boolean {
  try {
    const stats = fs.statSync(file);
    return !stats.isFile() && !stats.isDirectory();
  } catch {
    return false;
  }
}

export function fileOutputPlan(plan: FilePlan): OutputPlan {
  return {
    label: plan.label,
    kinds: [FILE_FORMATS[plan.format].holds],
    overwrites: plan.mode === 'overwrite' && plan.file !== undefined && !plan.isDevice,
    create: async (context) => (await import('./files/create.ts')).createFileOutput(plan, context),
  };
}
