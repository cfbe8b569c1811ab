// Reads how much processor time a thread has had, which on a busy machine is far less than the time that has passed.
import fs from 'node:fs';

/** Linux reports these times in hundredths of a second, on every machine. */
const TICK_MS = 10;

/** The system's number for the calling thread, or 0 where there is no `/proc`. */
export function ownThreadId(): number {
  try {
    return Number(fs.readlinkSync('/proc/thread-self').split('/').at(-1));
  } catch {
    return 0;
  }
}

export function processCpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Where the system does not tell it for one thread, it is the time of the whole process, which is never less. */
export function threadCpuMs(threadId: number): number {
  if (threadId === 0) return processCpuMs();
  try {
    const stat = fs.readFileSync(`/proc/self/task/${threadId}/stat`, 'latin1');
    const [user, system] = stat.slice(stat.lastIndexOf(')')).split(' ').slice(12, 14);
    return (Number(user) + Number(system)) * TICK_MS;
  } catch {
    return processCpuMs();
  }
}
