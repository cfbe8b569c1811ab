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
  const connecting = new AbortController();
  const abort = () => connecting.abort();
  const timer = setTimeout(abort, timeoutMs);
  signal.addEventListener('abort', abort);
  try {
    signal.throwIfAborted();
    return await guard.connect(port, host, connecting.signal);
  } catch (error) {
    throw connecting.signal.aborted ? new Transient(`no connection within ${formatDuration(timeoutMs)}`) : error;
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  }
}
