// The errors that are shown to users, and helpers that read any error.
import type { FailureReason } from './reasons.ts';

/** A failure with a known cause. Its message is shown as it is, with no stack trace. */
export class CrawlError extends Error {
  override name = 'CrawlError';
}

/** A mistake in how the program was called: exit code 2. */
export class UsageError extends CrawlError {
  override name = 'UsageError';
}

/** A failure that costs one page. `reason` is the name that it is counted under. */
export class PageError extends CrawlError {
  override name = 'PageError';

  constructor(
    readonly reason: FailureReason,
    message: string,
    readonly retryable = false,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  // A refused connection to a name with several addresses is an AggregateError with no message.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or library error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
