// Speaks the line protocol of Scrapy Cloud's named pipe.
import { CrawlError, messageOf } from '../core/errors.ts';
import { stringifyJson } from '../core/json.ts';
import { shorten } from '../core/terminal.ts';
import { formatDuration } from '../core/units.ts';
import type { LogLevel } from '../monitor/events.ts';
import { openDevice } from '../outputs/files/stream.ts';

// https://docs.zyte.com/scrapy-cloud/usage/reference/entry.html
export const LONGEST_LINE = 2 ** 20;
/** Even if each character takes a six-byte escape, this fits in a line. */
const LONGEST_LOG = 100_000;
const LEVELS: Record<LogLevel, number> = { debug: 10, info: 20, warning: 30, error: 40 };
const OPEN_MS = 30_000;

type Command = 'ITM' | 'LOG' | 'REQ' | 'STA' | 'FIN';

const escapeUnit = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

export const lineOf = (command: Command, json: string): string => `${command} ${json.replace(/[^ -~]/g, escapeUnit)}\n`;

/** Writes a job's lines to Scrapy Cloud's named pipe. Lines arrive in the order in which they are given. */
export class Pipe {
  #lastWrite: Promise<void> = Promise.resolve();
  #failure: unknown;

  private constructor(private readonly stream: NodeJS.WritableStream) {
    stream.on('error', (error) => {
      this.#failure ??= error;
    });
  }

  static async open(file: string): Promise<Pipe> {
    const timeout = AbortSignal.timeout(OPEN_MS);
    try {
      return new Pipe(await openDevice(file, timeout));
    } catch (error) {
      const cause = timeout.aborted ? `nothing read from it within ${formatDuration(OPEN_MS)}` : messageOf(error);
      throw new CrawlError(`The pipe at SHUB_FIFO_PATH could not be opened: ${cause}`);
    }
  }

  onBreak(listener: () => void): void {
    this.stream.once('error', listener);
  }

  write(lines: string): void {
    this.#lastWrite = new Promise((resolve) => {
      this.stream.write(lines, (error) => {
        this.#failure ??= error;
        resolve();
      });
    });
  }

  send(command: Command, payload: object): void {
    this.write(lineOf(command, stringifyJson(payload)));
  }

  log(level: LogLevel, message: string): void {
    this.send('LOG', { time: Date.now(), level: LEVELS[level], message: shorten(message, LONGEST_LOG) });
  }

  /** Settles once the reader has all that was written. */
  async flush(): Promise<void> {
    await this.#lastWrite;
    if (this.#failure) throw new CrawlError(`Scrapy Cloud's pipe broke: ${messageOf(this.#failure)}`);
  }

  async close(): Promise<void> {
    await this.flush().finally(() => this.stream.end());
  }
}
