// The state of a request to stop a run.
import { setMaxListeners } from 'node:events';

/** After a stop, how long outputs may take to catch up once the requests are over: `graceful_shutdown`, within these. */
const LEAST_OUTPUT_GRACE_MS = 500;
const MOST_OUTPUT_GRACE_MS = 5000;
/** The same, after a stop that waits for nothing. */
const IMMEDIATE_GRACE_MS = 100;

/** Whether a stop was asked for, and whether the outputs were then aborted for taking too long. */
export type StopStage = 'none' | 'asked' | 'outputs_aborted';

/** Remembers that a run was asked to stop, and aborts the outputs that take too long after that. */
export class StopRequest {
  #isAsked = false;
  #isImmediate = false;
  readonly #outputs = new AbortController();

  constructor(private readonly gracefulShutdownMs: number) {
    setMaxListeners(0, this.#outputs.signal);
  }

  get isAsked(): boolean {
    return this.#isAsked;
  }

  /** Requests under way are not waited for. */
  get isImmediate(): boolean {
    return this.#isImmediate;
  }

  get stage(): StopStage {
    if (this.#outputs.signal.aborted) return 'outputs_aborted';
    return this.#isAsked ? 'asked' : 'none';
  }

  get outputSignal(): AbortSignal {
    return this.#outputs.signal;
  }

  ask(isImmediate: boolean): void {
    this.#isAsked = true;
    this.#isImmediate ||= isImmediate;
  }

  /** Starts the time that the outputs have to catch up. */
  abortOutputsSoon(): void {
    const graceMs = Math.max(LEAST_OUTPUT_GRACE_MS, Math.min(this.gracefulShutdownMs, MOST_OUTPUT_GRACE_MS));
    setTimeout(() => this.#outputs.abort(), this.#isImmediate ? IMMEDIATE_GRACE_MS : graceMs).unref();
  }
}
