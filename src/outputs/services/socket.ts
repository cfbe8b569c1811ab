import type { Socket } from 'node:net';
import type { serviceGuard } from '../../fetch/service.ts';
import { formatDuration } from '../../language/units.ts';
import { Transient } from './retry.ts';
import type { HostPort } from './targets.ts';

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
    throw timeout.aborted ? new Transient(`no connection within ${formatDuration(timeoutMs)}`) : error;
  });
}
