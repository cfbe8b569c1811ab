import fs from 'node:fs';
import path from 'node:path';
import type { Place } from './place.ts';

const MOST_LINKS = 40;

/** Where a path really leads, following links, even if its end does not exist yet. */
function realPath(file: string, links = 0): string {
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

/** Hidden files hold credentials (`.env`, `.ssh`) and things that run (`.git/hooks`, `.bashrc`). */
const isHidden = (root: string, resolved: string) =>
  path
    .relative(realPath(path.resolve(root)), resolved)
    .split(path.sep)
    .some((part) => part.startsWith('.'));

function confine(root: string, rootName: string, file: string, place: Place): string | undefined {
  const resolved = resolveInside(root, file);
  if (resolved === undefined) place.error('file', `\`${file}\` leads outside ${rootName}`);
  else if (isHidden(root, resolved))
    place.error('file', `\`${file}\` is hidden, and a spider may not use hidden files or folders`);
  else return resolved;
  return undefined;
}

/** The absolute path of a file or folder that the spider reads. Reports one that is absent or not its own. */
export function readablePath(file: string, place: Place): string | undefined {
  const resolved = confine(place.context.dir, "the spider's folder", file, place);
  place.touch('reads', file);
  if (resolved === undefined || fs.existsSync(resolved)) return resolved;
  place.error('file', `\`${file}\` does not exist; paths that a spider reads are relative to its file`);
  return undefined;
}

/** The absolute path of a file or folder that the spider writes. Reports one outside the working directory. */
export function writablePath(file: string, place: Place): string | undefined {
  place.touch('writes', file);
  return confine(place.context.cwd, 'the working directory', file, place);
}
