// Keeps what is worked out from a page for as long as the page lives.

/**
 * Builds once for each owner. The value is kept on the owner and not in a WeakMap, whose values survive V8's quick
 * collections: each page's tree would be copied to the old heap before it was freed.
 */
export function memoized<Owner extends object, Value>(build: (owner: Owner) => Value): (owner: Owner) => Value {
  const key = Symbol();
  return (owner) => {
    const holder = owner as { [key]?: Value };
    if (!(key in holder)) holder[key] = build(owner);
    return holder[key] as Value;
  };
}
