// Escapes text for use in a regex.

/** A pattern that matches exactly this text. It stands apart from spec/regex.ts, which loads RE2. */
export const quoteRegex = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
