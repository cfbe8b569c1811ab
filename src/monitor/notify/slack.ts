// Sends a notice to Slack, through an incoming webhook or as a bot.
import { CrawlError } from '../../core/errors.ts';
import { isObject, type JsonObject, parseJson, toText } from '../../core/json.ts';
import { shorten } from '../../core/terminal.ts';
import { isLoopbackHost } from '../../net/address.ts';
import type { HttpEndpoint } from '../../net/services/addresses.ts';
import type { DeliveryContext, NoticeMessage, SendNotice } from './notice.ts';
import { post } from './post.ts';

/** Slack refuses a text object of over 3,000 characters. */
const LONGEST_TEXT = 2990;
const ADVICE: Record<string, string> = {
  not_in_channel: '; invite the bot to the channel',
  missing_scope: '; the token needs the scopes chat:write and files:write',
};

interface Bot {
  apiUrl: string;
  channel: string;
  token: string;
}

const escaped = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** `text` is only what a notification shows. All that came from pages is `plain_text`, which has no links or mentions. */
function contentOf({ headline, text, changes }: NoticeMessage) {
  // Each list of changes has a section of its own, so that a long one crowds out no other.
  const parts = changes ? text.split('\n\n') : [text];
  const bodies = parts.map((part) => shorten(escaped(part), LONGEST_TEXT).replace(/&\w*…$/, '…'));
  return {
    text: escaped(headline),
    blocks: bodies.map((body) => ({ type: 'section', text: { type: 'plain_text', text: body, emoji: false } })),
    unfurl_links: false,
    unfurl_media: false,
  };
}

export function slackWebhookSender({ url, headers }: HttpEndpoint): SendNotice {
  return async (message, delivery) => {
    const endpoint = { url, headers: { ...headers, 'content-type': 'application/json' } };
    await post(endpoint, JSON.stringify(contentOf(message)), delivery);
  };
}

function readAnswer(text: string): JsonObject {
  try {
    const answer = parseJson(text);
    return isObject(answer) ? answer : {};
  } catch {
    return {};
  }
}

/** Every method takes a form, with lists as JSON, and reports a refusal in a 200 answer. */
async function call({ apiUrl, token }: Bot, method: string, values: JsonObject, delivery: DeliveryContext) {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/x-www-form-urlencoded' };
  const form = new URLSearchParams(Object.entries(values).map(([name, value]) => [name, toText(value)]));
  const url = `${apiUrl.replace(/\/$/, '')}/${method}`;
  const answer = readAnswer(await post({ url, headers }, form.toString(), delivery));
  if (answer.ok === true) return answer;
  const error = shorten(toText(answer.error), 100);
  const advice = Object.hasOwn(ADVICE, error) ? ADVICE[error] : '';
  throw new CrawlError(
    `${method} answered ${error ? `\`${error}\`${advice}` : "with something that is not Slack's JSON"}`,
  );
}

/** The server chose this URL, so it does not get the trust of one that the spider names. */
function checkUploadUrl(given: string, { apiUrl }: Bot): string {
  const url = URL.parse(given);
  const isLocal = url !== null && isLoopbackHost(url.hostname);
  const isFit = isLocal ? isLoopbackHost(new URL(apiUrl).hostname) : url?.protocol === 'https:';
  if (!isFit) throw new CrawlError('the upload URL that Slack gave is not a public https:// URL');
  return given;
}

/** Posts the message, and uploads the guard's CSV into its thread. */
export function slackBotSender(bot: Bot): SendNotice {
  return async (message, delivery) => {
    const posted = await call(bot, 'chat.postMessage', { channel: bot.channel, ...contentOf(message) }, delivery);
    if (!message.attachment) return;
    const { name, content } = message.attachment;
    const text = content.toString();
    const file = { filename: name, length: Buffer.byteLength(text) };
    const slot = await call(bot, 'files.getUploadURLExternal', file, delivery);
    const url = checkUploadUrl(toText(slot.upload_url), bot);
    await post({ url, headers: { 'content-type': 'application/octet-stream' } }, text, delivery);
    const shared = {
      files: [{ id: toText(slot.file_id), title: name }],
      channel_id: toText(posted.channel) || bot.channel,
      thread_ts: toText(posted.ts),
    };
    await call(bot, 'files.completeUploadExternal', shared, delivery);
  };
}
