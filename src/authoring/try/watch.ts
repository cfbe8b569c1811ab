// Repeats some work whenever files change, for `--watch`.
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 100;

function stampOf(file: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = fs.statSync(file);
    return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return 'absent';
  }
}

/**
 * Does the work now, and again whenever one of the files has changed and come to rest, until the process is ended.
 * It polls by name, which also sees a save by renaming, and works on network drives and in containers.
 */
export async function watchFiles(files: () => readonly string[], work: () => Promise<void>): Promise<never> {
  const stamps = () => new Map(files().map((file) => [file, stampOf(file)]));
  const differs = (earlier: Map<string, string>) => [...earlier].some(([file, stamp]) => stampOf(file) !== stamp);
  for (;;) {
    // Taken before the work, so that a save during it is not missed.
    const before = stamps();
    await work();
    const seen = new Map([...stamps(), ...before]);
    while (!differs(seen) && files().every((file) => seen.has(file))) await sleep(POLL_MS);
    let latest: Map<string, string>;
    do {
      latest = stamps();
      await sleep(POLL_MS);
    } while (differs(latest));
  }
}
