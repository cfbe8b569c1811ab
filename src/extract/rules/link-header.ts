// Finds the next or the last page in an HTTP `Link` header.
const PART = /<([^<>]*)>|;\s*([^\s=;,]+)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"?|([^;,]*)))?/g;

/** The target of the first link whose `rel` holds `relation` (RFC 8288). Commas may be inside URLs and quotes. */
export function inLinkHeader(header: string, relation: 'next' | 'last'): string | undefined {
  let target: string | undefined;
  for (const [, url, name, quoted, bare] of header.matchAll(PART)) {
    if (url !== undefined) target = url;
    else if (name?.toLowerCase() === 'rel') {
      const relations = (quoted ?? bare ?? '').toLowerCase().split(/[\s']/);
      if (target !== undefined && relations.includes(relation)) return target;
      // Only a link's first `rel` counts.
      target = undefined;
    }
  }
  return undefined;
}
