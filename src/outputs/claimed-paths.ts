// Finds outputs that would write to the same file.
import path from 'node:path';
import { resolveInside } from '../core/real-path.ts';
import type { SpiderContext } from '../spec/spider-path.ts';
import { partialName } from './files/names.ts';

/** A path with its links resolved, wherever it leads. */
export function realFile(cwd: string, name: string): string {
  const absolute = path.resolve(cwd, name);
  return resolveInside(path.parse(absolute).root, absolute) ?? absolute;
}

/** The files that the outputs of one run write, so that no two write the same. */
export class ClaimedPaths {
  readonly #isShared = new Map<string | undefined, boolean>();
  readonly #spiderFile: string | undefined;

  constructor({ cwd, file }: SpiderContext) {
    this.#spiderFile = file && realFile(cwd, file);
  }

  /** Gives the conflict, if there is one. Standard output has no `file`; tables may share a database. */
  claim(file: string | undefined, label: string, isShared = false): string | undefined {
    if (file !== undefined && file === this.#spiderFile) return `\`${label}\` is the spider file itself`;
    const earlier = this.#isShared.get(file);
    if (earlier !== undefined && !(earlier && isShared))
      return `two outputs write to ${file === undefined ? label : `\`${label}\``}`;
    const others = [...this.#isShared.keys()].filter((other) => other !== undefined);
    this.#isShared.set(file, isShared);
    if (file !== undefined && others.some((other) => other === partialName(file) || file === partialName(other)))
      return `\`${label}\` and another output differ only by \`.partial\`, which names what a stopped run leaves`;
    return undefined;
  }
}
