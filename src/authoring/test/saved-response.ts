// Stores a response as a file: metadata comments, the status line and headers, an empty line, and the exact body.
import { STATUS_CODES } from 'node:http';
import path from 'node:path';
import { toList } from '../../core/lists.ts';
import type { HttpResponse, ResponseHeaders } from '../../core/response.ts';
import { toHttpUrl } from '../../starts/start-url.ts';

export interface SavedResponse {
  response: HttpResponse;
  fetchedAt: number;
}

const UNKNOWN_TIME = Date.UTC(2000, 0, 1);
const LONGEST_HEAD = 2 ** 20;
const TYPES: Record<string, string> = { '.html': 'text/html', '.htm': 'text/html', '.json': 'application/json' };

export function formatResponse({ response, fetchedAt }: SavedResponse): Buffer {
  const { url, status, headers, body, rendered } = response;
  const head = [
    `# url: ${url}`,
    `# fetched_at: ${new Date(fetchedAt).toISOString()}`,
    `# bytes: ${body.length}`,
    ...(rendered ? ['# rendered: true'] : []),
    `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}`.trim(),
    ...Object.entries(headers).flatMap(([name, values]) =>
      toList(values).map((value) => `${name}: ${value.replace(/[\r\n]/g, ' ')}`),
    ),
  ];
  return Buffer.concat([Buffer.from(`${head.join('\n')}\n\n`, 'latin1'), body]);
}

/** Undoes a checkout that turned each LF into CRLF, where the recorded length shows that it did. */
function withOwnLineEnds(body: Buffer, bytes: number): Buffer {
  if (!(body.length > bytes)) return body;
  const undone = Buffer.from(body.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
  return undone.length === bytes ? undone : body;
}

/** A file with no head, such as a page saved from a browser, is the body of a 200 response from `url`. */
export function parseResponse(file: Buffer, name: string, url: string): SavedResponse {
  const start = file.toString('latin1', 0, LONGEST_HEAD);
  const end = /\r?\n\r?\n/.exec(start);
  const lines = start
    .slice(0, end?.index ?? 0)
    .replace(/^\xef\xbb\xbf/, '')
    .split(/\r?\n/);
  const statusAt = lines.findIndex((line) => !line.startsWith('#'));
  const status = /^HTTP\/[\d.]+ (\d{3})/.exec(lines[statusAt] ?? '')?.[1];
  if (!end || status === undefined) {
    const type = TYPES[path.extname(name).toLowerCase()];
    return {
      response: { url, status: 200, headers: type ? { 'content-type': type } : {}, body: file },
      fetchedAt: UNKNOWN_TIME,
    };
  }
  const metadata = (key: string) =>
    lines
      .slice(0, statusAt)
      .find((line) => line.startsWith(`# ${key}: `))
      ?.slice(key.length + 4) ?? '';
  const headers: ResponseHeaders = Object.create(null);
  for (const line of lines.slice(statusAt + 1)) {
    const colon = line.indexOf(':');
    if (colon < 1) continue;
    const [header, value] = [line.slice(0, colon).toLowerCase(), line.slice(colon + 1).replace(/^[ \t]+/, '')];
    const earlier = headers[header];
    if (Array.isArray(earlier)) earlier.push(value);
    else headers[header] = earlier === undefined ? value : [earlier, value];
  }
  const body = withOwnLineEnds(file.subarray(end.index + end[0].length), Number(metadata('bytes') || Number.NaN));
  const response: HttpResponse = { url: toHttpUrl(metadata('url')) ?? url, status: Number(status), headers, body };
  if (metadata('rendered') === 'true') response.rendered = true;
  return { response, fetchedAt: Date.parse(metadata('fetched_at')) || UNKNOWN_TIME };
}
