import { CrawlError, codeOf, messageOf } from '../../language/errors.ts';
import { type Output, ReaderGone } from '../types.ts';
import { Unsuitable } from './old-file.ts';

const CAUSES: Record<string, string> = {
  ENOSPC: 'no space is left on the disk',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is larger than the system allows',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  EBUSY: 'another program has it open',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is a file, not a folder',
  EEXIST: 'a part of its path is a file, not a folder',
  ENOENT: 'its folder is gone, or cannot be made',
  ELOOP: 'it is a link that cannot be followed',
  ENAMETOOLONG: 'its name is too long',
};

export const cannotWrite = (error: unknown, label: string): CrawlError =>
  new CrawlError(`cannot write ${label}: ${CAUSES[codeOf(error) ?? ''] ?? messageOf(error)}`, { cause: error });

function explain(error: unknown, label: string): unknown {
  if (error instanceof CrawlError || error instanceof ReaderGone) return error;
  if (error instanceof Unsuitable)
    return new CrawlError(`cannot append to ${label}: ${error.message}; mend it, move it away, or overwrite it`);
  return cannotWrite(error, label);
}

/** The same output, with each failure a CrawlError that names the file and the cause. */
export function explained(output: Output, label: string): Output {
  const fail = (error: unknown) => Promise.reject(explain(error, label));
  return {
    open: (saved) => output.open(saved).catch(fail),
    write: (entries) => output.write(entries).catch(fail),
    close: (ending, summary) => output.close(ending, summary).catch(fail),
    discard: async (saved) => output.discard?.(saved).catch(fail),
  };
}
