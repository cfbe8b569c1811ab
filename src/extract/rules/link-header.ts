// Finds the next page in an HTTP `Link` header.
const PART = /<([^<>]*)>|;\s*([^\s=;,]+)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"?|([^;,]*)))?/g;

/** The target of the first link whose `rel` holds `next` (RFC 8288). Commas may be inside URLs and quotes. */
export function nextInLinkHeader(header: string): string | undefined {
  let target: string | undefined;
  for (const [, url, name, quoted, bare] of header.matchAll(PART)) {
    if (url !== undefined) target = url;
    else if (name?.toLowerCase() === 'rel') {
      if (target !== undefined && /(?:^|[\s'])next(?:$|[\s'])/i.test(quoted ?? bare ?? '')) return target;
      // Only a link's first `rel` counts.
      target = undefined;
    }
  }
  return undefined;
}
