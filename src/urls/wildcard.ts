// Matches text against a pattern with `*` in it.

/**
 * A test of a whole text against a pattern in which `*` stands for any characters. Each piece is taken at its first
 * occurrence, which is always safe, so no pattern can make it backtrack.
 */
export function compileWildcard(pattern: string): (text: string) => boolean {
  const [first = '', ...middle] = pattern.split(/\*+/);
  const last = middle.pop();
  if (last === undefined) return (text) => text === first;
  return (text) => {
    if (!text.startsWith(first)) return false;
    let at = first.length;
    for (const piece of middle) {
      const found = text.indexOf(piece, at);
      if (found < 0) return false;
      at = found + piece.length;
    }
    return text.length - last.length >= at && text.endsWith(last);
  };
}
