// Compiles a spider's regexes with RE2, and explains those that are invalid.
import { RE2JS } from 're2js';
import { messageOf } from '../core/errors.ts';
import type { SpiderPath } from './spider-path.ts';

/** An RE2 regex: matching takes linear time, whatever the pattern and the text. */
export interface Regex {
  test(text: string): boolean;
  /** The first group of the first match, or the whole match if there are no groups. */
  extract(text: string): string | null;
  /** The same of every match. Those that are empty are left out. */
  extractAll(text: string): Iterable<string>;
  /** `$1` in the replacement is the first group, and `$$` a dollar sign. */
  replaceAll(text: string, replacement: string): string;
}

const NOTHING: Regex = { test: () => false, extract: () => null, extractAll: () => [], replaceAll: (text) => text };

function explain(source: string, error: unknown): string {
  if (/\(\?<?[=!]/.test(source)) {
    return 'look-around is not supported; to leave URLs out, put a rule with only `match` above this one, and to take part of a text, use a group';
  }
  if (/\\[1-9]/.test(source)) return 'back-references are not supported';
  const cause = messageOf(error).replace(/^error parsing regexp: /, '');
  return /^\*|\*\*/.test(source) ? `${cause}; this is a regex, not a glob: \`.*\` stands for any text` : cause;
}

export function compileRegex(source: string, spiderPath: Pick<SpiderPath, 'error'>): Regex {
  let regex: RE2JS;
  try {
    regex = RE2JS.compile(source);
  } catch (error) {
    spiderPath.error('regex', `invalid regex: ${explain(source, error)}`);
    return NOTHING;
  }
  const group = regex.groupCount() > 0 ? 1 : 0;
  return {
    test: (text) => regex.test(text),
    extract(text) {
      const matcher = regex.matcher(text);
      return matcher.find() ? matcher.group(group) : null;
    },
    *extractAll(text) {
      const matcher = regex.matcher(text);
      while (matcher.find()) {
        const part = matcher.group(group);
        if (part) yield part;
      }
    },
    replaceAll: (text, replacement) => regex.matcher(text).replaceAll(replacement),
  };
}
