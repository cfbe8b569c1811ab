// The output that sends items and requests to Scrapy Cloud.
import { formatSize } from '../core/units.ts';
import type { OutputContext, OutputPlan } from '../outputs/types.ts';
import type { JournalEntry } from '../state/journal-entries.ts';
import { LONGEST_LINE, lineOf, type Pipe } from './pipe.ts';

function toLine(entry: JournalEntry): string {
  if (entry.kind === 'item') return lineOf('ITM', entry.json);
  // The platform requires a status. A request that got none is in the log.
  if (entry.kind !== 'request' || entry.status === null) return '';
  const { url, method, status, bytes, fingerprint, elapsedMs, at } = entry;
  const duration = Math.round(elapsedMs);
  return lineOf(
    'REQ',
    JSON.stringify({ time: at - duration, method, url, status, duration, rs: bytes, fp: fingerprint }),
  );
}

function createOutput(pipe: Pipe, { onRefused }: OutputContext) {
  const fitting = (entry: JournalEntry) => {
    const line = toLine(entry);
    if (line.length <= LONGEST_LINE) return line;
    if (entry.kind !== 'item') return '';
    onRefused?.(entry.seq);
    const sizes = `it takes ${formatSize(line.length)}, and Scrapy Cloud takes at most ${formatSize(LONGEST_LINE)}`;
    pipe.log('error', `An item from ${entry.url} was left out: ${sizes}.`);
    return '';
  };
  return {
    open: async () => ({ position: {} }),
    async write(entries: readonly JournalEntry[]) {
      pipe.write(entries.map(fitting).join(''));
      await pipe.flush();
      return {};
    },
    close: async () => ({}),
  };
}

/** Items and requests go through the journal like any output's, so the guard holds and a slow reader slows the crawl. */
export const cloudOutput = (pipe: Pipe): OutputPlan => ({
  label: 'Scrapy Cloud',
  kinds: ['item', 'request'],
  create: async (context) => createOutput(pipe, context),
});
