// Names the section of the troubleshooting page that deals with each warning.
import type { RunWarning, WarningCode } from './warnings.ts';

/** From the package's folder. */
export const TROUBLESHOOTING_PAGE = 'docs/guide/troubleshooting.md';

/** Each is a heading of that page. */
export const WARNING_SECTIONS: Record<WarningCode, string> = {
  lost: 'Pages fail',
  fewer_items: 'Too few items',
  never_matched: 'A selector finds nothing',
  coverage_fell: 'A field is null',
  missing_each: 'Too few items',
  missing_carry: 'Items are split in two',
  logged_out: 'The site wants a login',
  trap: 'The crawl never ends',
  truncated: 'Too few items',
};

const list = (names: string[]) =>
  names.length > 1 ? `${names.slice(0, -1).join(', ')} and ${names.at(-1)}` : names.join('');

/** Says what to read about these warnings, naming each section once. `page` says where the reader finds the page. */
export function whatToRead(warnings: readonly RunWarning[], page: string): string {
  const sections = new Set(warnings.map(({ code }) => `"${WARNING_SECTIONS[code]}"`));
  return `For help, see ${list([...sections])} in ${page}`;
}
