import { PageBody } from '../../../src/documents/body.ts';

export function pageOf(text: string, type = 'text/html', url = 'https://site.example/dir/page') {
  return new PageBody(
    { url, status: 200, headers: { 'content-type': type }, body: Buffer.from(text) },
    { nesting: 2000 },
  );
}
