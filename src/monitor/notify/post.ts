// Makes the HTTP request of a Slack or webhook notice.

import { isSuccess } from '../../core/response.ts';
import type { HttpEndpoint } from '../../net/services/addresses.ts';
import { openEndpoint, refusedWith } from '../../net/services/http.ts';
import type { DeliveryContext } from './notice.ts';

/** Sends one request and gives the text of its answer, or throws if that is no success. */
export async function post(
  target: HttpEndpoint,
  body: string,
  delivery: DeliveryContext,
  method = 'POST',
): Promise<string> {
  const endpoint = openEndpoint(target, delivery);
  try {
    const answer = await delivery.attempt(() => endpoint.send(method, target.url, {}, body));
    if (!isSuccess(answer.status)) throw refusedWith(answer);
    return answer.text;
  } finally {
    await endpoint.close();
  }
}
