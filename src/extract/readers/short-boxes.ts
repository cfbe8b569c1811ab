// Tells which elements of an outline are small enough to be read as a line or a note.
import type { Box } from './outline.ts';

/** Nested elements are each read whole, so without this bound a deep page would take quadratic time. */
const MOST_PARTS = 60;

/** It has some letters, at most `longest`, in few elements. */
export const isShort = ({ letters, index, last }: Box, longest: number): boolean =>
  letters > 0 && letters <= longest && last - index <= MOST_PARTS;

export const boxesIn = ({ index, last }: Box, outline: readonly Box[]): Box[] => outline.slice(index + 1, last + 1);
