// Writes a run's metrics to InfluxDB.
import { CrawlError, messageOf } from '../../core/errors.ts';
import { isSuccess } from '../../core/response.ts';
import type { HttpEndpoint } from '../../net/services/addresses.ts';
import { openEndpoint, refusedWith } from '../../net/services/http.ts';
import type { Progress } from '../events.ts';
import { headline } from '../summary-text.ts';
import type { FinishMonitor, MonitorContext } from '../types.ts';
import { point, progressPoints } from './line-protocol.ts';

/** While the server is down, this many writes are kept for later; older ones are let go. */
const MOST_KEPT = 360;

interface InfluxTarget extends HttpEndpoint {
  label: string;
  tags: Record<string, string>;
  intervalMs: number;
}

/** Writes the counters at an interval and at the end, and an event at the start and at the end. */
export function writeToInflux(target: InfluxTarget, context: MonitorContext): FinishMonitor {
  const { events, conceal, warn } = context;
  const { tags, url, label } = target;
  const endpoint = openEndpoint(target, context);
  let waiting: string[] = [];
  let sending: Promise<void> | undefined;
  let isDown = false;
  let run = '';
  let latest: Progress | undefined;

  async function send(): Promise<void> {
    const batch = waiting;
    waiting = [];
    const headers = { 'content-type': 'text/plain; charset=utf-8' };
    const answer = await endpoint.send('POST', url, headers, conceal(batch.join(''))).catch((error: unknown) => {
      waiting = [...batch, ...waiting].slice(-MOST_KEPT);
      throw new CrawlError(messageOf(error));
    });
    if (!isSuccess(answer.status)) throw refusedWith(answer);
    isDown = false;
  }

  function write(points: string): void {
    waiting.push(points);
    sending ??= send()
      .catch((error: unknown) => {
        if (!isDown && !context.signal.aborted) warn(`${label} failed: ${messageOf(error)}. The crawl goes on.`);
        isDown = true;
      })
      .finally(() => {
        sending = undefined;
      });
  }

  const timer = setInterval(() => latest && write(progressPoints(latest, run, tags, Date.now())), target.intervalMs);
  events.on('start', (start) => {
    run = start.run;
    const text = `${start.spider}: ${start.resumed ? 'Resumed' : 'Started'}`;
    write(point('spiderfile_events', { ...tags, event: 'start' }, { run, text }, Date.now()));
  });
  events.on('progress', (progress) => {
    latest = progress;
  });
  events.on('end', (summary) => {
    const { status, reason, pages, items, lost, duration_ms: durationMs } = summary;
    const warnings = [...new Set(summary.warnings.map(({ code }) => code))].join(',');
    const outcome = { status, reason, pages, items, complete: Number(summary.complete), lost, warnings };
    const last = { concurrency: 0, ...latest, active: 0, paused: false, counters: summary, lost, durationMs };
    waiting.push(
      progressPoints(last, run, tags, Date.now()),
      point('spiderfile_events', { ...tags, event: 'end' }, { run, text: headline(summary), ...outcome }, Date.now()),
    );
  });
  return async () => {
    clearInterval(timer);
    await sending;
    try {
      if (waiting.length > 0) await send();
    } catch (error) {
      if (!isDown || context.signal.aborted) throw error;
    } finally {
      await endpoint.close();
    }
  };
}
