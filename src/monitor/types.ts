// The interface between a run and its monitors, which are its metrics and notices.
import type { ServiceAccess } from '../net/types.ts';
import type { Events } from './events.ts';
import type { RunChanges } from './notify/changes.ts';

/** What a run gives its monitors. */
export interface MonitorContext extends ServiceAccess {
  events: Events;
  /** The address that `/metrics` listens on. */
  metricsHost: string;
  /** A notice has said that the run is incomplete. */
  isKnownIncomplete?: boolean;
  /** The labels of the rules that have `scrape`. */
  scrapingRules: readonly string[];
  /** What the run, which has finished, changed. */
  changes?(): Promise<RunChanges | undefined>;
  /** Aborted a short while after the run has ended: a monitor then gives up. */
  signal: AbortSignal;
  /** Puts off the abort of `signal`, for a pause that a server has asked for, or an upload. */
  allowPause(ms: number): void;
  /** Hides secrets and passwords. */
  conceal(text: string): string;
  warn(message: string): void;
}

/** Called once the run has ended, to send what is left and release all. */
export type FinishMonitor = () => Promise<void>;

export interface MonitorPlan {
  /** Names it in messages, and holds no credential. */
  label: string;
  /** Loads its code and begins to listen. It waits for no other server. */
  start(context: MonitorContext): Promise<FinishMonitor>;
}
