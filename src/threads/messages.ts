// The messages between the thread pool and its threads.
import type { PageInput } from '../extract/types.ts';
import type { SpiderContext } from '../spec/spider-path.ts';
import type { TaskResult } from './task.ts';

export interface ThreadSetup {
  context: SpiderContext;
  /** Shared memory with the number of the page being read, counted from 1, and then the system's id of the thread. It outlives a thread that dies. */
  progress: Uint32Array;
}

/** The results of a batch, in its order. A thread's first message, an empty one, says that it is ready. */
export type BatchResults = TaskResult[];

/** Copies the bodies into one buffer that can be handed over, so that the originals stay readable. */
export function packBatch(pages: PageInput[]): { batch: PageInput[]; buffer: ArrayBuffer } {
  const bytes = Buffer.allocUnsafeSlow(pages.reduce((sum, { response }) => sum + response.body.length, 0));
  const buffer = bytes.buffer as ArrayBuffer;
  let offset = 0;
  const batch = pages.map((page) => {
    const body = new Uint8Array(buffer, offset, page.response.body.length);
    body.set(page.response.body);
    offset += body.length;
    return { ...page, response: { ...page.response, body } };
  });
  return { batch, buffer };
}
