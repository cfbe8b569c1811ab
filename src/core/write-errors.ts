// Explains in plain words why a file could not be written.
import { CrawlError, codeOf, messageOf } from './errors.ts';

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
