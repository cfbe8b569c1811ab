// Sends a notice to a webhook.
import { stringifyJson } from '../../core/json.ts';
import type { HttpEndpoint } from '../../net/services/addresses.ts';
import type { compileBody, compileHeaders } from '../../spec/request-keys.ts';
import { withShortValues } from './change-text.ts';
import type { SendNotice } from './notice.ts';
import { post } from './post.ts';

interface WebhookRequest {
  method: string;
  headers: ReturnType<typeof compileHeaders>;
  body: ReturnType<typeof compileBody> | undefined;
}

export function webhookSender(endpoint: HttpEndpoint, { method, headers, body }: WebhookRequest): SendNotice {
  return async ({ values, summary, changes }, delivery) => {
    const all = {
      'content-type': body?.contentType ?? 'application/json',
      ...endpoint.headers,
      ...headers.build(values),
    };
    const report = { ...summary, ...(changes && { changes: withShortValues(changes) }) };
    await post({ url: endpoint.url, headers: all }, body?.build(values) ?? stringifyJson(report), delivery, method);
  };
}
