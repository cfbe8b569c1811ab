// Reads the `srcset` attribute of an image.

/** An address may hold commas, so one ends at white space, and its descriptor at a comma. */
const CANDIDATE = /([^\s,]\S*)(?:(?<=,)|\s+([^,]*)|$)/g;
const DESCRIPTOR = /^(?:[\d.]+[wxh]\s*)*$/i;

/** The address of the widest or densest image, as it is written. */
export function largestImage(srcset: string): string | undefined {
  let largest: { url: string; size: number } | undefined;
  for (const [, written = '', descriptor = ''] of srcset.matchAll(CANDIDATE)) {
    if (!DESCRIPTOR.test(descriptor)) continue;
    const size = Number.parseFloat(descriptor) || 1;
    if (!largest || size > largest.size) largest = { url: written.replace(/,$/, ''), size };
  }
  return largest?.url;
}
