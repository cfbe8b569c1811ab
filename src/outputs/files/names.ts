// Names the temporary and partial files beside an output's file.
import path from 'node:path';
import { shortHash } from '../../core/hash.ts';

/** One file that an output writes. */
export interface FileTarget {
  /** Absolute, with links resolved. */
  file: string;
  /** As the user wrote it. */
  label: string;
  /** Spiders that write one file keep their temporary files apart by this. */
  spiderName: string;
}

/** A hidden file beside the target. Each run uses the same name, and so clears away what a killed one left. */
export function hiddenBeside({ file, spiderName }: FileTarget, extension: string): string {
  const name = path.basename(file);
  const start = [...name].slice(0, 40).join('');
  return path.join(path.dirname(file), `.${start}.${shortHash(`${spiderName}/${name}`)}.${extension}`);
}

/** `items.partial.csv.gz` for `items.csv.gz`. */
export const partialName = (file: string): string => file.replace(/(\.[^./\\]+)?(\.gz)?$/i, '.partial$&');
