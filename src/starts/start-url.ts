// Parses a start URL, and explains why a text is not one.
import { withRouteOnly } from '../core/fragments.ts';
import { hidePasswords } from '../core/secrets.ts';

const LONGEST_SHOWN = 120;
const SEVERAL = /\s["']?https?:\/\//i;

/** Text that begins with a host, as people write a URL when they leave out the scheme. */
export const SCHEMELESS =
  /^(?:\/\/)?(?:(?:[\p{L}\p{N}-]+\.)+\p{L}{2,}|localhost|\d+\.\d+\.\d+\.\d+|\[[\da-f:]+\])(?::\d+)?(?:[/?#]|$)/iu;

/** An http(s) URL as the parser writes it, with no fragment but a route. */
export function toHttpUrl(text: string, base?: string): string | undefined {
  const href = URL.parse(text, base)?.href;
  if (!href?.startsWith('https:') && !href?.startsWith('http:')) return undefined;
  return withRouteOnly(href);
}

export const toStartUrl = (text: string): string | undefined =>
  SEVERAL.test(text.trim()) ? undefined : toHttpUrl(text.trim());

/** What a text that is `SCHEMELESS` most likely means. */
export function withScheme(text: string): string {
  const scheme = /^(localhost|[\d.]+|\[.*\])([:/]|$)/.test(text) ? 'http' : 'https';
  return `${scheme}://${text.replace(/^\/\//, '')}`;
}

/** Why `toStartUrl` refused a text, and what to write instead. */
export function whyNoStartUrl(written: string): string {
  const text = hidePasswords(written.trim()).replace(/^([^\s/:@]*):[^\s/]*@/, '$1:***@');
  if (text === '') return 'the start URL is empty';
  const short = text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
  const shown = `\`${short}\``;
  if (SEVERAL.test(text)) return `${shown} is more than one URL; give each on a line of its own`;
  if (/^[\w.-]+\.(txt|csv|tsv)$/i.test(text))
    return `${shown} is not a URL; to read URLs from it, write \`file: ${short}\``;
  if (SCHEMELESS.test(short)) return `${shown} has no scheme; write \`${withScheme(short)}\``;
  if (/^https?:/i.test(text)) return `${shown} is not a valid URL; check its host and port`;
  if (/^file:/i.test(text)) return `${shown} is not an http or https URL; to crawl a folder, use \`local_sites\``;
  return `${shown} is not an http or https URL; write one such as \`https://shop.example/\``;
}
