// Reads people's names out of a byline, leaving its labels, dates and job titles.
import { AND, AUTHOR_LABEL, BYLINE_LABEL, NAME_PARTICLE, NOT_A_NAME, STAFF_ROLE } from './phrases.ts';

const MOST_WORDS = 4;
/** What follows the names in a byline: a date, a job, a paper. */
const AFTER_NAMES =
  /(?: ?[|·•(@]|(?<!\p{L})\d| [–—-] |,? (?:on|at|in|for|am|für|le|el|date|published|publiziert|veröffentlicht|updated|posted)(?!\p{L})).*$/iu;
/** Only a style sheet parts the words of `<b>By</b><a>Ines Varga</a>`. */
const JOINED_LABEL = /^[Bb]y(?=\p{Lu}\p{Ll})/u;
const ACCOUNT_NAME = /^\p{L}[\p{L}\d_.-]+$/u;
const WEB_ADDRESS = /\.(?:com|org|net|[a-z]{2})$/;

export const isFullName = (name: string): boolean => name.includes(' ');

/** `Transport desk` is a name only where the page declares it as the author. */
function isName(text: string, isDeclared = false): boolean {
  if (NOT_A_NAME.test(text) || BYLINE_LABEL.test(`${text} `.replace(/.* (?=.)/, ''))) return false;
  if (!isFullName(text)) return ACCOUNT_NAME.test(text) && !WEB_ADDRESS.test(text);
  const words = text.split(' ').filter((word) => !NAME_PARTICLE.test(word));
  const isCapitalised = words.every((word) => !/^\p{Ll}+$/u.test(word));
  return (isCapitalised || isDeclared) && words.length <= MOST_WORDS && /^[\p{L}\p{M}.'’ -]+$/u.test(text);
}

function withoutLabel(byline: string): string {
  const label = BYLINE_LABEL.exec(byline);
  if (!label) return byline.replace(AUTHOR_LABEL, '');
  // The `von` of `Anna von Berg` is no label.
  const followsName = /\p{Lu}\p{L}+ $/u.test(byline.slice(0, label.index));
  return followsName && NAME_PARTICLE.test(label[0].trim()) ? byline : byline.slice(label.index + label[0].length);
}

/** The names that a byline opens with, after any label. */
export function namesIn(byline: string, isDeclared = false): string[] {
  const listed = withoutLabel(byline.replace(JOINED_LABEL, '')).replace(AFTER_NAMES, '').replace(STAFF_ROLE, '');
  const [first = '', ...others] = listed
    .split(AND)
    .flatMap((part) => part.split(/[,;]/))
    .map((part) => part.trim());
  if (!isName(first, isDeclared)) return [];
  const isSurnameFirst = /^\p{Lu}\p{Ll}\S*, \p{Lu}(?:\p{Ll}+|\.)(?: \p{Lu}\.?)?$/u.test(listed);
  if (isSurnameFirst) return [listed];
  // One word after a name is more often a place or an agency than a second author.
  return [first, ...others.filter((name) => isName(name) && (isFullName(name) || !isFullName(first)))];
}
