// Runs the extraction of one page, and turns any error into plain data.

import { messageOf, PageError } from '../core/errors.ts';
import type { FailureReason } from '../core/reasons.ts';
import { isGzip, isZip } from '../documents/archive.ts';
import type { ExtractionPlan, PageInput, PageResult } from '../extract/types.ts';

/** What came of one page, as plain data. */
export type TaskResult = { result: PageResult } | { reason: FailureReason; message: string };

/** A page that waits to be read. */
export interface ExtractTask {
  page: PageInput;
  settle(taskResult: TaskResult): void;
}

/** A selector can match the same text at every level of a page, so a small page can give gigabytes. */
const MOST_RESULT_CHARACTERS = 128 * 2 ** 20;
const CHARACTERS_PER_VALUE = 8;

function checkSize(result: PageResult): void {
  const containers: object[] = [result];
  let size = 0;
  for (let container = containers.pop(); container; container = containers.pop()) {
    for (const value of Array.isArray(container) ? container : Object.values(container)) {
      size += CHARACTERS_PER_VALUE + (typeof value === 'string' ? value.length : 0);
      if (typeof value === 'object' && value !== null) containers.push(value);
    }
    if (size > MOST_RESULT_CHARACTERS)
      throw new PageError('too_complex', 'the page gives over 128 MB of items and links');
  }
}

/** Whatever goes wrong costs only this page. */
export function runTask(plan: ExtractionPlan, page: PageInput): TaskResult {
  try {
    const result = plan.extract(page);
    checkSize(result);
    return { result };
  } catch (error) {
    if (error instanceof PageError) return { reason: error.reason, message: error.message };
    const reason = error instanceof RangeError ? 'too_complex' : 'extraction';
    return { reason, message: `the page could not be read: ${messageOf(error)}` };
  }
}

/** Text packs to about a twentieth, and a workbook takes long to read for its size. */
const PACKING_RATIO = 20;

/** In bytes. For a packed file it is an estimate of what it holds. */
export function sizeOf({
  page: {
    response: { body },
  },
}: ExtractTask): number {
  return isGzip(body) || isZip(body) ? Math.min(body.length * PACKING_RATIO, MOST_RESULT_CHARACTERS) : body.length;
}
