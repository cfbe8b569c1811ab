// Turns the failures of a file output into errors that name the file.
import { CrawlError } from '../../core/errors.ts';
import { cannotWrite } from '../../core/write-errors.ts';
import { type Output, ReaderGoneError } from '../types.ts';
import { CannotAppendError } from './old-file.ts';

function explain(error: unknown, label: string): unknown {
  if (error instanceof CrawlError || error instanceof ReaderGoneError) return error;
  if (error instanceof CannotAppendError)
    return new CrawlError(`cannot append to ${label}: ${error.message}; ${error.remedy}`);
  return cannotWrite(error, label);
}

/** The same output, with each failure a CrawlError that names the file and the cause. */
export function withFileErrors(output: Output, label: string): Output {
  const fail = (error: unknown) => Promise.reject(explain(error, label));
  return {
    open: (saved) => output.open(saved).catch(fail),
    write: (entries) => output.write(entries).catch(fail),
    close: (ending, summary) => output.close(ending, summary).catch(fail),
    discard: async (saved) => output.discard?.(saved).catch(fail),
  };
}
