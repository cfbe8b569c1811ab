// Compiles a spider's `schedule`.
import type { Cron } from 'croner';
import { messageOf } from '../core/errors.ts';
import { checkTimezone } from '../extract/values/types.ts';
import { DEFAULTS } from '../spec/defaults.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';

export interface SchedulePlan {
  cron: string;
  timezone: string;
  /** Whether a run that was missed is made up for. */
  catchUp: boolean;
  /** The first time after this one, in milliseconds since 1970. */
  nextAfter(time: number): number | undefined;
}

const FORM = 'write five fields (minute, hour, day, month, weekday), such as `30 6 * * MON-FRI`';

function problemInForm(cron: string): string | undefined {
  const [, at, word] = /^(@?)(yearly|annually|monthly|weekly|daily|midnight|hourly)$/i.exec(cron) ?? [];
  if (word) return at ? undefined : `did you mean \`"@${word.toLowerCase()}"\`, with the quotes?`;
  if (/^(CRON_)?TZ=/.test(cron)) return 'the zone has a key of its own: `schedule: {cron: …, timezone: …}`';
  // With a colon, the library would read it as one date.
  return cron.includes(':') || ![5, 6].includes(cron.split(/\s+/).length) ? FORM : undefined;
}

/** `spiderPath` is that of `schedule`. */
export async function compileSchedule(spiderPath: SpiderPath): Promise<SchedulePlan | undefined> {
  const { schedule } = spiderPath.context.spider;
  if (schedule === undefined) return undefined;
  const isShort = typeof schedule === 'string';
  const cron = (isShort ? schedule : schedule.cron).trim();
  const timezone = (isShort ? undefined : schedule.timezone) ?? DEFAULTS.schedule.timezone;
  const refuse = (why: string) => {
    (isShort ? spiderPath : spiderPath.at('cron')).error('value', `the schedule \`${cron}\` ${why}`);
    return undefined;
  };
  const known = spiderPath.report.problems.length;
  if (timezone !== 'UTC') checkTimezone(timezone, spiderPath.at('timezone'));
  const isZoneKnown = spiderPath.report.problems.length === known;
  const problem = problemInForm(cron);
  if (problem) return refuse(`is no cron expression; ${problem}`);
  const { Cron } = await import('croner');
  let times: Cron;
  try {
    // An offset spares the time that Intl takes to load. Crontabs often write `5/10` for `5-59/10`.
    const zone = isZoneKnown && timezone !== 'UTC' ? { timezone } : { utcOffset: 0 };
    times = new Cron(cron, { ...zone, sloppyRanges: true });
    if (!times.nextRun()) return refuse('names a day that never comes');
  } catch (error) {
    const why = messageOf(error).replace(/^Cron\w+: |\.$/g, '');
    return refuse(`is no cron expression: ${why.charAt(0).toLowerCase()}${why.slice(1)}`);
  }
  const catchUp = (isShort ? undefined : schedule.catch_up) ?? DEFAULTS.schedule.catch_up;
  return { cron, timezone, catchUp, nextAfter: (time) => times.nextRun(new Date(time))?.getTime() };
}
