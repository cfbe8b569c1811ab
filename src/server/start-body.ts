// Finds the params in the body of a request to start a run.
import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { isObject, type Json, type JsonObject, parseJson } from '../core/json.ts';
import { nearest } from '../core/suggest.ts';
import { HttpError } from './access.ts';

const LARGEST_BODY = 64 * 1024;
const SHAPE = 'Send params as JSON in UTF-8, like {"params": {"name": "value"}}.';

/** Reads the whole body, and keeps no more than shows that it is too large. */
async function startOf(request: IncomingMessage): Promise<Buffer> {
  let kept = Buffer.alloc(0);
  for await (const chunk of request) if (kept.length <= LARGEST_BODY) kept = Buffer.concat([kept, chunk]);
  return kept;
}

function jsonIn(bytes: Buffer): Json | undefined {
  try {
    return isUtf8(bytes) ? parseJson(new TextDecoder().decode(bytes)) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * A webhook that starts a crawl sends a body of its own, which is ignored. One that was meant to set params is refused
 * if it does not, since the run would have the defaults. The `Content-Type` plays no part.
 */
export async function readParams(request: IncomingMessage, declared: string[]): Promise<JsonObject> {
  const bytes = await startOf(request);
  const isTooLarge = bytes.length > LARGEST_BODY;
  const body = isTooLarge ? undefined : jsonIn(bytes);
  if (isObject(body) && Object.hasOwn(body, 'params')) {
    const params = body.params ?? {};
    if (isObject(params)) return params;
    throw new HttpError(400, SHAPE);
  }
  // Without its zero bytes, UTF-16 reads well enough for this.
  const text = bytes.toString().replaceAll('\0', '').trim();
  const names = isObject(body) ? Object.keys(body) : [...new URLSearchParams(text).keys()];
  const isBareParams = names.length > 0 && names.every((name) => declared.includes(name) || nearest(name, ['params']));
  const isBrokenJson = body === undefined && /^\W*params\b/.test(text);
  if (!isBareParams && !isBrokenJson) return {};
  throw isTooLarge
    ? new HttpError(413, `The body is larger than ${LARGEST_BODY / 1024} KB.`)
    : new HttpError(400, SHAPE);
}
