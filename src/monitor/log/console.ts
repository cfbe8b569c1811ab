// Prints a run's progress and summary for a person.
import { Writable } from 'node:stream';
import { painter, printable, printableLines } from '../../core/terminal.ts';
import { formatNumber } from '../../core/units.ts';
import type { Events } from '../events.ts';
import { helpLines } from '../help-line.ts';
import { headline, summaryLines, WARNING_LABEL, warningLines } from '../summary-text.ts';
import { type LogOptions, levelOfEnd, listenForEntries, passes, progressFormatter } from './entries.ts';

const PLAIN_LINE_MS = 10_000;
/** The rest are counted in the summary, and listed by `crawl status`. */
const SHOWN_FAILURES = 50;
const ERASE_LINE = '\r\x1b[K';

/** Tells a person how a crawl is going: a live line on a terminal, a plain one now and then elsewhere, and a summary. */
export class ConsoleLog {
  #liveLine = '';
  /** Items have left the cursor within a line, as a JSON array does, so a live line would erase one. */
  #isMidLine = false;

  constructor(private readonly stream: NodeJS.WriteStream) {}

  /** Wraps a stream that prints to the same terminal, so that the live line makes room for it. */
  share(other: NodeJS.WritableStream): NodeJS.WritableStream {
    const write = (chunk: Buffer, _encoding: string, done: (error?: Error | null) => void) => {
      this.#erase();
      this.#isMidLine = chunk.at(-1) !== 0x0a;
      other.write(chunk, done);
    };
    return Object.assign(new Writable({ write }), { isTTY: true });
  }

  /** Without `mayBeLive`, another program may be printing to the terminal. */
  listen(events: Events, options: LogOptions, mayBeLive: boolean): void {
    const { stream } = this;
    const paint = painter(stream);
    const isLive = mayBeLive && stream.isTTY && process.env.TERM !== 'dumb' && passes('info', options.level);
    const labels = { debug: '', info: '', warning: paint('yellow', WARNING_LABEL), error: paint('red', 'error: ') };
    let failures = 0;

    if (isLive) {
      const formatProgress = progressFormatter();
      events.on('progress', (progress) =>
        this.#draw(paint('dim', formatProgress(progress).slice(0, (stream.columns || 80) - 1))),
      );
    }
    const progressMs = isLive ? Number.POSITIVE_INFINITY : PLAIN_LINE_MS;
    listenForEntries(events, { ...options, progressMs }, ({ level, event, message }) => {
      if (event === 'start' || event === 'end') return;
      if (event === 'failure') {
        if (++failures <= SHOWN_FAILURES) this.#print(`${paint('red', 'failed')} ${printable(message)}`);
      } else if (level === 'debug') this.#print(paint('dim', printable(message)));
      else this.#print(`${labels[level]}${printableLines(message)}`);
    });
    events.on('end', (summary) => {
      const { status, reason, run } = summary;
      this.#erase();
      if (reason === 'output_closed') return;
      if (failures > SHOWN_FAILURES)
        this.#print(`${formatNumber(failures - SHOWN_FAILURES)} more failed; \`crawl status ${run}\` lists them all.`);
      if (!passes(levelOfEnd(summary), options.level)) return;
      const isBrief = status !== 'failed' && !passes('info', options.level);
      const lines = isBrief
        ? [headline(summary), ...warningLines(summary)]
        : summaryLines(summary, options.scrapingRules);
      const [first = '', ...details] = [...lines, ...helpLines(summary.warnings)].map(printable);
      const isWell = status === 'finished' && summary.warnings.length === 0;
      const colour = status === 'failed' ? 'red' : isWell ? 'green' : 'yellow';
      const painted = details.map((line) =>
        line.startsWith(WARNING_LABEL) ? labels.warning + line.slice(WARNING_LABEL.length) : line,
      );
      this.#print([paint(colour, first), ...painted].join('\n  '));
    });
  }

  #draw(line: string): void {
    if (line === this.#liveLine || this.#isMidLine) return;
    this.#liveLine = line;
    this.stream.write(`\r${line}\x1b[K`);
  }

  #erase(): void {
    if (this.#liveLine) this.stream.write(ERASE_LINE);
    this.#liveLine = '';
  }

  #print(text: string): void {
    this.#erase();
    this.stream.write(`${this.#isMidLine ? '\n' : ''}${text}\n`);
    this.#isMidLine = false;
  }
}
