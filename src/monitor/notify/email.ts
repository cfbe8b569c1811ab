// Sends a notice by e-mail.
import { createTransport } from 'nodemailer';
import { CrawlError, codeOf, messageOf } from '../../core/errors.ts';
import { formatSize } from '../../core/units.ts';
import { isLoopbackHost } from '../../net/address.ts';
import type { Credentials } from '../../net/credentials.ts';
import type { HostPort } from '../../net/services/addresses.ts';
import { serviceGuard } from '../../net/services/client.ts';
import { TransientError } from '../../net/services/retry.ts';
import type { Template } from '../../spec/template.ts';
import type { DeliveryContext, NoticeMessage, SendNotice } from './notice.ts';

export interface SmtpServer extends HostPort {
  /** TLS from the first byte, rather than after STARTTLS. */
  isTls: boolean;
  credentials: Credentials | undefined;
}

interface EmailTarget {
  server: SmtpServer;
  to: string[];
  from: string | undefined;
  subject: Template;
}

/** The server did not take a mail with an attachment, and may take it without. */
class AttachmentRefused extends CrawlError {}

/** An attachment gets the time that it takes on a slow line. */
const SLOW_BYTES_PER_MS = 100;
/** Out of storage, and two ways to say too large. */
const SIZE_STATUSES = [452, 523, 552];

const statusOf = (error: unknown) =>
  error instanceof Error && 'responseCode' in error ? Number(error.responseCode) : 0;

/** Some servers refuse a large mail with a general status, and some hang up while it is being sent. */
function mayBeTooLarge(error: unknown): boolean {
  const [status, code = ''] = [statusOf(error), codeOf(error)];
  if (status === 0) return ['EMESSAGE', 'ESOCKET', 'ECONNECTION'].includes(code);
  return SIZE_STATUSES.includes(status) || (code === 'EMESSAGE' && status >= 500);
}

function explained(error: unknown): Error {
  const status = statusOf(error);
  if (codeOf(error) === 'ETLS' && status > 0)
    return new CrawlError('the server refused STARTTLS, and nothing is sent to it unencrypted');
  // The server's own words may repeat the credential, in base 64.
  if (codeOf(error) === 'EAUTH' && status >= 500) return new CrawlError(`the server refused the login (${status})`);
  const mayPass = (status >= 400 && status < 500) || codeOf(error) === 'ECONNECTION';
  return new (mayPass ? TransientError : CrawlError)(messageOf(error).trim());
}

/** Gives the recipients that the server refused. */
async function sendMail({ server, to, from, subject }: EmailTarget, message: NoticeMessage, delivery: DeliveryContext) {
  const { host, port, isTls, credentials } = server;
  const { attachment } = message;
  const isLocal = isLoopbackHost(host);
  if (attachment) delivery.allowPause(attachment.content.length / SLOW_BYTES_PER_MS);
  const connection = await serviceGuard(host, delivery).connect(port, host, delivery.signal);
  const hangUp = () => void connection.destroy();
  delivery.signal.addEventListener('abort', hangUp);
  const transport = createTransport({
    host,
    port,
    connection,
    secure: isTls,
    auth: credentials && { user: credentials.user, pass: credentials.password },
    requireTLS: credentials !== undefined && !isLocal,
    // A mail server on this machine tends to offer STARTTLS with a certificate of its own making.
    tls: { rejectUnauthorized: isTls || !isLocal },
    disableFileAccess: true,
    disableUrlAccess: true,
  });
  try {
    const { rejected } = await transport.sendMail({
      from,
      to,
      subject: subject.text(message.values),
      text: `${message.text}\n`,
      headers: { 'Auto-Submitted': 'auto-generated' },
      attachments: attachment && [
        { filename: attachment.name, content: attachment.content, contentType: 'text/csv; charset=utf-8' },
      ],
    });
    return rejected;
  } catch (error) {
    throw attachment && mayBeTooLarge(error) ? new AttachmentRefused(messageOf(error)) : explained(error);
  } finally {
    delivery.signal.removeEventListener('abort', hangUp);
    hangUp();
  }
}

/** The notice matters more than its attachment, whose file the text names. */
function withoutAttachment({ attachment, ...message }: NoticeMessage): NoticeMessage {
  const size = formatSize(attachment?.content.length ?? 0);
  return {
    ...message,
    text: `${message.text}\n\nThe mail server did not take ${attachment?.name} (${size}) as an attachment.`,
  };
}

export function emailSender(target: EmailTarget): SendNotice {
  return async (message, delivery) => {
    const rejected = await delivery.attempt(() =>
      sendMail(target, message, delivery).catch((error: unknown) => {
        if (!(error instanceof AttachmentRefused)) throw error;
        return sendMail(target, withoutAttachment(message), delivery);
      }),
    );
    if (rejected.length > 0) throw new CrawlError(`the server refused ${rejected.join(', ')}; the others have it`);
  };
}
