// Chooses round steps for chart axes and histogram bins.

/** The smallest of 1, 2 or 5 times a power of ten that is at least `least`, which is above 0. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return ([1, 2, 5].find((factor) => factor * power >= least) ?? 10) * power;
}
