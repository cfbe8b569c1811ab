// Converts requests and responses to and from the DevTools protocol's Fetch domain.
import { isUtf8 } from 'node:buffer';
import { STATUS_CODES } from 'node:http';
import { PageError } from '../../core/errors.ts';
import { toList } from '../../core/lists.ts';
import type { HttpRequest } from '../../core/request.ts';
import { type HttpResponse, headerText } from '../../core/response.ts';

/** The fetcher writes these itself, or they describe Chromium's connection, which the site never sees. */
const NOT_FORWARDED =
  /^(cookie|referer|user-agent|host|accept-(encoding|language)|content-length|connection|upgrade-.*|sec-.*|proxy-.*)$/;
const NOT_RETURNED = /^(set-cookie2?|content-(encoding|length|disposition)|transfer-encoding|connection|alt-svc)$/;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

export interface PausedRequest {
  requestId: string;
  frameId: string;
  resourceType: string;
  request: {
    url: string;
    urlFragment?: string;
    method: string;
    headers: Record<string, string>;
    postDataEntries?: { bytes?: string }[];
  };
}

export function requestOf({ request: { url, method, headers, postDataEntries } }: PausedRequest): HttpRequest {
  const body = postDataEntries && Buffer.concat(postDataEntries.map(({ bytes = '' }) => Buffer.from(bytes, 'base64')));
  if (body && !isUtf8(body)) throw new PageError('binary_body', 'the page sends a body that is not text');
  const named = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value] as const);
  return {
    url,
    ...(method !== 'GET' && { method }),
    headers: Object.fromEntries(named.filter(([name]) => !NOT_FORWARDED.test(name))),
    ...(body && { body: body.toString() }),
  };
}

export function fulfilmentOf({ status, headers, body }: Omit<HttpResponse, 'url'>) {
  return {
    responseCode: status,
    responsePhrase: STATUS_CODES[status] ?? 'Unknown',
    responseHeaders: Object.entries(headers)
      .filter(([name]) => HEADER_NAME.test(name) && !NOT_RETURNED.test(name))
      .flatMap(([name, values]) => toList(values).map((value) => ({ name, value: headerText(value) }))),
    body: Buffer.from(body.buffer, body.byteOffset, body.byteLength).toString('base64'),
  };
}
