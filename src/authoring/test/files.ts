// Reads and writes the files of tests, whose paths may be a stranger's, and keeps them inside the spider's folder.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { CrawlError, codeOf, messageOf, UsageError } from '../../core/errors.ts';
import { resolveInside } from '../../core/real-path.ts';
import { formatSize } from '../../core/units.ts';
import type { LoadedSpider } from '../../spider/load.ts';

export const LARGEST_TEST_FILE = 128 * 2 ** 20;

export const testsFolderOf = ({ file }: LoadedSpider): string => `${path.parse(file).name}.tests`;

/** A test's path as the user would type it. */
export const shownPath = (spider: LoadedSpider, file: string): string => path.join(path.dirname(spider.file), file);

export function realPathOf(spider: LoadedSpider, file: string): string {
  const resolved = resolveInside(spider.dir, file);
  if (resolved === undefined) throw new UsageError(`${shownPath(spider, file)} leads outside the spider's folder`);
  const parts = path.relative(fs.realpathSync.native(spider.dir), resolved).split(path.sep);
  if (!parts.some((part) => part.startsWith('.'))) return resolved;
  throw new UsageError(`${shownPath(spider, file)} is hidden, and a spider may not use hidden files or folders`);
}

/** Whether a path really leads into the spider's own folder of tests. */
export const isInTestsFolder = (spider: LoadedSpider, file: string): boolean =>
  realPathOf(spider, file).startsWith(path.join(fs.realpathSync.native(spider.dir), testsFolderOf(spider), path.sep));

/** Undefined if there is no such file. */
export function readTestFile(spider: LoadedSpider, file: string): Buffer | undefined {
  const [real, shown] = [realPathOf(spider, file), shownPath(spider, file)];
  try {
    const stats = fs.statSync(real);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > LARGEST_TEST_FILE) throw new Error(`it is larger than ${formatSize(LARGEST_TEST_FILE)}`);
    return fs.readFileSync(real);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new UsageError(`${shown} cannot be read: ${messageOf(error)}`);
  }
}

/** Replaces a file whole or not at all, and keeps its mode. `shown` names it if that fails. */
export function replaceFile(real: string, content: string | Uint8Array, shown: string): void {
  const staged = path.join(path.dirname(real), `.${randomUUID()}.tmp`);
  try {
    fs.mkdirSync(path.dirname(real), { recursive: true });
    const old = fs.statSync(real, { throwIfNoEntry: false });
    if (old) fs.accessSync(real, fs.constants.W_OK);
    fs.writeFileSync(staged, content, { flag: 'wx' });
    if (old) fs.chmodSync(staged, old.mode);
    fs.renameSync(staged, real);
  } catch (error) {
    if (fs.existsSync(staged)) fs.rmSync(staged);
    throw new CrawlError(`${shown} could not be written: ${messageOf(error).split(', ')[0]}`);
  }
}

export const writeTestFile = (spider: LoadedSpider, file: string, content: string | Uint8Array): void =>
  replaceFile(realPathOf(spider, file), content, shownPath(spider, file));
