// Serves a run's metrics to Prometheus.
import { once } from 'node:events';
import http from 'node:http';
import { CrawlError, codeOf, messageOf } from '../../core/errors.ts';
import type { Progress, RunStart } from '../events.ts';
import type { FinishMonitor, MonitorContext } from '../types.ts';
import { CONTENT_TYPE, family, pair } from './exposition.ts';
import { measuresOf } from './measures.ts';

function exposition({ spider, run }: RunStart, progress: Progress | undefined): string {
  const own = pair('spider', spider);
  const families = (progress ? measuresOf(progress) : []).map(({ name, type, help, ...measure }) => {
    if ('value' in measure) return family(name, type, help, [[own, measure.value]]);
    const samples = Object.entries(measure.values);
    return family(
      name,
      type,
      help,
      samples.map(([key, value]) => [`${own},${pair(measure.label, key)}`, value]),
    );
  });
  return [family('run_info', 'gauge', 'The run under way.', [[`${own},${pair('run', run)}`, 1]]), ...families].join('');
}

/** Serves `/metrics` until the run ends. The text is made only when it is asked for. */
export async function serveMetrics(port: number, context: MonitorContext): Promise<FinishMonitor> {
  const { events, metricsHost, conceal } = context;
  let start: RunStart | undefined;
  let latest: Progress | undefined;
  const server = http.createServer(({ url = '', method }, response) => {
    if (url.split('?')[0] !== '/metrics') response.writeHead(404).end('The metrics are at /metrics.\n');
    else if (method !== 'GET' && method !== 'HEAD') response.writeHead(405, { allow: 'GET, HEAD' }).end();
    else response.writeHead(200, { 'content-type': CONTENT_TYPE }).end(start && conceal(exposition(start, latest)));
  });
  await once(server.listen(port, metricsHost), 'listening').catch((error: unknown) => {
    throw new CrawlError(codeOf(error) === 'EADDRINUSE' ? 'the port is in use' : messageOf(error));
  });
  // Such as a connection that could not be accepted for want of file descriptors.
  server.on('error', () => {});
  events.on('start', (event) => {
    start = event;
  });
  events.on('progress', (progress) => {
    latest = progress;
  });
  return async () => {
    server.close();
    server.closeAllConnections();
  };
}
