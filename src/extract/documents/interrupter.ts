import vm from 'node:vm';

/** Stops work that would hold up its thread for too long. */
export class Interrupter {
  // The context is no sandbox: it is there because only `vm` can interrupt running code.
  readonly #context = vm.createContext({ work: undefined });
  readonly #script = new vm.Script('work()');

  /** Undefined if the time ran out first. */
  run<T>(work: () => T, timeout: number): { value: T } | undefined {
    this.#context.work = work;
    try {
      return { value: this.#script.runInContext(this.#context, { timeout }) };
    } catch (error) {
      // The error belongs to the other context, so it is no instance of our `Error`.
      if ((error as { code?: string }).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      return undefined;
    } finally {
      this.#context.work = undefined;
    }
  }
}
