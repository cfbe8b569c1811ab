// Words what a run says as it starts.
import { count } from '../../core/units.ts';
import { countLost } from '../../core/warnings.ts';
import type { RunRecord } from '../../state/runs.ts';

/** `requeued` is how many failed pages are asked for again. */
export function resumeMessage({ id, counters }: RunRecord, requeued: number): string {
  const again = requeued > 0 ? `, and asking again for ${count(requeued, 'failed page')}` : '';
  return `Resuming run ${id} after ${count(counters.pages, 'page')}${again}.`;
}

/** For a new run that takes the place of one that could have gone on. */
export function discardMessage({ id, counters, losses, reason }: RunRecord): string {
  const left = count(counters.queued + countLost({ ...losses, item: 0 }), 'URL');
  if (reason === 'time_limit')
    return `Run ${id} reached \`limits.time\` with ${left} left. This is a new run; --continue would have fetched those.`;
  if (reason === 'done') return `Run ${id} lost ${left}. This is a new run; --resume would have fetched only those.`;
  const progress = `${count(counters.pages, 'page')} read, ${count(counters.items, 'item')}, and ${left} still to fetch`;
  return `Run ${id} did not finish. This is a new run, which discards its progress (${progress}); --resume would have continued that one.`;
}
