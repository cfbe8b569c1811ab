// Reads a text file that a spider names, such as a list of URLs or a rule file.
import fs from 'node:fs/promises';
import { codeOf, messageOf } from '../core/errors.ts';
import { formatSize } from '../core/units.ts';
import { decodeUserFile, type UserFileEncoding, userFileEncoding } from '../core/user-file.ts';
import { withLineFeeds } from '../documents/delimited.ts';
import { readablePath } from '../spec/file-paths.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate } from '../spec/template.ts';

/** How zip files (.xlsx, .ods), old Office files and gzip files begin, in hex. */
const BINARY = /^(504b0304|d0cf11e0|1f8b)/;

/** A text file that a spider names, with `\n` line ends. Undefined if it was reported, or its name needs a param. */
export async function readSpiderFile(
  written: string,
  mostBytes: number,
  spiderPath: SpiderPath,
): Promise<{ name: string; text: string; encoding: UserFileEncoding } | undefined> {
  const template = compileTemplate(written, {}, spiderPath);
  const name = template.text();
  const path = template.fixed ? readablePath(name, spiderPath) : undefined;
  if (path === undefined) return undefined;
  const refuse = (cause: string) => void spiderPath.error('file', `\`${name}\` ${cause}`);
  try {
    const stats = await fs.stat(path);
    if (!stats.isFile()) return refuse('is not a file');
    if (stats.size > mostBytes) return refuse(`is larger than ${formatSize(mostBytes)}; split it`);
    const bytes = await fs.readFile(path);
    if (BINARY.test(bytes.toString('hex', 0, 4))) return refuse('is a workbook or an archive; save it as CSV or text');
    const text = withLineFeeds(await decodeUserFile(bytes));
    return { name, text, encoding: userFileEncoding(bytes) };
  } catch (error) {
    return refuse(`can't be read: ${codeOf(error) === 'EACCES' ? 'permission denied' : messageOf(error)}`);
  }
}
