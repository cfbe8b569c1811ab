// The WARC format, which archives responses rather than items.
import { createHash, randomUUID } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import { gzipSync } from 'node:zlib';
import { toList } from '../../core/lists.ts';
import { VERSION } from '../../core/version.ts';
import type { ResponseEntry } from '../../state/journal-entries.ts';
import { CannotAppendError } from '../files/old-file.ts';
import type { Encoder, Format } from './types.ts';

// https://iipc.github.io/warc-specifications/specifications/warc-format/warc-1.1/
const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';
/** These describe the bytes on the wire, and the stored body is decoded. */
const WIRE_HEADERS = new Set(['content-encoding', 'transfer-encoding', 'content-length']);

/** SHA-1 in base 32, which is what archives index by. */
function digest(bytes: Uint8Array): string {
  const hash = BigInt(`0x${createHash('sha1').update(bytes).digest('hex')}`);
  const digits = [...hash.toString(32).padStart(32, '0')];
  return `sha1:${digits.map((digit) => BASE32[Number.parseInt(digit, 32)]).join('')}`;
}

const headerLines = (headers: [string, string][]) =>
  headers.map(([name, value]) => `${name}: ${value.replace(/[\r\n]+/g, ' ')}\r\n`).join('');

const newRecordId = () => `<urn:uuid:${randomUUID()}>`;

function record(fields: Record<string, string>, block: Uint8Array): Buffer {
  const all = { ...fields, 'WARC-Block-Digest': digest(block), 'Content-Length': String(block.length) };
  return Buffer.concat([
    Buffer.from(`WARC/1.1\r\n${headerLines(Object.entries(all))}\r\n`),
    block,
    Buffer.from('\r\n\r\n'),
  ]);
}

function httpMessage({ status, headers, body }: ResponseEntry): Buffer {
  const length = String(body.length);
  const lines = Object.entries(headers).flatMap(([name, values]) =>
    toList(values).flatMap((value): [string, string][] => {
      if (name.startsWith(':') || (name === 'content-length' && value === length)) return [];
      return [[WIRE_HEADERS.has(name) ? `x-archive-orig-${name}` : name, value]];
    }),
  );
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\n${headerLines([...lines, ['content-length', length]])}\r\n`;
  return Buffer.concat([Buffer.from(head, 'latin1'), body]);
}

function commonFields(type: string, id: string, infoId: string, entry: ResponseEntry): Record<string, string> {
  const target = URL.parse(entry.url);
  if (target) Object.assign(target, { username: '', password: '', hash: '' });
  return {
    'WARC-Type': type,
    'WARC-Record-ID': id,
    'WARC-Warcinfo-ID': infoId,
    'WARC-Date': new Date(entry.at).toISOString(),
    'WARC-Target-URI': target?.href ?? entry.url,
  };
}

/** Gives the function that makes each entry's record. A rendered page is a `conversion` of the response before it. */
function recordMaker(infoId: string): (entry: ResponseEntry) => Buffer {
  let responseId: string | undefined;
  return (entry) => {
    if (entry.isRendered) {
      const fields = commonFields('conversion', newRecordId(), infoId, entry);
      const source: Record<string, string> = responseId ? { 'WARC-Refers-To': responseId } : {};
      return record({ ...fields, ...source, 'Content-Type': 'text/html; charset=utf-8' }, entry.body);
    }
    responseId = newRecordId();
    const fields = {
      ...commonFields('response', responseId, infoId, entry),
      'WARC-Payload-Digest': digest(entry.body),
      ...(entry.isTruncated && { 'WARC-Truncated': 'length' }),
      'Content-Type': 'application/http;msgtype=response',
    };
    return record(fields, httpMessage(entry));
  };
}

/** With `gzip`, each record is a gzip member of its own, so that a reader can seek to it. */
export function warc(spiderName: string, gzip: boolean): Format {
  const pack = (bytes: Buffer) => (gzip ? gzipSync(bytes) : bytes);
  const begin = (): Encoder => {
    const infoId = newRecordId();
    const recordOf = recordMaker(infoId);
    const fields = {
      'WARC-Type': 'warcinfo',
      'WARC-Record-ID': infoId,
      'WARC-Date': new Date().toISOString(),
      'Content-Type': 'application/warc-fields',
    };
    const info = { software: `spiderfile/${VERSION}`, format: 'WARC File Format 1.1', isPartOf: spiderName };
    return {
      head: pack(record(fields, Buffer.from(headerLines(Object.entries(info))))),
      add: (entries) =>
        Buffer.concat(entries.flatMap((entry) => (entry.kind === 'response' ? pack(recordOf(entry)) : []))),
      foot: () => '',
    };
  };
  return {
    begin,
    extend(old) {
      if (!old.isBlank && !old.head.startsWith('WARC/')) throw new CannotAppendError('it is not a WARC file');
      if (!old.isBlank && !old.tail.endsWith('\r\n\r\n')) throw new CannotAppendError('its last record is cut off');
      return { ...begin(), footLength: 0 };
    },
  };
}
