import { painter, printable, printableLines } from '../language/terminal.ts';
import { count, formatDuration, formatNumber } from '../language/units.ts';
import type { Events, LogLevel, Progress } from './events.ts';
import { headline, summaryDetails } from './summary-text.ts';

const PLAIN_LINE_MS = 10_000;
const RATE_WINDOW_MS = 6000;
/** The rest are counted in the summary, and listed by `crawl status`. */
const SHOWN_FAILURES = 50;
const LEVELS: LogLevel[] = ['debug', 'info', 'warning', 'error'];

export interface ConsoleOptions {
  stream: NodeJS.WriteStream;
  /** Less important messages are not shown. Progress and the summary are `info`. */
  level: LogLevel;
  /** Items go to the same terminal, where they would run into a live line. */
  sharesTerminal: boolean;
  /** The labels of the rules that have `scrape`. */
  scrapingRules: readonly string[];
}

/** Pages a second over the last few seconds. */
function rateMeter(): (progress: Progress) => number {
  const marks: { at: number; pages: number }[] = [];
  return ({ durationMs: at, counters: { pages } }) => {
    marks.push({ at, pages });
    while (at - (marks[0]?.at ?? at) > RATE_WINDOW_MS) marks.shift();
    const [first = { at, pages }] = marks;
    return at > first.at ? ((pages - first.pages) * 1000) / (at - first.at) : 0;
  };
}

function progressText({ counters, durationMs, paused }: Progress, rate: number): string {
  const { pages, items, queued, failed } = counters;
  const speed = paused ? 'paused' : `${rate < 10 ? rate.toFixed(1) : formatNumber(Math.round(rate))} pages/s`;
  const parts = [
    count(pages, 'page'),
    count(items, 'item'),
    `${formatNumber(queued)} queued`,
    speed,
    `${formatNumber(failed)} failed`,
  ];
  return `${formatDuration(Math.floor(durationMs / 1000) * 1000).replace('0ms', '0s')}  ${parts.join(', ')}`;
}

/** Tells a person how a crawl is going: a live line on a terminal, a plain one now and then elsewhere, and a summary. */
export function reportToConsole(
  events: Events,
  { stream, level, sharesTerminal, scrapingRules }: ConsoleOptions,
): void {
  const paint = painter(stream);
  const shows = (wanted: LogLevel) => LEVELS.indexOf(wanted) >= LEVELS.indexOf(level);
  const isLive = stream.isTTY && process.env.TERM !== 'dumb';
  let hasLiveLine = false;
  const write = (text: string) => {
    stream.write(`${hasLiveLine ? '\r\x1b[K' : ''}${text}`);
    hasLiveLine = false;
  };

  if (shows('info')) {
    const rateOf = rateMeter();
    let plainLineAt: number | undefined;
    let itemsSeen = 0;
    events.on('progress', (progress) => {
      const text = progressText(progress, rateOf(progress));
      plainLineAt ??= progress.durationMs;
      if (isLive) {
        // Items that are about to be printed would be written over the line.
        const isCrowded = sharesTerminal && progress.counters.items > itemsSeen;
        itemsSeen = progress.counters.items;
        write(isCrowded ? '' : paint('dim', text.slice(0, (stream.columns || 80) - 1)));
        hasLiveLine = !isCrowded;
      } else if (progress.durationMs - plainLineAt >= PLAIN_LINE_MS) {
        plainLineAt = progress.durationMs;
        write(`${text}\n`);
      }
    });
  }

  if (shows('debug')) {
    events.on('request', ({ method, url, status, elapsedMs, error }) => {
      write(`${paint('dim', printable(`${status ?? error} ${method} ${url} ${formatDuration(elapsedMs)}`))}\n`);
    });
    events.on('skip', ({ url, reason }) => write(`${paint('dim', printable(`skipped (${reason}) ${url}`))}\n`));
  }

  events.on('log', ({ level: own, message }) => {
    if (!shows(own)) return;
    const label = own === 'warning' ? paint('yellow', 'warning: ') : own === 'error' ? paint('red', 'error: ') : '';
    write(`${label}${printableLines(message)}\n`);
  });

  let failures = 0;
  events.on('failure', ({ url, message, referrer }) => {
    if (!shows('warning') || ++failures > SHOWN_FAILURES) return;
    write(
      `${paint('red', 'failed')} ${printable(`${url}: ${message}${referrer ? ` (linked from ${referrer})` : ''}`)}\n`,
    );
  });

  events.on('end', (summary) => {
    write('');
    if (summary.reason === 'output_closed') return;
    const hasFailed = summary.status === 'failed';
    if (failures > SHOWN_FAILURES) {
      write(
        `${formatNumber(failures - SHOWN_FAILURES)} more failed; \`crawl status ${summary.run}\` lists them all.\n`,
      );
    }
    if (!shows('info') && !hasFailed) return;
    const colour = hasFailed ? 'red' : summary.status === 'finished' ? 'green' : 'yellow';
    write(`${paint(colour, headline(summary))}\n`);
    const details = [...(summary.error?.split('\n') ?? []), ...summaryDetails(summary, scrapingRules)];
    write(details.map((line) => `  ${printable(line)}\n`).join(''));
  });
}
