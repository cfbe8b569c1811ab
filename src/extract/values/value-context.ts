// What the readers of numbers and dates know of the page, and what they report to it.

/** What had to be assumed to read a value. */
export type Guess =
  | 'thousands' // A separator groups thousands, though it could be a decimal mark.
  | 'year' // A date without a year is in the nearest one.
  | 'day' // `2 months ago` is exactly that long ago.
  | 'past'; // `3h` is in the past.

export interface ValueContext {
  /** When the response came, in milliseconds since 1970. Relative dates count from it. */
  now?: number | undefined;
  guessed(guess: Guess): void;
}
