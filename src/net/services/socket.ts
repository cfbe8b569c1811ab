// Opens the socket that a database or mail driver is given.
import type { Socket } from 'node:net';
import { formatDuration } from '../../core/units.ts';
import type { HostPort } from './addresses.ts';
import type { serviceGuard } from './client.ts';
import { TransientError } from './retry.ts';

/** Connects through the address guard. The timeout and the signal apply only until the socket is there. */
export async function openSocket(
  guard: ReturnType<typeof serviceGuard>,
  { host, port }: HostPort,
  timeoutMs: number,
  signal: AbortSignal,
): Promise<Socket> {
  signal.throwIfAborted();
  const timeout = AbortSignal.timeout(timeoutMs);
  return guard.connect(port, host, AbortSignal.any([signal, timeout])).catch((error: unknown) => {
    throw timeout.aborted ? new TransientError(`no connection within ${formatDuration(timeoutMs)}`) : error;
  });
}
