// Reads the answers of an S3 server, and says what to do about a refusal.
import { decodeXML } from 'entities';
import { CrawlError } from '../../core/errors.ts';
import { headerValue, type ResponseHeaders } from '../../core/response.ts';
import { printable, shorten } from '../../core/terminal.ts';
import { formatDuration } from '../../core/units.ts';
import { retryAfterMs } from '../../net/retry-after.ts';
import { isTransientStatus } from '../../net/services/http.ts';
import { BusyError } from '../../net/services/retry.ts';
import type { S3Target } from './compile.ts';

/** These pass, whatever their status. The last step of an upload reports them in an answer of 200. */
const PASSING = new Set(['InternalError', 'SlowDown', 'ServiceUnavailable', 'RequestTimeout', 'OperationAborted']);
/** Servers allow 15 minutes, and some only 5. */
const SMALLEST_SKEW_MS = 5 * 60_000;

export interface S3Answer {
  status: number;
  headers: ResponseHeaders;
  text: string;
}

export function elementOf({ text }: S3Answer, name: string): string | undefined {
  const content = new RegExp(`<${name}>([^<]*)</`).exec(text)?.[1];
  return content && decodeXML(content);
}

function regionOf(answer: S3Answer): string | undefined {
  const inMessage = /expecting '([\w-]+)'/.exec(elementOf(answer, 'Message') ?? '')?.[1];
  const region = headerValue(answer.headers, 'x-amz-bucket-region') ?? elementOf(answer, 'Region') ?? inMessage;
  return region !== undefined && /^[\w-]{1,64}$/.test(region) ? region : undefined;
}

/** How far this machine's clock is ahead of the server's. */
function skewOf(answer: S3Answer): number {
  return Date.now() - Date.parse(elementOf(answer, 'ServerTime') ?? headerValue(answer.headers, 'date') ?? '');
}

function adviceFor(code: string | undefined, answer: S3Answer, target: S3Target): string | undefined {
  const { status } = answer;
  const region = regionOf(answer);
  if (region && region !== target.region) return `the bucket is in another region; set \`region: ${region}\``;
  if (status >= 300 && status < 400) return 'the server answered with a redirect; check `region` and `endpoint`';
  if (code === 'SecondLevelDomainForbidden' || code === 'PathStyleDomainForbidden')
    return `the server wants \`${target.bucket}.\` before the host name in \`endpoint\`, and \`bucket_in_host: true\``;
  if (code === 'NoSuchBucket') return `there is no bucket \`${target.bucket}\`; create it, or check its name`;
  if (code === 'NoSuchUpload') return 'the server has dropped the unfinished upload; --resume sends it again';
  if (code === 'InvalidAccessKeyId') return 'the server does not know this `access_key`';
  if (code === 'ExpiredToken' || code === 'InvalidToken') return 'the `session_token` has expired, or is wrong';
  const skewMs = skewOf(answer);
  const isSkewed = Math.abs(skewMs) >= SMALLEST_SKEW_MS;
  if (
    code === 'RequestTimeTooSkewed' ||
    (isSkewed && code === 'AccessDenied' && /date|time|expired/i.test(elementOf(answer, 'Message') ?? ''))
  ) {
    const how = isSkewed
      ? `${formatDuration(Math.round(Math.abs(skewMs) / 60_000) * 60_000)} ${skewMs > 0 ? 'ahead of' : 'behind'}`
      : 'too far from';
    return `this machine's clock is ${how} the server's; set it right`;
  }
  if (code === 'SignatureDoesNotMatch') return 'the server refused the signature; check `access_key` and `secret_key`';
  if (status !== 401 && status !== 403) return undefined;
  if (!target.keys) return 'the server wants `access_key` and `secret_key`, which are never taken from the environment';
  return code === 'AccessDenied' ? 'these keys may not write there; they need the permission s3:PutObject' : undefined;
}

/** Only the code and the message of a body are shown, since the rest repeats the request with its keys. */
function messageOf(answer: S3Answer, { keys }: S3Target): string {
  const message = elementOf(answer, 'Message');
  if (!message) return elementOf(answer, 'Code') ? '' : ', and not as an S3 server does; check `endpoint`';
  const hidden = Object.values(keys ?? {}).reduce<string>(
    (text, key) => (key ? text.replaceAll(key, '***') : text),
    message,
  );
  return `: ${printable(shorten(hidden.replace(/\.$/, ''), 300))}`;
}

/** The error that an answer stands for, if any. It is a BusyError if another try may pass. */
export function failureOf(answer: S3Answer, target: S3Target): Error | undefined {
  const { status } = answer;
  if (status < 300 && !/<Error[ >]/.test(answer.text)) return undefined;
  const code = /^[\w.]{1,64}$/.exec(elementOf(answer, 'Code') ?? '')?.[0];
  const answered = code ? `${status} ${code}` : String(status);
  if (isTransientStatus(status) || PASSING.has(code ?? ''))
    return new BusyError(`the server answered ${answered}`, retryAfterMs(answer.headers, Date.now()));
  const advice = adviceFor(code, answer, target);
  return new CrawlError(
    advice ? `${advice} (${answered})` : `the server answered ${answered}${messageOf(answer, target)}`,
  );
}
