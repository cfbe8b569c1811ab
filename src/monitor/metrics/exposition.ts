// Writes Prometheus's text format: https://prometheus.io/docs/instrumenting/exposition_formats/

export const CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

/** One label with its value. */
export const pair = (name: string, value: string): string =>
  `${name}="${value.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`;

/** One metric with all its samples. */
export function family(name: string, type: string, help: string, samples: [labels: string, value: number][]): string {
  const whole = `spiderfile_${name}${type === 'counter' ? '_total' : ''}`;
  const lines = samples.map(([labels, value]) => `${whole}${labels && `{${labels}}`} ${value}\n`);
  return `# HELP ${whole} ${help}\n# TYPE ${whole} ${type}\n${lines.join('')}`;
}
