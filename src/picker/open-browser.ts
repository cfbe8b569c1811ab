// Opens an address in the user's browser.
import { spawn } from 'node:child_process';

/** A failure is passed over, since the address has been printed too. */
export function openBrowser(url: string, { env, platform } = process): void {
  const hasDisplay = Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);
  const openers: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer.exe' };
  // With no display, xdg-open would start a text browser.
  const program = env.BROWSER || (openers[platform] ?? (hasDisplay ? 'xdg-open' : 'none'));
  if (program === 'none') return;
  spawn(program, [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}
