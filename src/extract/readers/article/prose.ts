// Measures how much running text each element of a page holds, as against links and labels.
import type { Box } from '../outline.ts';
import type { Layout } from './layout.ts';
import { isHeading, type Role } from './roles.ts';

/** Counts of letters, by the index of the box. The sums leave out descendants that are set aside. */
export interface Amounts {
  /** In the block's own lines. */
  ownProse: Float64Array;
  prose: Float64Array;
  letters: Float64Array;
  linked: Float64Array;
}

/** The first letters of each block do not count as prose, so that labels count for nothing. */
export const LABEL_LENGTH = 20;

export const isSetAside = (role: Role): boolean => role !== undefined && role !== 'content' && role !== 'widget';

function add(sums: Float64Array, { index }: Box, amount = 0): void {
  sums[index] = (sums[index] ?? 0) + amount;
}

export function measure({ boxes, roles }: Layout): Amounts {
  const counts = () => new Float64Array(boxes.length);
  const [ownProse, prose, letters, linked, plainInLines, linkedInLines] = [
    counts(),
    counts(),
    counts(),
    counts(),
    counts(),
    counts(),
  ];
  // Backwards, so that an element's descendants are done before it.
  for (let index = boxes.length - 1; index >= 0; index--) {
    const box = boxes[index] as Box;
    add(box.inLink ? linkedInLines : plainInLines, box.block, box.ownLetters);
    add(letters, box, box.ownLetters);
    if (box.inLink) add(linked, box, box.ownLetters);
    if (box.block === box && !isHeading(box)) {
      const [plain = 0, inLinks = 0] = [plainInLines[index], linkedInLines[index]];
      const text = plain > inLinks ? plain + inLinks / 2 : plain / 2;
      ownProse[index] = Math.max(0, text - LABEL_LENGTH);
      add(prose, box, ownProse[index]);
    }
    if (!box.parent || isSetAside(roles[index])) continue;
    add(prose, box.parent, prose[index]);
    add(letters, box.parent, letters[index]);
    add(linked, box.parent, linked[index]);
  }
  return { ownProse, prose, letters, linked };
}
