// Puts a table around rows and cells that come without one, whose tags an HTML parser would leave out.

const OPENING_BYTES = 512;
const WHOLE_PAGE = /<(?:!doctype|html|head|body)[\s>]/i;
/** Comments, scripts and tags are passed over whole, so that a `<tr>` that they quote is not taken for one. */
const TOKEN =
  /<!--[\s\S]*?(?:-->|$)|<(script|style|textarea)\b[\s\S]*?(?:<\/\1|$)|<([a-z][^\s/>]*)(?:"[^"]*"|'[^']*'|[^>"'])*/gi;
const TABLE_PART = /^(?:t[rdh]|thead|tbody|tfoot)$/i;

/** Where the first part of a table begins, if no table or page has begun before it. */
function firstBarePart(markup: string): number | undefined {
  for (const { 2: name = '', index } of markup.matchAll(TOKEN)) {
    if (TABLE_PART.test(name)) return index;
    if (/^(?:table|html|body)$/i.test(name)) return undefined;
  }
  return undefined;
}

/** These bytes of UTF-8 HTML, with `<table>` around a bare run of rows, as "load more" answers have them. */
export function withTableAroundRows(bytes: Buffer): Buffer {
  if (WHOLE_PAGE.test(bytes.toString('latin1', 0, OPENING_BYTES))) return bytes;
  const markup = bytes.toString('latin1');
  const start = /<t[rdh][\s>]/i.test(markup) ? firstBarePart(markup) : undefined;
  if (start === undefined) return bytes;
  let end = markup.length;
  for (const { 0: tag, 1: slash, index } of markup.matchAll(/<(\/?)(?:t[rdh]|thead|tbody|tfoot)(?:>|\s)/gi))
    end = slash && tag.endsWith('>') ? index + tag.length : markup.length;
  return Buffer.from(
    `${markup.slice(0, start)}<table>${markup.slice(start, end)}</table>${markup.slice(end)}`,
    'latin1',
  );
}
