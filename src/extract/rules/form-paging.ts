// Finds a list's next page by sending a form: one that `paginate.form` names, or that of an ASP.NET postback link.
import type { HttpRequest } from '../../core/request.ts';
import { postbackOf } from '../../documents/forms/postback.ts';
import { findBelow, isElement } from '../../documents/nodes.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import type { Field, Paginate } from '../../spec/spider.generated.ts';
import { SpiderPath } from '../../spec/spider-path.ts';
import type { FieldContext } from '../fields/find.ts';
import { isNode, type Match, type PageContext } from '../fields/page-context.ts';
import { compileSource } from '../fields/source.ts';
import { type ChosenForm, chooseForm, compileForm, formRequest, pageForms } from './forms.ts';
import { headersAfterForm } from './next-headers.ts';
import type { NextPage, Pagination } from './pagination-table.ts';

/** The form's request, with the headers that the spider gave to the list's first one. */
function nextPageOf(sent: HttpRequest, current: HttpRequest, page: PageContext): NextPage {
  // After a redirect, the form that led here is no longer known.
  const mayBeSame =
    page.input.request.chain !== undefined && page.input.request.paging !== undefined && sent.method === 'POST';
  const headers = { ...headersAfterForm(current, sent.url, page), ...sent.headers };
  return {
    request: { ...sent, ...(Object.keys(headers).length > 0 && { headers }) },
    // A site that keeps the list's position in the session gets the same form each time.
    isSame: mayBeSame || (sent.url === current.url && sent.body === current.body),
  };
}

export function compileFormPaging(
  form: string,
  paginate: Paginate,
  context: FieldContext,
  spiderPath: SpiderPath,
): Pagination {
  const { start, step, fields } = { ...DEFAULTS.paginate, ...paginate };
  const allowed = { secrets: true, lookups: true, extra: ['n', 'page.url'] };
  const sender = compileForm({ form, fields }, allowed, { ...context, path: '(next)' }, spiderPath);
  const countsPages = sender.names.includes('n');
  for (const key of ['start', 'step'] as const) {
    if (paginate[key] !== undefined && !countsPages)
      spiderPath.atKey(key).error('conflict', `\`${key}\` counts \`{{ n }}\`, which none of the \`fields\` uses`);
  }
  return {
    nextRequest(request, page) {
      const [chosen] = sender.find(page.body, page);
      if (!chosen) return undefined;
      const n = Number(page.input.request.paging?.value ?? start) + step;
      const sent = sender.request(chosen, { n, page: { url: page.input.response.url } }, page);
      return { ...nextPageOf(sent, request, page), ...(countsPages && { value: n }) };
    },
    countsPages,
  };
}

/** A match may be the link, hold it, or be the text of its `href`. */
function postbackAt(match: Match, page: PageContext): ChosenForm | undefined {
  if (typeof match === 'string') {
    const [postback, form] = [postbackOf({ attribs: { href: match } }), pageForms(page)[0]];
    return postback && form && { form, postback };
  }
  if (!isNode(match) || !isElement(match)) return undefined;
  const link = postbackOf(match) ? match : findBelow(match, ({ name }) => name === 'a');
  return link && postbackOf(link) ? chooseForm(link, page) : undefined;
}

/** Gives the next page if `next` finds a postback link. Its mistakes are reported where it is compiled as a link. */
export async function compilePostback(next: Field, context: FieldContext, { context: spider }: SpiderPath) {
  const find = await compileSource(next, context, new SpiderPath(spider));
  return (request: HttpRequest, page: PageContext): NextPage | undefined => {
    const { buffer, byteOffset, byteLength } = page.input.response.body;
    // Nearly all pages have none, and are spared a second search.
    if (!Buffer.from(buffer, byteOffset, byteLength).includes('PostBack')) return undefined;
    const [match = null] = find(page.body, page, false);
    const chosen = postbackAt(match, page);
    return chosen && nextPageOf(formRequest(chosen, page), request, page);
  };
}
