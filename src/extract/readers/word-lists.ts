// Makes regexes of lists of phrases, so that the lists can be read and extended as data.

/** The entries of a list, which are separated by a comma and a space, as alternatives of a regex. */
export const anyOf = (list: string): string => `(?:${list.trim().split(/,\s+/).join('|')})`;

/** Matches a text that opens with one of the phrases. */
export const opening = (list: string): RegExp =>
  new RegExp(String.raw`^[^\p{L}\p{N}]{0,4}${anyOf(list)}(?!\p{L})`, 'iu');

/** Matches a text that holds one of the phrases. */
export const holding = (list: string): RegExp => new RegExp(String.raw`(?<!\p{L})${anyOf(list)}(?!\p{L})`, 'iu');

/** Only the letters and digits, for comparing texts that differ in case, quotes or spacing. */
export const comparable = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '');
