// Reads what a list's page says beside its rows: that it is an error, that more follows, or that pages count from 0.
import type { Element } from 'domhandler';
import { hasValue, isObject, type Json, type JsonObject, toText } from '../../core/json.ts';
import type { PageBody } from '../../documents/body.ts';
import { filterBelow } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';

/** Matches any of these lists of phrases. Only Latin words have edges: Chinese and Japanese leave no spaces. */
const anyOf = (...phrases: string[]) => new RegExp(`(?<![a-z])(?:${phrases.join('|')})(?![a-z])`, 'i');

/** These say that the site would not answer, whatever else its message holds. */
const REFUSALS = [
  String.raw`too many requests|rate.?limit\w*|throttl\w+|slow down|(?:too|server is) busy|overloaded|unusual traffic`,
  'been blocked|(?:service|temporarily) unavailable|(?:under|for) maintenance|bad gateway|timed out|timeout',
  'gateway time-out|access denied|are you a (?:robot|human)|session (?:has )?expired',
  'zu viele anfragen|wartungsarbeiten|zugriff verweigert|trop de requêtes|en maintenance|accès refusé',
  'demasiadas (?:solicitudes|peticiones)|acceso denegado|troppe richieste|muitas (?:solicitações|requisições)',
  'te veel (?:verzoeken|aanvragen)|слишком много запросов|доступ запрещ|繁忙|过于频繁|维护中|メンテナンス中|アクセスが集中',
];
const REFUSAL = anyOf(...REFUSALS);
const TROUBLE = anyOf(
  ...REFUSALS,
  'error|exception|went wrong|quota|try again|forbidden|unauthori[sz]ed|captcha|just a moment',
  'fehler|erreur|errore|erro|fout|błąd|hata|ошибка|错误|錯誤|エラー|오류',
);
/** Some sites end a list with an error that says so, and a search that finds nothing asks to try again. */
const NO_MORE = anyOf(
  'no (?:more|further)(?! than| (?:api )?(?:requests|calls|credits|tokens))|(?:last|end of) (?:page|list|results)',
  '(?:no|(?<![0-9,.])0) (?:results?|records?|items?|rows|data|hits|matches|products?|posts?|entries)',
  String.raw`no (?!api|key|token|auth|session|server|route|user )(?:\w+ ){1,3}(?:found|match\w*)`,
  'nothing (?:was )?(?:found|match\\w*)|(?:\\w+n.t|not) (?:find|match) any\\w*',
  'keine (?:weiteren|ergebnisse|treffer|daten)|aucun résultat|(?:sin|no hay(?: más)?) resultados|nessun risultato',
  'nenhum resultado|geen resultaten|brak wyników|ничего не найдено|没有更多|暂无|无数据|見つかりません|결과가 없',
);
/** This ends a list whose pages are counted up. Of a page that the site itself named, it is an error. */
const NO_SUCH_PAGE =
  /not.?found|out.of.(?:range|bounds)|invalid.page|page.{0,30}(?:exceeds|larger than|does not exist)|\b404\b/i;
const PAGE_IS_GONE =
  /^(?:\S+ ){0,3}(?:not found|no longer (?:available|exists)|nicht gefunden|introuvable|no encontrad[ao]|non trovat[ao]|niet gevonden)$/i;
const MESSAGE_KEY = /^(?:message|msg|detail|reason)$/i;
const ERROR_KEY = /^(?:errors?|err|fault|exception|err(?:or)?_?(?:code|message|msg|no))$/i;
const NO_ERROR = /^(?:|false|0+|200|ok|none|null|success|no.?errors?\.?|\[\]|\{\})$/i;
/** All the keys that an answer in a batch has. An object with others is a row. */
const BATCH_KEY = /^(?:data|errors?|extensions|message|msg|status|code|id|jsonrpc)$/i;
const ALL_IS_WELL = /^(?:true|0+|200|ok|success(?:ful)?|done)$/i;
/** The whole text of a page counts only if it is this short. A longer one is a real page that may use any word. */
const LONGEST_ERROR_PAGE = 400;
/** A heading such as "Forbidden Planet" or "Error handling in Go" is about something else. */
const AROUND_TROUBLE =
  /\d{3}|\b(?:an?|the|http|internal|server|database|application|unexpected|fatal|something|oops|sorry|has|occurred|page|exceeded|reached|please|later|you|have|establishing|connection|ein|ist|aufgetreten|une|est|survenue)\b/gi;
