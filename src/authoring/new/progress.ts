// Shows on a terminal what `crawl new` is busy with.
import { printable, shorten } from '../../core/terminal.ts';

const CLEAR_LINE = '\r\x1b[K';
const USUAL_COLUMNS = 80;

interface Terminal {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

/** One line that each step replaces. Pipes and files get nothing. */
export class ProgressLine {
  constructor(private readonly stream: Terminal) {}

  show(step: string): void {
    // A line that wraps cannot be cleared.
    this.#write(shorten(printable(step), (this.stream.columns || USUAL_COLUMNS) - 2));
  }

  clear(): void {
    this.#write('');
  }

  #write(text: string): void {
    if (this.stream.isTTY && process.env.TERM !== 'dumb') this.stream.write(CLEAR_LINE + text);
  }
}
