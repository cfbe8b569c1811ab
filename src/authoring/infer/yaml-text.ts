// Writes values as YAML on one line. Whatever text they hold, it is read back as that text.
import { parse } from 'yaml';
import { isObject, stringifyJson } from '../../core/json.ts';
import { printable } from '../../core/terminal.ts';

function readsAsItself(text: string, inFlow: boolean): boolean {
  // Other tools read YAML 1.1, in which `no` and `1:20` are not text.
  if (!/^[\p{L}.$^/(]/u.test(text) || /^(?:y|n|yes|no|on|off)$/i.test(text) || (inFlow && /[,[\]{}]/.test(text)))
    return false;
  try {
    return parse(`key: ${text}`, { logLevel: 'silent' }).key === text;
  } catch {
    return false;
  }
}

/** `quote` is the mark to use if it can hold the text. */
export function yamlText(text: string, inFlow: boolean, quote?: string): string {
  const isPrintable = printable(text) === text && text.isWellFormed() && !/[\ufeff\ufffe\uffff]/.test(text);
  if (!isPrintable || quote === '"') return printable(JSON.stringify(text));
  if (quote === undefined && readsAsItself(text, inFlow)) return text;
  return quote === undefined && !/["\\]/.test(text) ? `"${text}"` : `'${text.replaceAll("'", "''")}'`;
}

export function yamlValue(value: unknown, inFlow = false): string {
  if (typeof value === 'string') return yamlText(value, inFlow);
  if (Array.isArray(value)) return `[${value.map((entry) => yamlValue(entry, true)).join(', ')}]`;
  if (!isObject(value)) return stringifyJson(value);
  const entries = Object.entries(value).map(([key, entry]) => `${yamlText(key, true)}: ${yamlValue(entry, true)}`);
  return `{ ${entries.join(', ')} }`;
}
