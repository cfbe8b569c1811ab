// Follows the outages of one output's service.
import { formatDuration } from '../../core/units.ts';
import type { Wait } from '../../core/waits.ts';
import type { OutageWatch } from '../../net/services/retry.ts';
import type { RunReporter } from '../records/run-reporter.ts';

/** Tells the user that an output is waited for, and lets the rest of the run go on without it. */
export class OutputOutage implements OutageWatch {
  isUnderWay = false;
  #listeners: (() => void)[] = [];

  constructor(
    private readonly label: string,
    public limitMs: number,
    private readonly reporter: RunReporter,
    private readonly onBegin: () => void,
  ) {}

  waiting(wait: Omit<Wait, 'for'>): void {
    const { label, reporter, limitMs } = this;
    reporter.waits.set(label, { ...wait, for: label });
    if (this.isUnderWay) return;
    this.isUnderWay = true;
    const patience = limitMs > 0 ? `It is tried again for up to ${formatDuration(limitMs)}` : 'It is tried again';
    reporter.log('warning', `${label}: ${wait.cause.replace(/\.$/, '')}. ${patience}, and its items are kept for it.`);
    for (const listener of this.#listeners.splice(0)) listener();
    this.onBegin();
  }

  ended(isBack: boolean): void {
    this.isUnderWay = false;
    this.reporter.waits.delete(this.label);
    if (isBack) this.reporter.log('info', `${this.label} is back, and catches up.`);
  }

  /** Waits for `work`, but not through an outage. */
  async waitFor(work: Promise<void>): Promise<void> {
    if (!this.isUnderWay) await Promise.race([work, new Promise<void>((resolve) => this.#listeners.push(resolve))]);
  }
}