const OPENS_WITH_TROUBLE = new RegExp(
  `^(?:\\d{3}\\W+)?(?:${REFUSALS.join('|')}|something went wrong|(?:an )?error (?:occurred|while|loading|fetching|connecting))`,
  'i',
);
const LONGEST_QUOTE = 120;
const DATA_FILE = /[.=/](?:[ct]sv|xlsx)(?:\.gz|\.zip)?(?:$|[?&])/i;

/** The entries of a JSON object and of the objects just inside it, where APIs put their status and their paging. */
export function topEntries(json: Json | undefined): [string, Json][] {
  const top = isObject(json) ? Object.entries(json) : [];
  return [...top, ...top.flatMap(([, value]) => (isObject(value) ? Object.entries(value) : []))];
}

function isFailure([key, value]: [string, Json]): boolean {
  if (ERROR_KEY.test(key))
    return (isObject(value) ? Object.values(value) : [value]).some((part) => !NO_ERROR.test(toText(part)));
  if (/^(?:ok|success)$/i.test(key)) return value === false;
  if (/^(?:status|status_?code|code|result)$/i.test(key))
    return /^(?:error|fail(?:ed|ure)?|40[138]|429|5\d\d|over_query_limit)$/i.test(toText(value));
  return MESSAGE_KEY.test(key) && typeof value === 'string' && TROUBLE.test(value) && !NO_ERROR.test(value);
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
  if (Array.isArray(json) && !Object.keys(answer).every((key) => BATCH_KEY.test(key))) return undefined;
  // Some APIs wrap each answer, errors included, in one object.
  const [wrapped, other] = Object.values(answer);
  const entries = Object.entries(isObject(wrapped) && other === undefined ? { ...wrapped, ...answer } : answer);
  if (!entries.some(isFailure)) return isPromised && isBareMessage(answer) ? toText(answer) : undefined;
  return toText(Object.fromEntries(entries.filter((entry) => isFailure(entry) || MESSAGE_KEY.test(entry[0]))));
}

/** A heading's part before the site's name or a cause. */
const leadOf = (heading: string) => heading.split(/\s[-–—|·]\s|[:|.!]/).find((part) => /\p{L}/u.test(part)) ?? '';

/** Whether a heading says nothing but that there is trouble. */
function announcesTrouble(heading: string): boolean {
  const lead = leadOf(heading);
  if (OPENS_WITH_TROUBLE.test(lead.trim())) return true;
  const rest = lead.split(TROUBLE).join(' ').replace(AROUND_TROUBLE, '');
  return TROUBLE.test(lead) && !/[a-z]|(?:\p{L}\P{L}*){9}/iu.test(rest);
}

/** Whether a heading is that of a block page, an error page, or a page that is gone. */
export const isErrorHeading = (heading: string): boolean =>
  announcesTrouble(heading) || heading === '404' || PAGE_IS_GONE.test(leadOf(heading).trim());

/** The text of an element such as `<error>` or SOAP's `<Fault>`. */
function errorInXml({ tree }: PageBody): string | undefined {
  const elements = filterBelow(tree, ({ name }) => ERROR_KEY.test(name.slice(name.indexOf(':') + 1)));
  return elements.map(textOf).find((text) => !NO_ERROR.test(text));
}

const endsList = (message: string) => NO_MORE.test(message) && !REFUSAL.test(message);

function errorInText(body: PageBody): string | undefined {
  // A CSV file without rows still has its header, which may name a column `error`.
  if (/csv|tab-sep/.test(body.contentType) && /^[^\n]*\S[,;\t]\S/.test(body.text)) return undefined;
  const text = body.kind === 'text' ? body.text.trim() : textOf(body.tree);
  const isShort = text.length <= LONGEST_ERROR_PAGE;
  if (isShort && (endsList(text) || NO_SUCH_PAGE.test(text))) return undefined;
  const headings = body.kind === 'text' ? [] : filterBelow(body.tree, ({ name }) => name === 'title' || name === 'h1');
  const heading = headings.map(textOf).find(announcesTrouble);
  if (!isShort) return /\bno (?:more|results)\b|nothing found/i.test(text) ? undefined : heading;
  return heading ?? (TROUBLE.test(text) ? text : undefined);
}

