import { PageBody } from '../../src/documents/body.ts';

/** A string's characters as bytes, for pages that are not UTF-8. */
export const bytes = (text: string) => Buffer.from(text, 'latin1');

/** A body as if from https://site.example/dir/page?q=1. A `type` of null sends no Content-Type. */
export function bodyOf(
  content,
  { type = 'text/html', headers = {}, url = 'https://site.example/dir/page?q=1', ...options } = {},
) {
  const response = {
    url,
    status: 200,
    headers: { 'content-type': type ?? undefined, ...headers },
    body: Buffer.from(content),
  };
  return new PageBody(response, { nesting: 2000, ...options });
}
