// Takes a page's own number out of its links, as in `/item/5?page=7` and `/login?next=/list/page/7`.
import { type Json, mapStrings } from '../../core/json.ts';
import type { PageRequest } from '../../core/request.ts';

/** What `/` and `=` become in a link that quotes another. */
const JOINER = '(?:[=/_-]|%3D|%2F)';
const NUMBERED = new RegExp(
  String.raw`(?:(?:[?&/]|%3F|%26|%2F)([\w[\]-]{1,40})${JOINER}|[=_-](page|pg|p)${JOINER}?)(\d{1,15})(?=$|[&#/"']|%26|%2F)`,
  'gi',
);
const PAGE_WORD = /page|^(?:pg|seite|offset|start|from)$/i;

/** Gives a value without the number of the page that `request` asks for. `param` is the name that it has there. */
export function withoutPageNumber({ url, paging }: PageRequest, param?: string, start = 1): (value: Json) => Json {
  const numbers = new Set([String(paging?.value ?? start), String(paging?.number ?? 1)]);
  const names = new Set(param === undefined ? [] : [param]);
  for (const [, name = '', , number = ''] of url.matchAll(NUMBERED)) {
    if (PAGE_WORD.test(name)) numbers.add(number);
    if (numbers.has(number) && url.includes(`${name}=${number}`)) names.add(name);
  }
  const strip = (found: string, name: string | undefined, _word: string | undefined, number: string) => {
    const namesPage = name === undefined || names.has(name) || PAGE_WORD.test(name);
    return namesPage && numbers.has(number) ? '' : found;
  };
  return (value) => mapStrings(value, (text) => (/[?/]/.test(text) ? text.replace(NUMBERED, strip) : text));
}
