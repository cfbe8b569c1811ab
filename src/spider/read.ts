// Reads the text of a spider file, in whatever encoding it was saved.
import fs from 'node:fs';
import path from 'node:path';
import { codeOf, messageOf, UsageError } from '../core/errors.ts';
import { didYouMean } from '../core/suggest.ts';
import { formatSize } from '../core/units.ts';
import { decodeUserFile, userFileEncoding } from '../core/user-file.ts';
import type { LocatedProblem } from './source.ts';

export const LARGEST_SPIDER = 4 * 2 ** 20;
export const TOO_LARGE = `a spider can be at most ${formatSize(LARGEST_SPIDER)}; keep a long list of URLs in a file, with \`start_urls: { file: urls.txt }\``;

function nearbyFile(file: string): string {
  try {
    const names = fs.readdirSync(path.dirname(file));
    const name = path.basename(file);
    const extended = names.find((other) => /\.(ya?ml|json)$/.test(other) && path.parse(other).name === name);
    return didYouMean(extended ?? name, names);
  } catch {
    return '';
  }
}

/** Reads no more than the limit, so that a pipe or a device cannot fill memory. */
function readBytes(file: string): Buffer {
  const descriptor = fs.openSync(file, 'r');
  try {
    const buffer = Buffer.allocUnsafe(LARGEST_SPIDER + 1);
    let length = 0;
    for (let read = -1; read !== 0 && length < buffer.length; length += read)
      read = fs.readSync(descriptor, buffer, length, buffer.length - length, null);
    return buffer.subarray(0, length);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Nothing in a file tells one legacy code page from another, so the guess is shown. */
function guessedEncoding(text: string): LocatedProblem {
  const start = text.search(/\P{ASCII}/u);
  const message = `this file is not UTF-8, and was read as windows-1252; if \`${text[start]}\` is wrong here, save it as UTF-8`;
  return { severity: 'warning', code: 'syntax', message, origin: { start, end: start + 1 } };
}

/** The text of a spider file. Throws a UsageError that says why there is none. */
export async function readSpiderText(file: string): Promise<{ text: string; warnings: LocatedProblem[] }> {
  let bytes: Buffer;
  try {
    bytes = readBytes(file);
  } catch (error) {
    const code = codeOf(error);
    if (code === 'ENOENT' || code === 'ENOTDIR') throw new UsageError(`no such file${nearbyFile(file)}`);
    if (code === 'EISDIR') throw new UsageError('this is a folder; name a spider file');
    throw new UsageError(`cannot be read: ${code === 'EACCES' ? 'permission denied' : messageOf(error)}`);
  }
  if (bytes.length > LARGEST_SPIDER) throw new UsageError(TOO_LARGE);
  const text = await decodeUserFile(bytes);
  return { text, warnings: userFileEncoding(bytes) === 'windows-1252' ? [guessedEncoding(text)] : [] };
}
