// Parses HTML with the fast parser, and falls back to parse5 for markup that needs repair.
import type { ParsedPage } from '../nodes.ts';
import { parseFast } from './builder.ts';
import { parseByStandard } from './standard.ts';
import { UnusualMarkup } from './tags.ts';

/** The tree that a browser builds from these UTF-8 bytes. */
export function parseUtf8Html(bytes: Buffer, nesting: number): ParsedPage {
  try {
    return parseFast(bytes, nesting);
  } catch (error) {
    if (!(error instanceof UnusualMarkup)) throw error;
    return { tree: parseByStandard(bytes.toString(), nesting) };
  }
}
