// Turns a run's samples into the points of its charts.
import type { Sample } from '../api.ts';

const MOST_POINTS = 60;
/** A rate over less time than this is noise. */
const SHORTEST_STRETCH_MS = 500;

export const STATUS_CLASSES = ['2xx', '3xx', '4xx', '5xx', 'none'] as const;

/** What happened in the stretch of a run that ends at `ms`. Counts are for each second. */
export interface Point {
  ms: number;
  pages: number;
  items: number;
  queued: number;
  /** The mean, in milliseconds. Absent if no request ended. */
  latency: number | undefined;
  /** In the order of STATUS_CLASSES. */
  statuses: number[];
}

/** Requests by the class of their status. The last class has those that got no answer. */
function byClass({ statuses, requests }: Pick<Sample, 'statuses' | 'requests'>): number[] {
  const counts = [0, 0, 0, 0];
  for (const [code, amount] of Object.entries(statuses)) {
    const index = Math.min(3, Math.max(0, Number(code[0]) - 2));
    counts[index] = (counts[index] ?? 0) + amount;
  }
  return [...counts, requests - counts.reduce((sum, amount) => sum + amount)];
}

export function pointsOf(samples: readonly Sample[]): Point[] {
  const end = samples.at(-1)?.duration_ms ?? 0;
  // Doubling keeps the earlier points in place while a run grows.
  const stride = 2 ** Math.max(0, Math.ceil(Math.log2(samples.length / MOST_POINTS)));
  const kept = samples.filter(
    ({ duration_ms: ms }, index) =>
      index === samples.length - 1 || ((index + 1) % stride === 0 && Math.min(ms, end - ms) >= SHORTEST_STRETCH_MS),
  );
  const start = { duration_ms: 0, pages: 0, items: 0, requests: 0, latency_ms: 0, statuses: {} };
  return kept.map((now, index) => {
    const before = kept[index - 1] ?? start;
    const rate = (change: number) => (Math.max(0, change) * 1000) / Math.max(1, now.duration_ms - before.duration_ms);
    const [requests, earlier] = [now.requests - before.requests, byClass(before)];
    return {
      ms: now.duration_ms,
      pages: rate(now.pages - before.pages),
      items: rate(now.items - before.items),
      queued: now.queued,
      latency: requests > 0 ? (now.latency_ms - before.latency_ms) / requests : undefined,
      statuses: byClass(now).map((amount, at) => rate(amount - (earlier[at] ?? 0))),
    };
  });
}
