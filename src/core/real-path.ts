// Follows symbolic links, to keep a path inside a folder.
import fs from 'node:fs';
import path from 'node:path';

const MOST_LINKS = 40;

/** Where a path really leads, following links, even if its end does not exist yet. */
export function realPath(file: string, links = 0): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    const parent = path.dirname(file);
    if (parent === file) return file;
    const resolved = path.join(realPath(parent, links), path.basename(file));
    try {
      // Writing to a dangling link would make its target.
      const target = path.resolve(path.dirname(resolved), fs.readlinkSync(resolved));
      return links < MOST_LINKS ? realPath(target, links + 1) : resolved;
    } catch {
      return resolved;
    }
  }
}

/** The real, absolute path of `file` below `root`, or undefined if it leads outside. */
export function resolveInside(root: string, file: string): string | undefined {
  if (file.includes('\0')) return undefined;
  const resolved = realPath(path.resolve(root, file));
  const relative = path.relative(realPath(path.resolve(root)), resolved);
  const outside = relative === '..' || relative.startsWith(`..${path.sep}`) || path.isAbsolute(relative);
  return outside ? undefined : resolved;
}
