// Tells the user when the default rate limit is what makes a crawl slow.
import { formatDuration } from '../../core/units.ts';
import type { RateSettings } from '../../spider/settings.ts';
import type { RunReporter } from '../records/run-reporter.ts';

/** With fewer requests waiting, the default rate limit costs too little time to mention. */
const QUEUE_WORTH_A_HINT = 3;

/** Gives the function to call whenever the rate limit holds a host back. It logs the hint at most once. */
export function createRateHint({ isDefault, rate }: RateSettings, reporter: RunReporter): (waiting: number) => void {
  let hasHinted = false;
  return (waiting) => {
    if (hasHinted || !isDefault || !rate || waiting < QUEUE_WORTH_A_HINT) return;
    hasHinted = true;
    const pace = `${rate.requests} requests in ${formatDuration(rate.perMs)} for each host`;
    reporter.log(
      'info',
      `The default rate limit, ${pace}, bounds this crawl. Raise \`rate_limit\` if the site allows it.`,
    );
  };
}
