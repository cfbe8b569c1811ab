// Names a downloaded file after its URL and headers.
import { hash } from 'node:crypto';
import { unescape as percentDecode } from 'node:querystring';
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
