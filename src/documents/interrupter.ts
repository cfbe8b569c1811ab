// Puts a time limit on synchronous work.
import vm from 'node:vm';
import { deferringLoads } from './lazy.ts';

/** Stops work that would hold up its thread for too long. */
export class Interrupter {
  // The context is no sandbox: it is there because only `vm` can interrupt running code.
  readonly #context = vm.createContext({ work: undefined });
  readonly #script = new vm.Script('work()');

  /** Reads inputs until the time runs out. An input that needs a lazy package is read again once that has loaded. */
  map<Input, Result>(inputs: readonly Input[], read: (input: Input) => Result, timeout: number): Result[] {
    const results: Result[] = [];
    let isInTime = true;
    const readRest = (wanted: readonly unknown[]) => {
      isInTime = this.#run(() => {
        for (const input of inputs.slice(results.length)) {
          const result = read(input);
          if (wanted.length > 0) return;
          results.push(result);
        }
      }, timeout);
    };
    while (deferringLoads(readRest) && isInTime);
    return results;
  }

  #run(work: () => void, timeout: number): boolean {
    this.#context.work = work;
    try {
      this.#script.runInContext(this.#context, { timeout });
      return true;
    } catch (error) {
      // The error belongs to the other context, so it is no instance of our `Error`.
      if ((error as { code?: string }).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      return false;
    } finally {
      this.#context.work = undefined;
    }
  }
}
