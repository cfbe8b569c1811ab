// Reads a product's availability as one of schema.org's words.
import { comparable } from '../word-lists.ts';
import { IN_STOCK, SOLD_OUT } from './words.ts';

/** From the best for a buyer to the worst. */
const STATES = `InStock LimitedAvailability OnlineOnly InStoreOnly MadeToOrder PreOrder PreSale BackOrder Reserved
  OutOfStock SoldOut Discontinued`.split(/\s+/);
const FIRST_UNAVAILABLE = STATES.indexOf('Reserved');
/** Open Graph has words of its own. */
const BY_WORD = new Map([
  ...STATES.map((state) => [state.toLowerCase(), state] as const),
  ['oos', 'OutOfStock'],
  ['availablefororder', 'InStock'],
]);

/** Of a line that the page shows. */
export function shownAvailability(text: string): string | undefined {
  if (SOLD_OUT.test(text)) return 'OutOfStock';
  return IN_STOCK.test(text) ? 'InStock' : BY_WORD.get(comparable(text));
}

/** Of a value that is meant for programs, such as `https://schema.org/InStock`. */
export function availabilityIn(text: string): string | undefined {
  const word = text.split(/[/:]/).findLast(Boolean) ?? '';
  return BY_WORD.get(comparable(word)) ?? shownAvailability(text);
}

export const canBeBought = (state: string | undefined): boolean =>
  state === undefined || STATES.indexOf(state) < FIRST_UNAVAILABLE;

/** A product is in stock if any of its sizes is. */
export const bestAvailability = (states: (string | undefined)[]): string | undefined =>
  STATES.find((state) => states.includes(state));
