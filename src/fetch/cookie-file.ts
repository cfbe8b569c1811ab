// Reads the Netscape cookies file that `cookies.file` names.
import fs from 'node:fs/promises';
import { messageOf, UsageError } from '../core/errors.ts';
import { formatSize } from '../core/units.ts';
import { decodeUserFile } from '../core/user-file.ts';
import { toHeaderValue } from '../net/transport/wire.ts';
import type { StoredCookie } from './cookies.ts';

const MOST_BYTES = 16 * 2 ** 20;
const HTTP_ONLY = '#HttpOnly_';
const COLUMNS = 'domain, TRUE or FALSE, path, TRUE or FALSE, expiry, name and value, with tabs between them';
/** An editor, or copying from a terminal, turns the tabs into spaces. */
const SPACED = /^(\S+) +(\S+) +(\S+) +(\S+) +(\S+) +(\S+)(?: +(.*))?$/;

/** Seconds since 1970, though some exporters write milliseconds, or Chrome's microseconds since 1601. */
function toMilliseconds(expiry: number): number {
  if (expiry > 1e16 && expiry < 1e17) return expiry / 1000 - 11_644_473_600_000;
  return Math.min(expiry > 1e12 ? expiry : expiry * 1000, Number.MAX_SAFE_INTEGER);
}

function parseLine(line: string): StoredCookie | undefined {
  const httpOnly = line.startsWith(HTTP_ONLY);
  const text = httpOnly ? line.slice(HTTP_ONLY.length) : line;
  const columns = text.includes('\t') ? text.split('\t') : (SPACED.exec(text)?.slice(1) ?? []);
  const [host = '', subdomains = '', path = '', secure = '', expiry = '', name, value = ''] = columns;
  const bare = host.replace(/^\./, '');
  const domain = (URL.parse(`http://${bare}`) ?? URL.parse(`http://[${bare}]`))?.hostname;
  const areFlags = [subdomains, secure].every((flag) => /^(true|false)$/i.test(flag));
  if (!domain || !areFlags || name === undefined || columns.length > 7 || Number.isNaN(Number(expiry)))
    return undefined;
  return {
    name: toHeaderValue(name),
    value: toHeaderValue(value),
    domain,
    hostOnly: /^f/i.test(subdomains) && host === bare,
    path: path || '/',
    secure: /^t/i.test(secure),
    httpOnly,
    ...(Number(expiry) > 0 && { expires: toMilliseconds(Number(expiry)) }),
  };
}

/** The cookies of a Netscape cookies file. A message never quotes the file, which holds credentials. */
export async function readCookieFile(file: string): Promise<StoredCookie[]> {
  const unreadable = (error: unknown) => Promise.reject(new UsageError(`cookies.file: ${messageOf(error)}`));
  if ((await fs.stat(file).catch(unreadable)).size > MOST_BYTES)
    throw new UsageError(`${file}: a cookies file may be at most ${formatSize(MOST_BYTES)}`);
  const text = await decodeUserFile(await fs.readFile(file).catch(unreadable));
  if (text.trim() === '') throw new UsageError(`${file}: the cookies file is empty; export the cookies again`);
  if (/^\s*([[{]|SQLite format)/.test(text))
    throw new UsageError(`${file}: this is not a Netscape cookies file; export the cookies as cookies.txt`);
  return text.split(/\r\n?|\n/).flatMap((written, index) => {
    const line = written.trim();
    if (line === '' || line === '\x1a' || (line.startsWith('#') && !line.startsWith(HTTP_ONLY))) return [];
    const cookie = parseLine(line);
    if (!cookie) throw new UsageError(`${file}:${index + 1}: this is not a cookie; a line has ${COLUMNS}`);
    return cookie;
  });
}
