// Resolves the paths in a spider, and keeps them inside the folders that it may use.
import fs from 'node:fs';
import path from 'node:path';
import { realPath, resolveInside } from '../core/real-path.ts';
import type { SpiderPath } from './spider-path.ts';

/** Hidden files hold credentials (`.env`, `.ssh`) and things that run (`.git/hooks`, `.bashrc`). */
const isHidden = (root: string, resolved: string) =>
  path
    .relative(realPath(path.resolve(root)), resolved)
    .split(path.sep)
    .some((part) => part.startsWith('.'));

/** The real path of a file that a spider may use below `root`, or the end of a sentence on why it may not. */
export function pathInFolder(root: string, rootName: string, file: string): { path: string } | { refusal: string } {
  const resolved = resolveInside(root, file);
  if (resolved === undefined) return { refusal: `leads outside ${rootName}` };
  if (isHidden(root, resolved)) return { refusal: 'is hidden, and a spider may not use hidden files or folders' };
  return { path: resolved };
}

function confine(root: string, rootName: string, file: string, spiderPath: SpiderPath): string | undefined {
  const found = pathInFolder(root, rootName, file);
  if ('path' in found) return found.path;
  spiderPath.error('file', `\`${file}\` ${found.refusal}`);
  return undefined;
}

/** The absolute path of something in the spider's folder, whether or not it exists. Reports one that is outside or hidden. */
export function pathInSpiderFolder(file: string, spiderPath: SpiderPath): string | undefined {
  return confine(spiderPath.context.dir, "the spider's folder", file, spiderPath);
}

/** The absolute path of a file or folder that the spider reads. Reports one that is absent or not its own. */
export function readablePath(file: string, spiderPath: SpiderPath): string | undefined {
  const resolved = pathInSpiderFolder(file, spiderPath);
  spiderPath.addResource('reads', file);
  if (resolved === undefined || fs.existsSync(resolved)) return resolved;
  spiderPath.error('file', `\`${file}\` does not exist; paths that a spider reads are relative to its file`);
  return undefined;
}

/** The absolute path of a file or folder that the spider writes. Reports one outside the working directory. */
export function writablePath(file: string, spiderPath: SpiderPath): string | undefined {
  spiderPath.addResource('writes', file);
  return confine(spiderPath.context.cwd, 'the working directory', file, spiderPath);
}
