// Parses HTML with the fast parser, and falls back to parse5 for markup that needs repair.
import type { ParsedPage } from '../nodes.ts';
import { parseFast } from './builder.ts';
import { parseByStandard } from './standard.ts';
import { UnusualMarkup } from './tags.ts';
import { warmUp } from './warm-up.ts';

/** Below this, V8 has not begun to optimise the parser. */
const COLD_BYTES = 20_000;

let parsedBytes = 0;

/** The tree that a browser builds from these UTF-8 bytes. */
export function parseUtf8Html(bytes: Buffer, nesting: number): ParsedPage {
  if (parsedBytes < COLD_BYTES) {
    parsedBytes += bytes.length;
    if (parsedBytes >= COLD_BYTES) warmUp();
  }
  try {
    return parseFast(bytes, nesting);
  } catch (error) {
    if (!(error instanceof UnusualMarkup)) throw error;
    return { tree: parseByStandard(bytes.toString(), nesting) };
  }
}
