// The MongoDB output.
import {
  type AnyBulkWriteOperation,
  type Collection,
  MongoBulkWriteError,
  MongoError,
  MongoNetworkError,
  MongoServerSelectionError,
} from 'mongodb';
import { messageOf } from '../../core/errors.ts';
import { Retrier, TransientError } from '../../net/services/retry.ts';
import type { ItemEntry } from '../../state/journal-entries.ts';
import type { Output, OutputContext } from '../types.ts';
import { type ItemSink, sinkOutput } from './item-sink.ts';
import { MongodbConnection } from './mongodb-connection.ts';
import { upserter } from './mongodb-documents.ts';
import type { Refusal } from './refusals.ts';
import type { MongodbTarget } from './targets.ts';

/** A server that is unreachable, stepping down or shutting down, and a write concern that timed out. */
const TRANSIENT_CODES = [6, 7, 64, 89, 91, 189, 262, 9001, 10107, 11600, 11602, 13435, 13436];
/** A bad value, type, path or field name, failed validation, a duplicate in a unique index, a value that is too large. */
const ITEM_AT_FAULT = [
  2, 14, 15, 28, 40, 52, 53, 54, 55, 56, 57, 66, 121, 171, 10334, 11000, 16755, 17280, 17419, 17420,
];

function isTransient(error: unknown): boolean {
  if (error instanceof MongoNetworkError || error instanceof MongoServerSelectionError) return true;
  if (!(error instanceof MongoError)) return false;
  // A bulk write wraps the network error that ended it.
  if (error instanceof MongoBulkWriteError && error.errorResponse instanceof Error)
    return isTransient(error.errorResponse);
  return TRANSIENT_CODES.includes(Number(error.code)) || error.hasErrorLabel('RetryableWriteError');
}

interface Upsert {
  entry: ItemEntry;
  operation: AnyBulkWriteOperation;
}

/** Upserts items into a collection. */
class MongodbSink implements ItemSink {
  readonly #connection: MongodbConnection;
  readonly #retrier: Retrier;

  constructor(
    private readonly target: MongodbTarget,
    context: OutputContext,
  ) {
    this.#connection = new MongodbConnection(target.url, context);
    this.#retrier = new Retrier(context);
  }

  async open() {
    const { key } = this.target;
    await this.#using(async (collection) => {
      if (key.length === 0 || key.includes('_id')) return;
      await collection.createIndex(new Map(key.map((field) => [field, 1]))).catch((error: unknown) => {
        // The index only saves time: there may be a like one already, or the account may not make any.
        if (isTransient(error)) throw error;
      });
    });
    return {};
  }

  async put(entries: readonly ItemEntry[]): Promise<Refusal[]> {
    const refusals: Refusal[] = [];
    const upsertOf = upserter(this.target);
    let pending = entries.flatMap((entry): Upsert[] => {
      try {
        return [{ entry, operation: upsertOf(entry) }];
      } catch (error) {
        refusals.push({ entry, reason: messageOf(error) });
        return [];
      }
    });
    // In order, so that the last item with a key wins. The server then stops at the first that it refuses.
    while (pending.length > 0) {
      const operations = pending.map(({ operation }) => operation);
      const refused = await this.#using(async (collection) => {
        try {
          await collection.bulkWrite(operations, { ordered: true });
          return undefined;
        } catch (error) {
          const [first] = error instanceof MongoBulkWriteError ? [error.writeErrors].flat() : [];
          if (!first || !ITEM_AT_FAULT.includes(first.code)) throw error;
          return first;
        }
      });
      const upsert = refused && pending[refused.index];
      if (!refused || !upsert) break;
      refusals.push({ entry: upsert.entry, reason: refused.errmsg ?? `error ${refused.code}` });
      pending = pending.slice(refused.index + 1);
    }
    return refusals;
  }

  async close(): Promise<void> {
    this.#connection.drop();
  }

  #using<T>(work: (collection: Collection) => Promise<T>): Promise<T> {
    return this.#retrier.run(async () => {
      try {
        return await work((await this.#connection.database()).collection(this.target.name));
      } catch (error) {
        this.#connection.drop();
        throw isTransient(error) ? new TransientError(messageOf(error)) : error;
      }
    });
  }
}

export const mongodbOutput = (target: MongodbTarget, context: OutputContext): Output =>
  sinkOutput(new MongodbSink(target, context), target, context);
