// Compiles a spider's `metrics` and `notify` into monitors.
import type { SpiderPath } from '../spec/spider-path.ts';
import type { MonitorPlan } from './types.ts';

/** The spider's `metrics` and `notify`. */
export async function compileMonitors(root: SpiderPath): Promise<MonitorPlan[]> {
  const { metrics, notify } = root.context.spider;
  return [
    ...(metrics ? (await import('./metrics/compile.ts')).compileMetrics(metrics, root.at('metrics')) : []),
    ...(notify ? (await import('./notify/compile.ts')).compileNotices(notify, root.at('notify')) : []),
  ];
}
