// Names a downloaded file after its URL and headers, and checks that the name is true of it.
import { hash } from 'node:crypto';
import { unescape as percentDecode } from 'node:querystring';
import { PageError } from '../../core/errors.ts';
import { slugOf } from '../../core/file-names.ts';
import { headerText, headerValue, type ResponseHead } from '../../core/response.ts';
import type { SecretMask } from '../../core/secrets.ts';
import { parseContentType } from '../../documents/content-type.ts';
import { extensionOf } from '../file-types.ts';

const EXTENSION = /\.((?:tar\.)?(?!\d+$)[a-z\d]{1,8})$/i;
/** These name the program that answered, and not what it sent. */
const SERVER_PAGE = /^(php\d?|as[hp]x?|jsp|cgi|cfm|do|action)$/;
const SAVED_NAME = /-([\da-f]{16})(?:\.tar)?(?:\.[a-z\d]{1,8})?$/;

/** What keeps the file of one URL apart from all others, and finds it again. */
export const idOf = (canonicalUrl: string): string => hash('sha256', canonicalUrl).slice(0, 16);
export const idInName = (name: string): string | undefined => SAVED_NAME.exec(name)?.[1];

/** The name in a `Content-Disposition` header, by RFC 6266. */
function offeredName({ headers }: ResponseHead): string | undefined {
  const header = headerText(headerValue(headers, 'content-disposition')?.slice(0, 2000) ?? '');
  const extended = /filename\*\s*=\s*"?utf-8'[\w-]*'([^;"]+)/i.exec(header)?.[1];
  const [, quoted, bare] = /filename\s*=\s*(?:"([^"]*)"|([^;]*))/i.exec(header) ?? [];
  return percentDecode(extended ?? quoted ?? bare ?? '').trim() || undefined;
}

/** `annual-report-9f86d081884c7d65.pdf`: words, the id, and one extension. */
export function fileNameOf(head: ResponseHead, id: string, mask: SecretMask): string {
  const written = offeredName(head) ?? percentDecode(new URL(head.url).pathname);
  const last = mask.conceal(written).split(/[/\\]/).findLast(Boolean) ?? '';
  const own = EXTENSION.exec(last)?.[1]?.toLowerCase();
  const extension = own && !SERVER_PAGE.test(own) ? own : extensionOf(parseContentType(head).essence);
  return `${slugOf(last.replace(EXTENSION, ''))}-${id}${extension ? `.${extension}` : ''}`;
}

/** Files that are never HTML. Old `.xls` and `.doc` exports often are, and so are not listed. */
const NEVER_HTML =
  /\.(pdf|zip|gz|tgz|bz2|xz|7z|rar|tar|docx|xlsx|pptx?|od[tsp]|epub|csv|tsv|json|jpe?g|png|gif|webp|avif|tiff?|bmp|ico|mp[34]|m4a|webm|mov|ogg|wav|exe|dmg|apk|iso|woff2?)$/i;
const HTML_START =
  /^(?:\xef\xbb\xbf)?(?:\s|<!--[^>]*>|<\?xml[^>]*>)*<(?:!doctype html|html|head|body|title|meta|script|div|h1|p|br)[\s>/]/i;

/** Refuses a web page, such as a sign-in form or a soft 404, that came for a name that promises another kind of file. */
export function checkNotAPage(names: string[], opening: Buffer): void {
  const promised = names.map((name) => NEVER_HTML.exec(name)?.[1]).find(Boolean);
  if (promised && HTML_START.test(opening.toString('latin1')))
    throw new PageError('not_a_file', `the site sent an HTML page in the place of the .${promised} file`);
}
