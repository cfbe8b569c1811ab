// Finds the text of an article that only a script would show: in `<noscript>`, or in the structured data.
import { escapeText } from 'entities/escape';
import { PageBody } from '../../../documents/body.ts';
import { filterBelow } from '../../../documents/nodes.ts';
import { rawTextOf } from '../../../documents/text.ts';
import { DEFAULTS } from '../../../spec/defaults.generated.ts';
import { type Content, contentOf } from './content.ts';
import { declared } from './declared.ts';

/** In letters of prose. A page with less has no text of its own, and a stand-in with less is a notice. */
const LEAST_SHOWN = 150;
const LEAST_STAND_IN = 400;

function declaredHtml(body: PageBody): string {
  const { articleBody } = declared(body);
  if (typeof articleBody !== 'string') return '';
  if (/<\/?(?:p|br|div)\b/i.test(articleBody)) return articleBody;
  const paragraphs = articleBody.split(/\n+/).map((line) => `<p>${escapeText(line)}</p>`);
  return paragraphs.join('');
}

function noscriptHtml({ tree }: PageBody): string {
  const parts = filterBelow(tree, ({ name }) => name === 'noscript').map(rawTextOf);
  return parts.reduce((longest, part) => (part.length > longest.length ? part : longest), '');
}

export function shownOrStandIn(body: PageBody): Content | undefined {
  const shown = contentOf(body);
  if (body.kind !== 'html' || (shown?.prose ?? 0) >= LEAST_SHOWN) return shown;
  for (const html of [declaredHtml(body), noscriptHtml(body)]) {
    if (html.length < LEAST_STAND_IN) continue;
    const headers = { 'content-type': 'text/html; charset=utf-8' };
    const response = { ...body.response, headers, body: Buffer.from(html) };
    const standIn = contentOf(new PageBody(response, { nesting: DEFAULTS.limits.nesting }));
    if (standIn && standIn.prose >= LEAST_STAND_IN) return standIn;
  }
  return shown;
}
