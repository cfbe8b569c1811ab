// Encodes a filled-in form as the request that a browser would send.
// https://html.spec.whatwg.org/multipage/form-control-infrastructure.html#form-submission-algorithm
import { hash } from 'node:crypto';
import { CrawlError } from '../../core/errors.ts';
import { withoutFragment } from '../../core/fragments.ts';
import { type HttpRequest, isWebUrl } from '../../core/request.ts';
import { encodingName, type PageBody } from '../body.ts';
import { encodeQuery, UTF_8 } from '../encoding.ts';
import { resolveUrl } from '../resolve.ts';
import { type Form, type FormEntry, type FormInput, fillIn } from './form.ts';

const withCrlf = (text: string) => text.toWellFormed().replace(/\r\n?|\n/g, '\r\n');

function encodingFor({ element }: Form, page: PageBody): string {
  const labels = element.attribs['accept-charset']?.split(/[\s,]+/).filter(Boolean);
  const name = labels?.length ? labels.map(encodingName).find(Boolean) : page.encoding;
  return !name || /^(UTF-|replacement)/.test(name) ? UTF_8 : name;
}

function urlEncoded(entries: FormEntry[], encoding: string): string {
  if (encoding === UTF_8) return new URLSearchParams(entries.map(({ name, value }) => [name, value])).toString();
  const byteEscape = (character: string) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  const encode = (text: string) =>
    text
      .split('%')
      .map((part) => encodeQuery(part, encoding).replace(/[^\w*.%-]/g, byteEscape))
      .join('%25')
      .replaceAll('%20', '+');
  return entries.map(({ name, value }) => `${encode(name)}=${encode(value)}`).join('&');
}

function multipart(entries: FormEntry[]): { type: string; body: string } {
  // No value can hold its own hash, and the same form gives the same request, so duplicates are found.
  const boundary = `----${hash('sha1', JSON.stringify(entries))}`;
  const parts = entries.map(({ name, value, isFile }) => {
    const file = isFile ? '; filename=""\r\nContent-Type: application/octet-stream' : '';
    const disposition = `form-data; name="${name.replace(/["\r\n]/g, encodeURIComponent)}"${file}`;
    return `--${boundary}\r\nContent-Disposition: ${disposition}\r\n\r\n${value}\r\n`;
  });
  return { type: `multipart/form-data; boundary=${boundary}`, body: `${parts.join('')}--${boundary}--\r\n` };
}

function bodyOf(entries: FormEntry[], type: string | undefined, encoding: string): { type: string; body: string } {
  if (type === 'multipart/form-data') return multipart(entries);
  if (type === 'text/plain') return { type, body: entries.map(({ name, value }) => `${name}=${value}\r\n`).join('') };
  return { type: 'application/x-www-form-urlencoded', body: urlEncoded(entries, encoding) };
}

/** The request that a browser makes when a person fills in the form and sends it. */
export function submissionOf(form: Form, input: FormInput, page: PageBody): HttpRequest {
  const { entries: filled, submitter } = fillIn(form, input);
  const formAttribute = (name: string) => submitter?.attribs[`form${name}`] ?? form.element.attribs[name];
  const action = formAttribute('action')?.trim();
  const url = withoutFragment((action ? resolveUrl(action, page) : page.response.url) ?? '');
  if (!isWebUrl(url))
    throw new CrawlError(`the form goes to \`${action?.slice(0, 80)}\`, which is no http or https URL`);
  const isPost = formAttribute('method')?.toLowerCase() === 'post';
  const enctype = isPost ? formAttribute('enctype')?.toLowerCase() : undefined;
  // A request's body is text, so only the format that escapes its bytes can be in another encoding.
  const encoding = enctype === 'multipart/form-data' || enctype === 'text/plain' ? UTF_8 : encodingFor(form, page);
  const entries = filled.map(({ name, value, isFile }) => ({
    name: withCrlf(name),
    value: name.toLowerCase() === '_charset_' ? encoding : withCrlf(value),
    isFile,
  }));
  if (!isPost) return { url: `${url.split('?', 1)[0]}?${urlEncoded(entries, encoding)}` };
  const { type, body } = bodyOf(entries, enctype, encoding);
  return { url, method: 'POST', headers: { 'content-type': type, origin: new URL(page.response.url).origin }, body };
}
