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
import type { RunChanges } from './notify/changes.ts';
import { scrapingRulesOf } from './summary-text.ts';
import type { FinishMonitor, MonitorContext, MonitorPlan } from './types.ts';

/** The longest that monitors may hold up the end of a run, all together, besides pauses that servers ask for. */
const FINISH_TIMEOUT_MS = 10_000;

export interface WatchOptions {
  events: Events;
  allowPrivateNetwork?: boolean;
  /** What outputs, notices and metrics may reach besides public addresses. */
  allowAddresses?: readonly string[] | undefined;
  /** The address that `/metrics` listens on. */
  metricsHost?: string;
  /** With `debug`, the run's log has every request. */
  logLevel?: LogLevel;
  /** A notice has said that the run is incomplete, so no other is sent while it stays so. */
  isKnownIncomplete?: boolean;
}

interface Watched {
  context: SpiderContext;
  extraction: ExtractionPlan;
  monitors: readonly MonitorPlan[];
}

/** Starts monitors, and gives the function that finishes them. Whatever goes wrong with one is only a warning. */
export async function startMonitors(
  monitors: readonly MonitorPlan[],
  mask: SecretMask,
  { events, allowPrivateNetwork = false, allowAddresses, metricsHost = '127.0.0.1', isKnownIncomplete }: WatchOptions,
  scrapingRules: readonly string[],
  changes?: MonitorContext['changes'],
): Promise<FinishMonitor> {
  const conceal = (text: string) => hidePasswords(mask.conceal(text));
  const warn = (message: string) => events.emit('log', { level: 'warning', message: conceal(message) });
  const timeout = new AbortController();
  const { signal } = timeout;
  setMaxListeners(0, signal);
  let timer: NodeJS.Timeout | undefined;
  let deadline = 0;
  const allowPause = (ms: number) => {
    deadline = Math.max(deadline, performance.now() + ms + FINISH_TIMEOUT_MS);
    clearTimeout(timer);
    timer = setTimeout(() => timeout.abort(), deadline - performance.now());
  };
  const access = { allowPrivateNetwork, allowAddresses };
  const context = {
    ...access,
    events,
    metricsHost,
    isKnownIncomplete,
    scrapingRules,
    changes,
    signal,
    allowPause,
    conceal,
    warn,
  };

  const finishes = await Promise.all(
    monitors.map(async ({ label, start }) => {
      const warnOfFailure = (error: unknown) => {
        const cause = signal.aborted ? `no answer within ${formatDuration(FINISH_TIMEOUT_MS)}` : messageOf(error);
        warn(`${label} failed: ${cause}`);
      };
      const finish = await start(context).catch(warnOfFailure);
      return () => finish?.().catch(warnOfFailure);
    }),
  );
  return async () => {
    allowPause(0);
    await Promise.all(finishes.map((finish) => finish()));
    clearTimeout(timer);
  };
}

/** Does a run's `work` with its log, metrics and notices listening. */
export async function watched<T>(
  { context, extraction, monitors }: Watched,
  folder: SpiderFolder,
  options: WatchOptions,
  work: () => Promise<T>,
): Promise<T> {
  const scrapingRules = scrapingRulesOf(extraction);
  const level = options.logLevel === 'debug' ? 'debug' : 'info';
  const closeLog = keepRunLog(options.events, runLogFile(folder, context.run.id), { level, scrapingRules });
  let found: Promise<RunChanges | undefined> | undefined;
  const changes = () => {
    found ??= import('./notify/changes.ts').then(({ readChanges }) =>
      readChanges(folder, context.run.id, context.spider),
    );
    return found;
  };
  const finishMonitors = await startMonitors(
    monitors,
    new SecretMask(context.secrets),
    options,
    scrapingRules,
    changes,
  );
  try {
    return await work();
  } finally {
    await finishMonitors();
    closeLog();
  }
}
