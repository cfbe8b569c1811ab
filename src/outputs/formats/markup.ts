// Escapes text and checks names for XML.

// XML 1.0 cannot hold these at all, not even as references.
const FORBIDDEN = String.raw`[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]`;
const IN_TEXT = new RegExp(`[&<>\\r]|${FORBIDDEN}`, 'gu');
const IN_ATTRIBUTE = new RegExp(`[&<>"\\t\\n\\r]|${FORBIDDEN}`, 'gu');
const REFERENCES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};
const reference = (character: string) => REFERENCES[character] ?? '\ufffd';

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

export const xmlText = (text: string): string => text.replace(IN_TEXT, reference);

export const xmlAttribute = (name: string, value: string): string =>
  ` ${name}="${value.replace(IN_ATTRIBUTE, reference)}"`;

/** Parsers disagree about most characters past Latin-1 in names, so only those that all accept count. */
export const isXmlName = (name: string): boolean => /^[A-Za-z_À-ÖØ-öø-ÿ][\w.\-À-ÖØ-öø-ÿ]*$/.test(name);
