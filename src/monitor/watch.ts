// Starts a run's log and monitors, and finishes them when it ends.
import { setMaxListeners } from 'node:events';
import { messageOf } from '../core/errors.ts';
import { hidePasswords, SecretMask } from '../core/secrets.ts';
import { formatDuration } from '../core/units.ts';
import type { ExtractionPlan } from '../extract/types.ts';
import type { SpiderContext } from '../spec/spider-path.ts';
import type { SpiderFolder } from '../state/folder.ts';
import type { Events, LogLevel } from './events.ts';
import { keepRunLog, runLogFile } from './log/file.ts';
import { scrapingRulesOf } from './summary-text.ts';
import type { MonitorPlan } from './types.ts';

/** The longest that monitors may hold up the end of a run, all together. */
const FINISH_TIMEOUT_MS = 10_000;

export interface WatchOptions {
  events: Events;
  allowPrivateNetwork?: boolean;
  /** The address that `/metrics` listens on. */
  metricsHost?: string;
  /** With `debug`, the run's log has every request. */
  logLevel?: LogLevel;
}

interface Watched {
  context: SpiderContext;
  extraction: ExtractionPlan;
  monitors: readonly MonitorPlan[];
}

/** Does a run's `work` with its log, metrics and notices listening. Whatever goes wrong with those is only a warning. */
export async function watched<T>(
  { context, extraction, monitors }: Watched,
  folder: SpiderFolder,
  { events, allowPrivateNetwork = false, metricsHost = '127.0.0.1', logLevel }: WatchOptions,
  work: () => Promise<T>,
): Promise<T> {
  const scrapingRules = scrapingRulesOf(extraction);
  const level = logLevel === 'debug' ? logLevel : 'info';
  const closeLog = keepRunLog(events, runLogFile(folder, context.run.id), { level, scrapingRules });
  const mask = new SecretMask(context.secrets);
  const conceal = (text: string) => hidePasswords(mask.conceal(text));
  const warn = (message: string) => events.emit('log', { level: 'warning', message: conceal(message) });
  const timeout = new AbortController();
  const { signal } = timeout;
  setMaxListeners(0, signal);
  const monitorContext = { events, allowPrivateNetwork, metricsHost, scrapingRules, signal, conceal, warn };

  const finishes = await Promise.all(
    monitors.map(async ({ label, start }) => {
      const warnOfFailure = (error: unknown) => {
        const cause = signal.aborted ? `no answer within ${formatDuration(FINISH_TIMEOUT_MS)}` : messageOf(error);
        warn(`${label} failed: ${cause}`);
      };
      const finish = await start(monitorContext).catch(warnOfFailure);
      return () => finish?.().catch(warnOfFailure);
    }),
  );
  try {
    return await work();
  } finally {
    const timer = setTimeout(() => timeout.abort(), FINISH_TIMEOUT_MS);
    await Promise.all(finishes.map((finish) => finish()));
    clearTimeout(timer);
    closeLog();
  }
}
