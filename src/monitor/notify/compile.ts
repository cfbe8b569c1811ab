// Compiles a spider's `notify`.
import { toList } from '../../core/lists.ts';
import { isLoopbackHost } from '../../net/address.ts';
import { credentialsOf } from '../../net/credentials.ts';
import { addService, compileEndpoint, fill } from '../../net/services/compile.ts';
import { formatHost, parseHost } from '../../net/services/connection-url.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import { compileBody, compileHeaders } from '../../spec/request-keys.ts';
import type { EmailNotice, Notice, SlackNotice, WebhookNotice } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate } from '../../spec/template.ts';
import type { MonitorPlan } from '../types.ts';
import type { SmtpServer } from './email.ts';
import type { SendNotice } from './notice.ts';

const RUN_NAMES = 'status reason pages items failed complete lost warnings changes headline summary'
  .split(' ')
  .map((name) => `run.${name}`);
const SMTP_PORTS: Record<string, number> = { 'smtp:': 587, 'smtps:': 465 };
const BARE_ADDRESS = /^[^\s<>@,;"()]+@[^\s<>@,;"()]+$/;
const NAMED_ADDRESS = /^(?:"[^"\p{Cc}]*" *|[^<>@,;:"\p{Cc}]*)<([^<>]*)>$/u;

/** Undefined stands for a notice whose address is wrong or not known yet. Such a spider is never run. */
type CompiledNotice = { label: string; load(): Promise<SendNotice> } | undefined;

/** The URL is taken apart here and never shown to the mail library, which would read options from it. */
function compileSmtp(source: string, spiderPath: SpiderPath): SmtpServer | undefined {
  const text = fill(source, 'url', spiderPath);
  if (text === undefined) return undefined;
  const url = URL.parse(text.trim());
  const port = SMTP_PORTS[url?.protocol ?? ''];
  const address = url && port && parseHost(url.host, port);
  if (!address || url.pathname.length > 1 || url.hash) {
    const example = 'smtps://user:password@mail.example or smtp://mail.example:587';
    spiderPath.error('url', `this must look like ${example}; in a password, write / ? # as %2F %3F %23`);
    return undefined;
  }
  if (url.search) spiderPath.error('url', 'the SMTP URL takes no options; remove the part from `?` on');
  return { ...address, isTls: url.protocol === 'smtps:', credentials: credentialsOf(url) };
}

function compileAddress(source: string, spiderPath: SpiderPath): string {
  const address = fill(source, 'text', spiderPath)?.trim();
  if (address !== undefined && !BARE_ADDRESS.test(NAMED_ADDRESS.exec(address)?.[1] ?? address))
    spiderPath.error('value', 'this must be one e-mail address, such as team@shop.example; write several as a list');
  return address ?? source;
}

function compileEmail(notice: EmailNotice, spiderPath: SpiderPath): CompiledNotice {
  const server = compileSmtp(notice.smtp, spiderPath.at('smtp'));
  const recipients = spiderPath.at('email').each(notice.email);
  const to = recipients.map(([source, at]) => compileAddress(source, at));
  const from = notice.from === undefined ? to[0] : compileAddress(notice.from, spiderPath.at('from'));
  const subject = compileTemplate(
    notice.subject ?? '{{ run.headline }}',
    { extra: RUN_NAMES },
    spiderPath.at('subject'),
  );
  const label = addService(
    `mail to ${to.join(', ')} through the server`,
    server && formatHost(server),
    notice.smtp,
    spiderPath,
  );
  const target = server && { server, to, from, subject };
  return target && { label: `The ${label}`, load: async () => (await import('./email.ts')).emailSender(target) };
}

function compileSlack(notice: SlackNotice, spiderPath: SpiderPath): CompiledNotice {
  if (notice.token === undefined) {
    if (notice.api_url !== undefined)
      spiderPath.atKey('api_url').error('conflict', '`api_url` is only used with `token`');
    if (/^[#@\w-]+$/.test(notice.slack)) {
      spiderPath
        .at('slack')
        .error('conflict', 'a channel needs `token`; without one, give the URL of an incoming webhook');
      return undefined;
    }
    const { endpoint, server } = compileEndpoint('Slack', notice.slack, spiderPath.at('slack'));
    const label = `The message to ${server}`;
    return endpoint && { label, load: async () => (await import('./slack.ts')).slackWebhookSender(endpoint) };
  }
  const channel = fill(notice.slack, 'text', spiderPath.at('slack'))?.trim();
  const token = fill(notice.token, 'text', spiderPath.at('token'))?.trim();
  if (channel !== undefined && !/^[A-Z][A-Z\d]+$/.test(channel))
    spiderPath
      .at('slack')
      .error('value', "with `token`, this must be a channel's id, such as C0123ABCD, not a name or URL");
  const apiUrl = notice.api_url ?? DEFAULTS.slack_notice.api_url;
  const { endpoint, server } = compileEndpoint('Slack', apiUrl, spiderPath.at('api_url'));
  if (endpoint?.url.startsWith('http:') && !isLoopbackHost(new URL(endpoint.url).hostname))
    spiderPath.at('api_url').error('url', 'the token is sent only over https://, or to loopback');
  if (!endpoint || !channel || !token) return undefined;
  const target = { apiUrl: endpoint.url, channel, token };
  return { label: `The message to ${server}`, load: async () => (await import('./slack.ts')).slackBotSender(target) };
}

function compileWebhook(notice: WebhookNotice, spiderPath: SpiderPath): CompiledNotice {
  const names = { secrets: true, extra: RUN_NAMES };
  const { endpoint, server } = compileEndpoint('webhook', notice.webhook, spiderPath.at('webhook'));
  const request = {
    method: notice.method ?? DEFAULTS.webhook_notice.method,
    headers: compileHeaders(notice.headers, names, spiderPath.at('headers')),
    body: notice.body && compileBody(notice.body, names, spiderPath.at('body')),
  };
  const label = `The notice to the ${server}`;
  return endpoint && { label, load: async () => (await import('./webhook.ts')).webhookSender(endpoint, request) };
}

function compileNotice(notice: Notice, spiderPath: SpiderPath): CompiledNotice {
  if ('email' in notice) return compileEmail(notice, spiderPath);
  return 'slack' in notice ? compileSlack(notice, spiderPath) : compileWebhook(notice, spiderPath);
}

export function compileNotices(notices: Notice | Notice[], root: SpiderPath): MonitorPlan[] {
  let changeNotices = 0;
  return root.each(notices).flatMap(([notice, spiderPath]): MonitorPlan[] => {
    const triggers = notice.on ? toList(notice.on) : DEFAULTS.email_notice.on;
    if (triggers.every((trigger) => trigger === 'guard') && !spiderPath.context.spider.guard)
      spiderPath.at('on').warn('unreachable', 'the spider has no `guard`, so this notice is never sent');
    const compiled = compileNotice(notice, spiderPath);
    // Its place names it from run to run, since its address may be the very thing that is mended.
    const outboxName = triggers.some((trigger) => trigger === 'change') ? String(++changeNotices) : undefined;
    if (!compiled) return [];
    const start: MonitorPlan['start'] = async (context) =>
      (await import('./notice.ts')).noticeAtEnd(triggers, { ...compiled, outboxName }, context);
    return [{ label: compiled.label, start }];
  });
}
