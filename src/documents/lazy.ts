// Loads packages at their first use, and never where a time limit could interrupt the loading.
import { createRequire } from 'node:module';

/** Set only for the length of one synchronous call of `deferringLoads`. */
let deferred: (() => unknown)[] | undefined;

/** A package that is loaded at its first use. Extraction is synchronous, so it can't wait for `import()`. */
export function lazyPackage<Exports>(name: string): () => Exports {
  let loaded: Exports | undefined;
  return function load() {
    if (loaded) return loaded;
    if (deferred?.push(load)) throw new Error(`${name} is not loaded yet`);
    loaded = createRequire(import.meta.url)(name) as Exports;
    return loaded;
  };
}

/**
 * A package that is interrupted while it loads stays broken, or crashes Node. So inside `work`, the first use of one
 * throws and adds to `wanted`, and it is loaded afterwards. True if that happened.
 */
export function deferringLoads(work: (wanted: readonly unknown[]) => void): boolean {
  const wanted: (() => unknown)[] = [];
  deferred = wanted;
  try {
    work(wanted);
  } catch (error) {
    if (wanted.length === 0) throw error;
  } finally {
    deferred = undefined;
  }
  for (const load of wanted) load();
  return wanted.length > 0;
}
