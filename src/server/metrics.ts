// Describes the served spiders, with the outcome of each one's last run, for Prometheus.
import type { RunListing, SpiderList, SpiderView } from '../dashboard/api.ts';
import { CONTENT_TYPE, family, pair } from '../monitor/metrics/exposition.ts';
import type { Reply } from './http.ts';

const STATES: SpiderView['state'][] = ['idle', 'starting', 'running', 'paused', 'stopping'];
const STATUSES: RunListing['status'][] = ['finished', 'failed', 'interrupted', 'dead'];

type Value = number | boolean | undefined;

const secondsOf = (time: string | null | undefined) => (time ? Date.parse(time) / 1000 : undefined);

/** A run under way has no outcome yet, so the one before it stands. */
const lastRunOf = ({ runs }: SpiderView) => runs.find(({ status }) => status !== 'running');

export function metricsReply({ spiders, problems }: SpiderList): Reply {
  const gauge = (name: string, help: string, samplesOf: (spider: SpiderView) => [label: string, value: Value][]) => {
    const samples = spiders.flatMap((spider) =>
      samplesOf(spider)
        .filter(([, value]) => value !== undefined)
        .map(([label, value]): [string, number] => [pair('spider', spider.name) + label, Number(value)]),
    );
    return family(name, 'gauge', help, samples);
  };
  const ofSpider = (name: string, help: string, read: (spider: SpiderView) => Value) =>
    gauge(name, help, (spider) => [['', read(spider)]]);
  const ofLastRun = (name: string, help: string, read: (run: RunListing) => Value) =>
    ofSpider(`last_run_${name}`, help, (spider) => {
      const run = lastRunOf(spider);
      return run && read(run);
    });
  // Every value has a sample, so that an alert needs no `absent`.
  const oneOf = (label: string, values: string[], current: string | undefined) =>
    values.map((value): [string, Value] => [`,${pair(label, value)}`, value === current]);

  const families = [
    family('problems', 'gauge', 'Files in the folder that are not served.', [['', problems.length]]),
    gauge('spider_state', '1 for the state that the spider is in.', ({ state }) => oneOf('state', STATES, state)),
    ofSpider('spider_error', '1 if its file is invalid, or its crawl could not start.', ({ error }) => error !== null),
    ofSpider('next_run_timestamp_seconds', 'When its next run is due.', ({ next_runs }) => secondsOf(next_runs[0])),
    ofSpider('last_finished_timestamp_seconds', 'When a run last finished.', ({ runs }) =>
      secondsOf(runs.find(({ status }) => status === 'finished')?.ended_at),
    ),
    gauge('last_run_status', '1 for the status of the last run that ended.', (spider) =>
      oneOf('status', STATUSES, lastRunOf(spider)?.status),
    ),
    ofLastRun('complete', '1 if the last run has everything.', ({ complete }) => complete),
    ofLastRun('items', 'Items of the last run.', ({ items }) => items),
    ofLastRun('pages', 'Pages that the last run read.', ({ pages }) => pages),
    ofLastRun('failed_pages', 'Pages that the last run could not read.', ({ failed }) => failed),
    ofLastRun('lost', 'Pages and items that the last run lost.', ({ lost }) => lost),
    ofLastRun('warnings', 'Warnings of the last run.', ({ warnings }) => warnings.length),
    ofLastRun('duration_seconds', 'How long the last run took.', ({ duration_ms }) => duration_ms / 1000),
    ofLastRun('end_timestamp_seconds', 'When the last run ended.', ({ ended_at }) => secondsOf(ended_at)),
  ];
  return { headers: { 'content-type': CONTENT_TYPE }, body: families.join('') };
}
