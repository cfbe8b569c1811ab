// Reads what a list's page says beside its rows: that it is an error, that more follows, or that pages count from 0.
import type { Element } from 'domhandler';
import { hasValue, isObject, type Json, type JsonObject, toText } from '../../core/json.ts';
import type { PageBody } from '../../documents/body.ts';
import { filterBelow } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';

const TROUBLE =
  /\b(?:error|exception|went wrong|too many requests|rate.?limit\w*|throttl\w+|quota|try again|slow down|(?:too|server is) busy|overloaded|unusual traffic|been blocked|fehler|erreur|errore|(?:service|temporarily) unavailable|(?:under|for) maintenance|bad gateway|timed? ?out|access denied|forbidden|unauthori[sz]ed|captcha|just a moment|are you a (?:robot|human)|session (?:has )?expired)\b/i;
/** Some sites end a list with an error that says so. */
const NO_MORE =
  /\bno (?:more|further|results?|records?|items?|rows|data|matches|products?|posts?|entries)\b|nothing (?:was )?found|(?:last|end of) (?:page|list|results)/i;
/** This ends a list whose pages are counted up. Of a page that the site itself named, it is an error. */
const NO_SUCH_PAGE =
  /not.?found|out.of.(?:range|bounds)|invalid.page|page.{0,30}(?:exceeds|larger than|does not exist)|\b404\b/i;
const MESSAGE_KEY = /^(?:message|msg|detail|reason)$/i;
const ALL_IS_WELL = /^(?:true|0+|200|ok|success(?:ful)?|done)$/i;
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
  return MESSAGE_KEY.test(key) && typeof value === 'string' && TROUBLE.test(value);
}

/** An answer that has a message and nothing like a list, and does not say that all is well. */
function isBareMessage(answer: JsonObject): boolean {
  const entries = topEntries(answer);
  if (entries.some(([, value]) => Array.isArray(value))) return false;
  const isFine = ([key, value]: [string, Json]) =>
    /^(?:ok|success|status|code|message|msg)$/i.test(key) && ALL_IS_WELL.test(toText(value));
  return entries.some(([key, value]) => MESSAGE_KEY.test(key) && hasValue(value)) && !entries.some(isFine);
}

function errorInJson(json: Json, isPromised: boolean): string | undefined {
  // A batch of GraphQL queries is answered with a list.
  const answer = Array.isArray(json) ? json[0] : json;
  if (!isObject(answer)) return undefined;
  // Some APIs wrap each answer, errors included, in one object.
  const [wrapped, other] = Object.values(answer);
  const entries = Object.entries(isObject(wrapped) && other === undefined ? { ...wrapped, ...answer } : answer);
  if (!entries.some(isFailure)) return isPromised && isBareMessage(answer) ? toText(answer) : undefined;
  return toText(Object.fromEntries(entries.filter((entry) => isFailure(entry) || MESSAGE_KEY.test(entry[0]))));
}

function errorInText(body: PageBody): string | undefined {
  const text = body.kind === 'text' ? body.text.trim() : textOf(body.tree);
  if (text.length <= LONGEST_ERROR_PAGE && (NO_MORE.test(text) || NO_SUCH_PAGE.test(text))) return undefined;
  const headings = body.kind === 'text' ? [] : filterBelow(body.tree, ({ name }) => name === 'title' || name === 'h1');
  // The heading of a search for "error" holds that word too, so in a full page the trouble must come first.
  const leads = (heading: string) =>
    /^(?:\d{3}\W+|an? |(?:internal )?server |database |something )?$/i.test(heading.slice(0, heading.search(TROUBLE)));
  const heading = headings.map(textOf).find((found) => TROUBLE.test(found) && leads(found));
  if (text.length > LONGEST_ERROR_PAGE)
    return /\bno (?:more|results)\b|nothing found/i.test(text) ? undefined : heading;
  return heading ?? (TROUBLE.test(text) ? text : undefined);
}

/**
 * What a page without rows says has gone wrong. Undefined if it looks like the end of a list. `isPromised`
 * is true if the page before named this one.
 */
export function errorOn(body: PageBody, isPromised: boolean): string | undefined {
  const error = body.json === undefined ? errorInText(body) : errorInJson(body.json, isPromised);
  if (error === undefined || NO_MORE.test(error) || (!isPromised && NO_SUCH_PAGE.test(error))) return undefined;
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
