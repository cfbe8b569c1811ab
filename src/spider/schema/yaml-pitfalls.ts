// Finds YAML that is valid, and gives a valid spider, but not the one that was meant.
import { nearest } from '../../core/suggest.ts';
import type { ListNode, LocatedProblem, ScalarNode } from '../source.ts';
import { quoteIt } from '../yaml/syntax-errors.ts';
import { resolve, type Schema } from './schema.ts';

/** What a text is used as. */
export type Role = 'selector' | 'regex' | 'path' | 'prose' | undefined;
type Pitfall = Pick<LocatedProblem, 'severity' | 'message'> | undefined;

/** Attributes that are not also the names of elements. */
const ATTRIBUTE =
  /^(?:[\w:-]+[~|^$*]?=.*|(?:data|aria)-[\w-]+|href|src|srcset|alt|rel|role|class|datetime|item(?:prop|scope|type))$/;
const TRUTHS = new Map(Object.entries({ all: 'true', always: 'true', none: 'false', never: 'false' }));
const CHARACTER_CLASS = /^\[\^?(?:\w-\w)+\]$/;

/** The schema of a key names its role in a comment, such as `role: regex`. */
export function roleOf(schema: Schema): Role {
  if (resolve(schema).title === 'Field') return 'selector';
  return /^role: (\w+)$/.exec(schema.$comment ?? '')?.[1] as Role;
}

const error = (message: string): Pitfall => ({ severity: 'error', message });

export function pitfallInScalar({ value, written = '', cutOff }: ScalarNode, role: Role, forms: Schema[]): Pitfall {
  if (role === 'prose') return undefined;
  const isPattern = role === 'selector' || role === 'regex';
  if (cutOff && (value === null || typeof value === 'string')) {
    const whole = `${written} ${cutOff}`.trimStart();
    const message = `YAML reads \`${cutOff}\` as a comment; if it is part of the value, ${quoteIt(whole)}, and if not, put a space after the \`#\``;
    return { severity: isPattern ? 'error' : 'warning', message };
  }
  if (typeof value !== 'string') return undefined;
  if (role === 'selector' && forms.some(({ type }) => type === 'boolean') && written === value) {
    const meant = TRUTHS.get(value) ?? nearest(value, ['true', 'false']);
    if (meant) return error(`\`${value}\` would be read as a selector; did you mean \`${meant}\`?`);
  }
  if (/^[^'"|>]/.test(written) && /\n *(- |https?:)/.test(written))
    return error('YAML joins these lines into one text; start each entry of a list with `- `, all in the same column');
  if (role === 'regex' && /^[|>]/.test(written) && value.endsWith('\n'))
    return error(`\`${written[0]}\` leaves a line break at the end of this regex; write \`${written[0]}-\``);
  if (/^[“”„‘’].*[“”‘’]$/.test(written) || (role === 'selector' && /=[“”„‘’]/.test(value)))
    return error(
      'these are typographic quotes, which YAML and selectors read as letters; type straight ones (\' or ")',
    );
  if (written.startsWith('"') && (role === 'regex' || role === 'path')) {
    const meant = role === 'regex' ? /\\[abeNLP_0]/ : /\\[abefnrtvNLP_0]/;
    const sequence = meant.exec(written.replaceAll('\\\\', ''))?.[0];
    if (sequence)
      return error(
        `in double quotes \`${sequence}\` is a control character; use single quotes, or double the backslash`,
      );
  }
  if (role === 'selector' && /^[^'"]*[\u00a0\u200b\ufeff]/.test(value))
    return error('this selector has a no-break or zero-width space in it, as copied from a web page; type it again');
  return undefined;
}

export function pitfallInList({ written, items }: ListNode, role: Role): Pitfall {
  if (written === undefined || items.length !== 1) return undefined;
  const isPitfall =
    role === 'selector' ? ATTRIBUTE.test(written.slice(1, -1)) : role === 'regex' && CHARACTER_CLASS.test(written);
  return isPitfall
    ? error(`YAML reads \`${written}\` as a list; to use it as a ${role}, ${quoteIt(written)}`)
    : undefined;
}
