// Recognises crawler traps, whose URLs grow without end.

/** Whether one of the parts between the separators occurs more than `most` times. */
function repeats(text: string, separator: string, most: number): boolean {
  // Few URLs even have that many parts, and counting separators allocates nothing.
  for (let found = 0, at = -1; found < most; found++) {
    at = text.indexOf(separator, at + 1);
    if (at < 0) return false;
  }
  const counts = new Map<string, number>();
  for (const part of text.split(separator)) {
    const times = (counts.get(part) ?? 0) + 1;
    if (times > most) return true;
    counts.set(part, times);
  }
  return false;
}

/** Why a link looks like one of an endless series, as the reason to count it under. */
export function trapOf(
  url: string,
  limits: { url_length: number; url_repeats: number },
): 'url_length' | 'url_trap' | undefined {
  if (url.length > limits.url_length) return 'url_length';
  const mark = url.indexOf('?');
  const path = url.slice(url.indexOf('/', url.indexOf('/') + 2) + 1, mark < 0 ? url.length : mark);
  if (repeats(path, '/', limits.url_repeats)) return 'url_trap';
  // Pages that add to their own URL do so with `?` as well as with `&`.
  if (mark >= 0 && repeats(url.slice(mark + 1).replaceAll('?', '&'), '&', limits.url_repeats)) return 'url_trap';
  return undefined;
}

/** Whether a URL is what a relative link makes of an earlier one: a folder deeper, or with more in its query. */
export function growsFrom(url: string, earlier: string): boolean {
  const mark = earlier.indexOf('?');
  if (mark >= 0 && url.startsWith(`${earlier}&`)) return true;
  const folder = earlier.slice(0, earlier.lastIndexOf('/', mark < 0 ? earlier.length : mark) + 1);
  return url.startsWith(folder) && /^[^?]*\//.test(url.slice(folder.length));
}
