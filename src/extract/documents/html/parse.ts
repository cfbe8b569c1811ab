import type { ParsedPage } from '../nodes.ts';
import { parseByStandard } from './standard.ts';

/** The tree that a browser builds from these UTF-8 bytes. */
export function parseUtf8Html(bytes: Buffer, nesting: number): ParsedPage {
  return { tree: parseByStandard(bytes.toString(), nesting) };
}
