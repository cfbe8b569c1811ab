// Makes the bytes of an object, in any file format.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { RunSummary } from '../../core/summary.ts';
import type { JournalEntry } from '../../state/journal-entries.ts';
import { FILE_FORMATS } from '../file-formats.ts';
import type { FilePlan } from '../file-plan.ts';
import { ChunkBatcher } from '../files/batcher.ts';
import { sqliteFileOutput } from '../services/compile.ts';
import type { OutputContext } from '../types.ts';
import type { ObjectPlan } from './compile.ts';

export interface ObjectContent {
  /** Gives the bytes that are ready. */
  add(entries: readonly JournalEntry[]): Promise<Uint8Array | undefined>;
  /** Gives all the others. */
  rest(summary: RunSummary): AsyncIterable<Uint8Array>;
  close?(summary: RunSummary): Promise<void>;
}

async function encodedContent(plan: FilePlan, context: OutputContext): Promise<ObjectContent> {
  const { load, gzip } = FILE_FORMATS[plan.format];
  const encoder = (await load(plan, (message) => context.warn(`${plan.label} ${message}`))).begin();
  const batcher = new ChunkBatcher(plan.isCompressed && gzip !== 'by-encoder');
  batcher.add(encoder.head);
  return {
    async add(entries) {
      batcher.add(await encoder.add(entries));
      return batcher.isDue ? batcher.take() : undefined;
    },
    async *rest() {
      batcher.add(await encoder.foot());
      yield batcher.take();
    },
  };
}

/** A database is not written from start to end, so it is built in a temporary file. */
async function databaseContent(plan: ObjectPlan, context: OutputContext): Promise<ObjectContent> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'spiderfile-s3-'));
  const file = path.join(folder, 'items.db');
  const database = await sqliteFileOutput(file, plan.columns, plan.context, false).create(context);
  await database.open(undefined);
  return {
    add: (entries) => database.write(entries).then(() => undefined),
    async *rest(summary) {
      await database.close('finished', summary);
      yield* fs.createReadStream(file, { highWaterMark: 1 << 20 });
    },
    close: (summary) =>
      database
        .close('failed', summary)
        .then(() => {})
        .finally(() => fs.rmSync(folder, { recursive: true, force: true })),
  };
}

export function openContent(plan: ObjectPlan, context: OutputContext): Promise<ObjectContent> {
  const { format } = plan;
  return format === 'sqlite' ? databaseContent(plan, context) : encodedContent({ ...plan, format }, context);
}
