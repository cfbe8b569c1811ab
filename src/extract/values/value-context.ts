// What the readers of numbers and dates know of the page, and what they report to it.
import type { Json } from '../../core/json.ts';

/** What had to be assumed to read a value. */
export type Guess =
  | 'thousands' // A separator groups thousands, though it could be a decimal mark.
  | 'scale' // The `K` of `10K runs` scales the number, though it could be a unit.
  | 'span' // The 4 of `Festival 4 - 6 March` is the first day, though it could be part of a name.
  | 'year' // A date without a year is in the nearest one.
  | 'day' // `2 months ago` is exactly that long ago.
  | 'past'; // `3h` is in the past.

export interface ValueContext {
  /** When the response came, in milliseconds since 1970. Relative dates count from it. */
  now?: number | undefined;
  /** The value was written for programs, so a point in a number is a decimal point in every locale. */
  isStructured?: boolean;
  /** The field reads a number, so markup must not run its digits together. */
  readsNumber?: boolean;
  guessed(guess: Guess): void;
  /** Says that a transform could not read a value, and gave null. */
  unreadable?(value: Json, as: string): void;
}
