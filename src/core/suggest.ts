// Suggests the name that was meant by a misspelt one.
import { distance } from 'fastest-levenshtein';

const sorted = (text: string) => [...text].sort().join('');

/** The candidate that `name` is most likely a typo for. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const typed = name.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    // Two swapped letters are one typo, though they are two edits.
    const edits = distance(typed, known) - (sorted(typed) === sorted(known) ? 1 : 0);
    if (edits < bestDistance) [best, bestDistance] = [candidate, edits];
  }
  return best;
}

/** The end of a message about an unknown name: "; did you mean `x`?", or nothing. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const meant = nearest(name, candidates);
  return meant === undefined ? '' : `; did you mean \`${meant}\`?`;
}
