// Reads ASP.NET's postback links, whose script sends the page's form. The script is parsed, never run.
import { unescape as percentDecode } from 'node:querystring';
import type { Element } from 'domhandler';

/** The arguments may be in escaped quotes, as in `setTimeout('__doPostBack(\'grid\',\'\')', 0)`. */
const POSTBACK =
  /(?:__doPostBack|WebForm_PostBackOptions)\(\s*(\\?['"])(.{1,1000}?)\1\s*(?:,\s*(\\?['"])(.{0,1000}?)\3\s*)?[,)]/;
const LONGEST_SCRIPT = 4096;

/** The inputs that a click on this element sets before it sends the form. Undefined if it is no postback link. */
export function postbackOf({
  attribs: { href = '', onclick = '' },
}: Pick<Element, 'attribs'>): Map<string, string> | undefined {
  const script = /^\s*javascript:/i.test(href) ? `${onclick};${percentDecode(href)}` : onclick;
  const [, , target, , argument = ''] = POSTBACK.exec(script.slice(0, LONGEST_SCRIPT)) ?? [];
  if (target === undefined) return undefined;
  const unescaped = (text: string) => text.replace(/\\(.)/g, '$1');
  return new Map([
    ['__EVENTTARGET', unescaped(target)],
    ['__EVENTARGUMENT', unescaped(argument)],
  ]);
}