const quoted = (text: string) =>
  text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE).toWellFormed()}…` : text;

/**
 * What a page without rows says has gone wrong. Undefined if it looks like the end of a list. `isPromised`
 * is true if the page before named this one.
 */
export function errorOn(body: PageBody, isPromised: boolean): string | undefined {
  const inXml = body.kind === 'xml' ? errorInXml(body) : undefined;
  const error = inXml ?? (body.json === undefined ? errorInText(body) : errorInJson(body.json, isPromised));
  if (error === undefined || endsList(error) || (!isPromised && NO_SUCH_PAGE.test(error))) return undefined;
  return quoted(error);
}

/** The text of an HTML page that came for a file of data, unless it says that there is none. */
export function pageInPlaceOfData(body: PageBody): string | undefined {
  // Some sites export an HTML table under the name of a data file.
  if (body.kind !== 'html' || body.json !== undefined || body.records || /<table/i.test(body.text)) return undefined;
  const text = textOf(body.tree);
  return text === '' || endsList(text) || NO_SUCH_PAGE.test(text) ? undefined : `an HTML page: ${quoted(text)}`;
}

/**
 * Like `errorOn`, for a list that has only one page. Its rule may also meet pages that are no lists, so HTML has to be
 * plainly an error. `readsTable` is true if the rule takes data files too.
 */
export function errorOnOnlyPage(body: PageBody, readsTable: boolean): string | undefined {
  const error = errorOn(body, false);
  if (body.kind !== 'html' || body.json !== undefined) return error;
  if (readsTable && DATA_FILE.test(body.response.url)) return error ?? pageInPlaceOfData(body);
  const isPlain = error !== undefined && announcesTrouble(error) && textOf(body.tree).length <= LONGEST_ERROR_PAGE;
  return isPlain ? error : undefined;
}

/** The JSON that stands in the place of a numbered page, if it is only a message that is not known to end a list. */
export function messageOn({ json }: PageBody): string | undefined {
  const message = isObject(json) && isBareMessage(json) ? toText(json) : undefined;
  return message === undefined || endsList(message) || NO_SUCH_PAGE.test(message) ? undefined : quoted(message);
}

export const PAGE_COUNT_KEY = /^(?:total_?pages|pages|page_?count|last_?page|nb_?pages)$/i;

/** Whether a page of JSON, which is this far into its list, says in so many words that more follows. */
export const saysMore = (json: Json | undefined, position: number): boolean =>
  topEntries(json).some(([key, value]) =>
    typeof value === 'number'
      ? value > position && PAGE_COUNT_KEY.test(key)
      : value === true && /^has_?(?:more|next\w*)$/i.test(key),
  );

const NEXT_LABEL =
  /^(?:2|(?:next(?: page)?|(?:load|show) more|weiter|nächste(?: seite)?|(?:page )?suivante?|siguiente|volgende|далее|次へ|下一页)\W*)$/i;

function isNextLink(link: Element): boolean {
  const { rel = '', title = '', 'aria-label': label = '' } = link.attribs;
  return (
    /\bnext\b/i.test(rel) || (link.name === 'a' && [textOf(link), title, label].some((text) => NEXT_LABEL.test(text)))
  );
}

/** Whether the first page of a list, which has this many rows, shows that there is a second. */
export function promisesMore(body: PageBody, rows: number): boolean {
  if (body.json === undefined)
    return body.linking.some((link) => /^[^#]/.test(link.attribs.href ?? '') && isNextLink(link));
  const promises = topEntries(body.json).flatMap(([key, value]) => {
    if (/^(?:has_?(?:more|next\w*)|more|next\w*)$/i.test(key)) return hasValue(value) && value !== false && value !== 0;
    if (typeof value !== 'number') return [];
    if (PAGE_COUNT_KEY.test(key)) return value > 1;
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
