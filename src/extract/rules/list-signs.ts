// Reads what a list's page says beside its rows: that it is an error, that more follows, or that pages count from 0.
import type { Element } from 'domhandler';
import { hasValue, isObject, type Json, toText } from '../../core/json.ts';
import type { PageBody } from '../../documents/body.ts';
import { filterBelow } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';

const TROUBLE =
  /\b(?:error|exception|went wrong|too many requests|rate.?limit\w*|throttl\w+|quota|try again later|(?:service|temporarily) unavailable|(?:under|for) maintenance|bad gateway|timed? ?out|access denied|forbidden|unauthori[sz]ed|captcha|just a moment|are you a (?:robot|human)|session (?:has )?expired)\b/i;
/** Some sites end a list with an error that says so. */
const PAST_THE_END =
  /\bno (?:more|further|results?|records?|items?|data|matches|products?|posts?|entries)\b|nothing (?:was )?found|not.?found|out.of.(?:range|bounds)|invalid.page|(?:last|end of) (?:page|list|results)|page.{0,30}(?:exceeds|larger than|does not exist)|\b404\b/i;
/** The whole text of a page counts only if it is this short. A longer one is a real page that may use any word. */
const LONGEST_ERROR_PAGE = 400;
const LONGEST_QUOTE = 120;

/** The entries of a JSON object and of the objects just inside it, where APIs put their status and their paging. */
function topEntries(json: Json | undefined): [string, Json][] {
  const top = isObject(json) ? Object.entries(json) : [];
  return [...top, ...top.flatMap(([, value]) => (isObject(value) ? Object.entries(value) : []))];
}

function isFailure([key, value]: [string, Json]): boolean {
  if (/^(?:errors?|err|fault|exception|error_?(?:code|message|msg))$/i.test(key)) {
    const isBlank = !hasValue(value) || (isObject(value) && !Object.values(value).some((part) => part));
    return !isBlank && !/^(?:false|0+|200|ok|none|null|success|no.?errors?)$/i.test(toText(value));
  }
  if (/^(?:ok|success)$/i.test(key)) return value === false;
  if (/^(?:status|status_?code|code|result)$/i.test(key))
    return /^(?:error|fail(?:ed|ure)?|40[138]|429|5\d\d|over_query_limit)$/i.test(toText(value));
  return /^(?:message|msg|detail)$/i.test(key) && typeof value === 'string' && TROUBLE.test(value);
}

function errorInJson(json: Json): string | undefined {
  // A batch of GraphQL queries is answered with a list.
  const answer = Array.isArray(json) ? json[0] : json;
  if (!isObject(answer) || !Object.entries(answer).some(isFailure)) return undefined;
  const said = Object.entries(answer).filter((entry) => isFailure(entry) || /^(?:message|msg|detail)$/i.test(entry[0]));
  return toText(Object.fromEntries(said));
}

function errorInText(body: PageBody): string | undefined {
  const text = body.kind === 'text' ? body.text.trim() : textOf(body.tree);
  if (text.length <= LONGEST_ERROR_PAGE && PAST_THE_END.test(text)) return undefined;
  const headings = body.kind === 'text' ? [] : filterBelow(body.tree, ({ name }) => name === 'title' || name === 'h1');
  // The heading of a search for "error" holds that word too, so in a full page the trouble must come first.
  const leads = (heading: string) =>
    /^(?:\d{3}\W+|an? |(?:internal )?server |database |something )?$/i.test(heading.slice(0, heading.search(TROUBLE)));
  const heading = headings.map(textOf).find((found) => TROUBLE.test(found) && leads(found));
  if (text.length > LONGEST_ERROR_PAGE)
    return /\bno (?:more|results)\b|nothing found/i.test(text) ? undefined : heading;
  return heading ?? (TROUBLE.test(text) ? text : undefined);
}

/** What a page without rows says has gone wrong. Undefined if it looks like the end of a list. */
export function errorOn(body: PageBody): string | undefined {
  const error = body.json === undefined ? errorInText(body) : errorInJson(body.json);
  if (error === undefined || PAST_THE_END.test(error)) return undefined;
  return error.length > LONGEST_QUOTE ? `${error.slice(0, LONGEST_QUOTE).toWellFormed()}…` : error;
}

const isNextLink = (link: Element) =>
  /\bnext\b/i.test(link.attribs.rel ?? '') || (link.name === 'a' && /^(?:2|next(?: page)?\W*)$/i.test(textOf(link)));

/** Whether the first page of a list, which has this many rows, shows that there is a second. */
export function promisesMore(body: PageBody, rows: number): boolean {
  if (body.json === undefined)
    return body.linking.some((link) => /^[^#]/.test(link.attribs.href ?? '') && isNextLink(link));
  const promises = topEntries(body.json).flatMap(([key, value]) => {
    if (/^(?:has_?(?:more|next\w*)|more|next\w*)$/i.test(key)) return hasValue(value) && value !== false && value !== 0;
    if (typeof value !== 'number') return [];
    if (/^(?:total_?pages|pages|page_?count|last_?page|nb_?pages)$/i.test(key)) return value > 1;
    return /^total(?:_?(?:count|results|items|elements|hits))?$/i.test(key) ? value > rows : [];
  });
  // With nothing said either way, a round number of rows is most likely a full page.
  return promises.length > 0 ? promises.includes(true) : rows % 10 === 0;
}

/** Whether the page that a list starts on calls itself 0, or calls the page after it 1. `numberIn` reads a link. */
export function countsFromZero(body: PageBody, numberIn: (link: string) => string | undefined): boolean {
  if (body.json !== undefined) {
    return topEntries(body.json).some(([key, value]) => {
      if (/^(?:(?:current_?)?page(?:_?(?:number|index|no))?|number)$/i.test(key)) return value === 0;
      return /^next(?:_?page)?$/i.test(key) && (value === 1 || (typeof value === 'string' && numberIn(value) === '1'));
    });
  }
  return body.linking.some((link) => numberIn(link.attribs.href ?? '') === '1' && isNextLink(link));
}
