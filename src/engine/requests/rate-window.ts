// The sliding window behind every rate limit.
/** Requests travel unevenly, so a server may see two of them closer together than they were sent. */
const withMargin = (ms: number) => ms + Math.min(50, ms * 0.03);

/** Lets at most `requests` start in any window of `perMs`. A start counts from when it is reserved. */
export class RateWindow {
  readonly #starts: number[] = [];
  #reserved = 0;

  constructor(
    private readonly requests: number,
    public perMs: number,
  ) {}

  /** How long until a request may be reserved: Infinity if that depends on one that is not yet sent. */
  waitMs(now: number): number {
    this.#expire(now);
    if (this.#starts.length + this.#reserved < this.requests) return 0;
    return (this.#starts[0] ?? Infinity) + withMargin(this.perMs) - now;
  }

  reserve(): void {
    this.#reserved++;
  }

  /** Turns a reservation into a start at this time, or gives it back. */
  settle(sentAt: number | undefined): void {
    this.#reserved--;
    if (sentAt === undefined) return;
    // A start that is reported late can be older than others.
    this.#starts.splice(this.#starts.findLastIndex((start) => start <= sentAt) + 1, 0, sentAt);
  }

  isEmpty(now: number): boolean {
    this.#expire(now);
    return this.#starts.length + this.#reserved === 0;
  }

  #expire(now: number): void {
    const length = withMargin(this.perMs);
    while ((this.#starts[0] ?? Infinity) + length <= now) this.#starts.shift();
  }
}
