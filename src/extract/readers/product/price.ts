// Chooses a product's price from what its page declares, shows and has in scripts.
import { type Fact, fact } from './facts.ts';
import type { ShownPrice } from './shown-price.ts';
import type { ScriptValues } from './tagged-product.ts';

/** A shown price with a lower score is too far from the name, or too bare, to be trusted alone. */
const LEAST_SCORE = -1;
/** What a shown price gains if a script has it too. */
const IN_SCRIPT = 0.5;
/** Prices whose scores are this close are rivals. */
export const RIVAL_MARGIN = 2;
/** What a declared price is off by if it is in cents, or has a point between thousands. */
const SLIPS = [100, 0.001];
const HALF_A_CENT = 0.005;
export const SHOWN = 'the price shown beside its name';
export const SCRIPT = "the page's scripts";

/** The likeliest first. */
function rivalsAmong(shown: ShownPrice[]): ShownPrice[] {
  const current = shown.filter(({ isFormer, score }) => !isFormer && score >= LEAST_SCORE);
  return current.filter(({ score }) => score >= (current[0]?.score ?? 0) - RIVAL_MARGIN);
}

/** A declared price stands unless the page shows that it is another offer's, an earlier one or a slip. */
export function checkedPrice(stated: Fact<number>, offered: number[], shown: ShownPrice[]): Fact<number> {
  const rivals = rivalsAmong(shown);
  const [likeliest] = rivals;
  if (!likeliest) return stated;
  if (offered.includes(likeliest.value)) return { ...stated, value: likeliest.value };
  if (rivals.some(({ value }) => value === stated.value)) return stated;
  if (SLIPS.some((factor) => Math.abs(stated.value / factor - likeliest.value) < HALF_A_CENT))
    return { value: likeliest.value, from: `${SHOWN}, since ${stated.from} has its point in the wrong place` };
  const isStruck = shown.some(({ isFormer, value }) => isFormer && value === stated.value);
  const lower = rivals.find(({ value }) => value < stated.value);
  return isStruck && lower
    ? { value: lower.value, from: `${SHOWN}, since that of ${stated.from} is struck out` }
    : stated;
}

export function undeclaredPrice(shown: ShownPrice[], { prices, onlyPrice }: ScriptValues): Fact<number> | undefined {
  const scoreOf = ({ score, value }: ShownPrice) => score + (prices.includes(value) ? IN_SCRIPT : 0);
  const [best] = rivalsAmong(shown).toSorted((one, other) => scoreOf(other) - scoreOf(one));
  return fact(best?.value, SHOWN) ?? fact(onlyPrice, SCRIPT);
}
