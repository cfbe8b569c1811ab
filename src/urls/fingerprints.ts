// Short numbers that stand for URLs which are only counted, and never fetched.

export const FINGERPRINT_BYTES = 6;

const SLOTS = 2 ** 19;
/** Under half of the slots, so that a search is short. */
const PER_GENERATION = 250_000;

function mix(hash: number): number {
  const spread = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return (spread ^ (spread >>> 13)) >>> 0;
}

/** A 48-bit hash. A page could make two collide, which costs only a count. */
export function fingerprintOf(url: string): number {
  let low = 0x811c9dc5;
  let high = url.length;
  for (let at = 0; at < url.length; at++) {
    const code = url.charCodeAt(at);
    low = Math.imul(low ^ code, 0x01000193);
    high = Math.imul(((high << 5) | (high >>> 27)) ^ code, 0x9e3779b1);
  }
  return (mix(high) >>> 16) * 2 ** 32 + mix(low ^ high);
}

/** Where a value is, or else the empty slot where it belongs. */
function slotOf(table: Float64Array, value: number): number {
  let slot = value & (SLOTS - 1);
  while (table[slot] !== 0 && table[slot] !== value) slot = (slot + 1) & (SLOTS - 1);
  return slot;
}

/** Remembers the latest fingerprints, in two generations of typed arrays that give the garbage collector no work. */
export class RecentFingerprints {
  #recent: Float64Array | undefined;
  #older: Float64Array | undefined;
  #size = 0;

  /** Adds it, and says whether it is new. */
  addIfNew(fingerprint: number): boolean {
    // Zero marks an empty slot.
    const value = fingerprint + 1;
    this.#recent ??= new Float64Array(SLOTS);
    const slot = slotOf(this.#recent, value);
    if (this.#recent[slot] === value) return false;
    this.#recent[slot] = value;
    const isNew = this.#older?.[slotOf(this.#older, value)] !== value;
    if (++this.#size === PER_GENERATION) [this.#older, this.#recent, this.#size] = [this.#recent, undefined, 0];
    return isNew;
  }
}
