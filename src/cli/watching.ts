// Repeats a command whenever its files change, for `--watch`.
import { watchFiles } from '../authoring/try/watch.ts';
import { CrawlError } from '../core/errors.ts';
import { painter, printableLines } from '../core/terminal.ts';

const CLEAR_SCREEN = '\x1b[2J\x1b[H';

/** `--watch`: shows the work's output, or its errors, anew after each change, until Ctrl-C. */
export function showOnChange(files: () => readonly string[], work: () => Promise<void>): Promise<never> {
  return watchFiles(files, async () => {
    if (process.stdout.isTTY) process.stdout.write(CLEAR_SCREEN);
    await work().catch((error: unknown) => {
      if (!(error instanceof CrawlError)) throw error;
      process.stderr.write(`${printableLines(error.message)}\n`);
    });
    const waiting = `${new Date().toTimeString().slice(0, 8)} Watching for changes. Ctrl-C stops.`;
    process.stderr.write(`\n${painter(process.stderr)('dim', waiting)}\n`);
  });
}
