// Small helpers that sample, group and rank lists.
/** At most `most` entries, evenly spaced, from the first on. */
export function sampleEvenly<T>(entries: readonly T[], most: number): T[] {
  if (entries.length <= most) return [...entries];
  return Array.from({ length: most }, (_, index) => entries[Math.floor((index * entries.length) / most)] as T);
}

/** The first of the entries that share a key. */
export function uniqueBy<T>(entries: readonly T[], keyOf: (entry: T) => unknown): T[] {
  const seen = new Set<unknown>();
  return entries.filter((entry) => seen.size < seen.add(keyOf(entry)).size);
}

export const cheapestFirst = <T extends { cost: number }>(entries: readonly T[]): T[] =>
  entries.toSorted((one, other) => one.cost - other.cost);

export const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

/** From 0 to 1, and 0 of nothing. */
export const shareOf = <T>(entries: readonly T[], passes: (entry: T, index: number) => unknown): number =>
  entries.filter(passes).length / Math.max(1, entries.length);

export function addTo<T, Key>(groups: Map<Key, T[]>, key: Key, entry: T): void {
  if (!groups.get(key)?.push(entry)) groups.set(key, [entry]);
}

export function groupBy<T, Key>(entries: Iterable<T>, keyOf: (entry: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const entry of entries) addTo(groups, keyOf(entry), entry);
  return groups;
}
