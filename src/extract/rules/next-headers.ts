// Picks the headers that a list's next page takes over from the request before it.
import type { HttpRequest } from '../../core/request.ts';
import { originOf } from '../../urls/scope.ts';
import type { PageContext } from '../fields/page-context.ts';

/** The page chooses where its next link leads, so the request's `Authorization` stays with its origin, as in a redirect. */
export function withoutForeignToken(request: HttpRequest, url: string, page: PageContext): HttpRequest {
  const { authorization, ...headers } = request.headers ?? {};
  const [from, to] = [originOf(request.url), originOf(url)];
  if (authorization === undefined || to === from || to === from.replace('http:', 'https:')) return request;
  page.body.cautions.push(`has a next link to ${to}, to which its \`Authorization\` header is not sent`);
  return { ...request, headers };
}

/** Those that the spider gave, without those that came with a form's body. */
export function headersAfterForm(request: HttpRequest, url: string, page: PageContext): Record<string, string> {
  const { 'content-type': _type, origin: _origin, ...own } = withoutForeignToken(request, url, page).headers ?? {};
  return own;
}
