import { createRequire } from 'node:module';

/** A package that is loaded at its first use. Extraction is synchronous, so it can't wait for `import()`. */
export function lazyPackage<Exports>(name: string): () => Exports {
  let loaded: Exports | undefined;
  return () => {
    loaded ??= createRequire(import.meta.url)(name) as Exports;
    return loaded;
  };
}
