// Measures how long this process was too busy to listen to the network.

const TICK_MS = 200;
/** A tick that is less late than this is ordinary jitter. */
const LEAST_STALL_MS = 100;

/** Adds up the times when the event loop stood still, as it does while a large sitemap is queued. No server is to blame for those. */
export class StallClock {
  #totalMs = 0;
  #lastTick = performance.now();
  readonly #timer = setInterval(() => this.read(), TICK_MS).unref();

  /** The sum so far, with a stall that has only just ended. */
  read(): number {
    const now = performance.now();
    const lateMs = now - this.#lastTick - TICK_MS;
    if (lateMs > LEAST_STALL_MS) this.#totalMs += lateMs + TICK_MS;
    this.#lastTick = now;
    return this.#totalMs;
  }

  close(): void {
    clearInterval(this.#timer);
  }
}
