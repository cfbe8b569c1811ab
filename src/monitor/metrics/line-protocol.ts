// Formats metrics in InfluxDB's line protocol.
import type { Progress } from '../events.ts';
import { measuresOf } from './measures.ts';

type Tags = Record<string, string>;

/** The protocol has no escape for a line break, and versions disagree on a backslash in a tag. */
const oneLine = (text: string) => text.replace(/\p{Cc}/gu, ' ');
const tagText = (text: string) => oneLine(text).replaceAll('\\', '/').replace(/[,= ]/g, '\\$&');
const fieldText = (value: string | number) =>
  typeof value === 'number' ? String(value) : `"${oneLine(value).replace(/[\\"]/g, '\\$&')}"`;

/** One line of InfluxDB's line protocol. Every number is a float, so that no field ever changes its type. */
export function point(measurement: string, tags: Tags, fields: Record<string, string | number>, atMs: number): string {
  const tagList = Object.entries(tags)
    .filter(([name, value]) => name && value)
    .map(([name, value]) => `,${tagText(name)}=${tagText(value)}`);
  const fieldList = Object.entries(fields).map(([name, value]) => `${name}=${fieldText(value)}`);
  return `${measurement}${tagList.sort().join('')} ${fieldList.join(',')} ${atMs}\n`;
}

/** The run is a field and not a tag, or each run would add series to the database. */
export function progressPoints(progress: Progress, run: string, tags: Tags, atMs: number): string {
  const measures = measuresOf(progress);
  const plain = measures.flatMap((measure) => ('value' in measure ? [[measure.name, measure.value]] : []));
  const labelled = measures.flatMap((measure) =>
    'values' in measure
      ? Object.entries(measure.values).map(([key, value]) =>
          point(`spiderfile_${measure.name}`, { ...tags, [measure.label]: key }, { value }, atMs),
        )
      : [],
  );
  return [point('spiderfile', tags, { run, ...Object.fromEntries(plain) }, atMs), ...labelled].join('');
}
