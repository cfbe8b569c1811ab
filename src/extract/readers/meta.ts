// Finds a page's meta tags by name.

import type { PageBody } from '../../documents/body.ts';
import { memoized } from '../../documents/memoized.ts';
import { detached } from '../../documents/nodes.ts';

const NAMING_ATTRIBUTES = ['name', 'property', 'itemprop', 'http-equiv'];

const metaTagsOf = memoized((body: PageBody): Map<string, string[]> => {
  const table = new Map<string, string[]>();
  for (const { name, attribs } of body.linking) {
    const content = name === 'meta' ? (attribs.content ?? attribs.value)?.replace(/\s+/g, ' ').trim() : undefined;
    if (!content) continue;
    const names = NAMING_ATTRIBUTES.flatMap((attribute) => {
      const written = attribs[attribute]?.trim().toLowerCase() ?? [];
      // `property` and `itemprop` are lists of names.
      return typeof written === 'string' && attribute !== 'name' ? written.split(/\s+/) : written;
    });
    for (const key of new Set(names)) {
      if (!table.has(key)) table.set(key, []);
      table.get(key)?.push(content);
    }
  }
  return table;
});

/** The contents of the meta tags of this name, in any case, that are not empty. */
export function metaValues(body: PageBody, name: string): string[] {
  return metaTagsOf(body).get(name.toLowerCase())?.map(detached) ?? [];
}
