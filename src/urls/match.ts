// Compiles a rule's `match`, or a sitemap's `only`, into a test of URLs.
import { domainToUnicode } from 'node:url';
import { quoteRegex } from '../core/quote-regex.ts';
import { compileRegex } from '../spec/regex.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate } from '../spec/template.ts';
import { withUpperCaseEscapes } from './parts.ts';
import { hostOf } from './scope.ts';

/** A regex that is only text, perhaps anchored. */
interface Literal {
  text: string;
  atStart: boolean;
  atEnd: boolean;
}

const LITERAL = /^(\^?)((?:[^\\^$.*+?()[\]{}|]|\\[!-/:-@[-^`{-~])*)(\$?)$/;
const EVERYTHING = /^\^?(?:\.|\.[*+]\$?)?$/;

function literalOf(pattern: string): Literal | undefined {
  if (EVERYTHING.test(pattern)) return { text: '', atStart: false, atEnd: false };
  const [, start, text, end] = LITERAL.exec(pattern) ?? [];
  return text === undefined ? undefined : { text: text.replace(/\\(.)/g, '$1'), atStart: !!start, atEnd: !!end };
}

function testOf({ text, atStart, atEnd }: Literal): (url: string) => boolean {
  if (atStart) return atEnd ? (url) => url === text : (url) => url.startsWith(text);
  return atEnd ? (url) => url.endsWith(text) : (url) => url.includes(text);
}

/** A placeholder stands for its text, never for a regex. A URL is spelled as the URLs that it will be compared with. */
function withParams(pattern: string, spiderPath: SpiderPath): string {
  return pattern.replace(/(\{\{[^{}]*\}\})(\/?)/g, (_, placeholder: string, slash: string) => {
    const template = compileTemplate(placeholder, {}, spiderPath);
    const given = template.fixed ? template.text() : placeholder;
    const text = /^https?:\/\//i.test(given) ? (URL.parse(given)?.href ?? given) : given;
    return quoteRegex(slash ? text.replace(/\/$/, '') : text) + slash;
  });
}

/** Characters that a URL only has as escapes, and the classes of a regex that stand for some. */
const ESCAPED_IN_URLS = /[^!-~]|["<>]|\\[ps]|\\x/;

/** Bytes that are not UTF-8 stay as they are, and so do the escapes of `/`, `?` and `&`. */
function decodeRun(escapes: string): string {
  try {
    return decodeURI(escapes);
  } catch {
    return escapes;
  }
}

/** A URL as a browser's address bar shows it: `/bücher/`, and not `/b%C3%BCcher/`. */
function asShown(url: string): string {
  const host = hostOf(url);
  const named = host.includes('xn--') ? url.replace(host, domainToUnicode(host)) : url;
  return named.replace(/(?:%[\da-f]{2})+/gi, decodeRun).normalize();
}

function compilePattern(pattern: string, spiderPath: SpiderPath): (url: string) => boolean {
  if (/^\^\\?\/(?![?*])/.test(pattern) && !pattern.includes('|')) {
    spiderPath.warn('unreachable', '`match` is searched in the whole URL, which never starts with `/`; remove the `^`');
  }
  const literal = literalOf(pattern.normalize());
  const test = literal ? testOf(literal) : compileRegex(pattern.normalize(), spiderPath).test;
  if (ESCAPED_IN_URLS.test(pattern)) {
    return (url) => test(url) || test(asShown(url));
  }
  return /%[\dA-F]{2}/.test(pattern) ? (url) => test(url) || test(withUpperCaseEscapes(url)) : test;
}

export function compileMatch(patterns: string | string[], spiderPath: SpiderPath): (url: string) => boolean {
  const tests = spiderPath.each(patterns).map(([pattern, at]) => compilePattern(withParams(pattern, at), at));
  return tests.length === 1 && tests[0] ? tests[0] : (url) => tests.some((test) => test(url));
}

/** Whether `wide` is sure to match every URL that `narrow` does. */
export function covers(wide: string, narrow: string): boolean {
  if (wide === narrow) return true;
  const outer = literalOf(wide);
  if (!outer) return false;
  const inner = literalOf(narrow) ?? leadingText(narrow);
  return (inner.atStart || !outer.atStart) && (inner.atEnd || !outer.atEnd) && testOf(outer)(inner.text);
}

/** Text that every match of a regex begins with: `/post/` in `/post/\d+`. */
function leadingText(pattern: string): Literal {
  const [, start, text = '', next] = /^(\^?)([\w/:=&-]*)(.?)/.exec(pattern.includes('|') ? '' : pattern) ?? [];
  return { text: next && '?*{'.includes(next) ? text.slice(0, -1) : text, atStart: !!start, atEnd: false };
}
