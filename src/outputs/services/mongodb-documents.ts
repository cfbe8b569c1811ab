// Turns items into MongoDB upserts.
import { type AnyBulkWriteOperation, BSON, type Document } from 'mongodb';
import { CrawlError } from '../../core/errors.ts';
import type { Json } from '../../core/json.ts';
import type { ItemEntry } from '../../state/journal-entries.ts';
import { documentId, keyOf } from './keys.ts';
import { storable } from './table.ts';
import type { MongodbTarget } from './targets.ts';

const LARGEST_DOCUMENT_BYTES = 16 * 2 ** 20;
const DEEPEST_NESTING = 100;
const DECIMAL_DIGITS = 34;

function toBson(value: Json, depth = 1): unknown {
  if (typeof value === 'bigint') {
    if (BigInt.asIntN(64, value) === value) return BSON.Long.fromBigInt(value);
    const digits = String(value);
    return digits.replace('-', '').length <= DECIMAL_DIGITS ? BSON.Decimal128.fromString(digits) : digits;
  }
  if (typeof value !== 'object' || value === null) return value;
  if (depth >= DEEPEST_NESTING) throw new CrawlError(`it is nested more than ${DEEPEST_NESTING} levels deep`);
  if (Array.isArray(value)) return value.map((entry) => toBson(entry, depth + 1));
  // In an object, scraped keys such as `_bsontype` and `toBSON` would steer the serialiser.
  return new Map(Object.entries(value).map(([name, entry]) => [storable(name), toBson(entry, depth + 1)]));
}

/** Gives the function that makes an item's upsert. That throws for an item which MongoDB cannot hold. */
export function upserter(target: MongodbTarget): (entry: ItemEntry) => AnyBulkWriteOperation {
  const dates = new Set(target.columns.filter(({ type }) => type === 'date').map(({ name }) => name));
  const convert = (field: string, value: Json) => {
    const time = dates.has(field) && typeof value === 'string' ? Date.parse(value) : Number.NaN;
    return Number.isNaN(time) ? toBson(value) : new Date(time);
  };
  return (entry) => {
    const fields = Object.entries(entry.item).filter(([field]) => field !== '_id');
    const $set = new Map(fields.map(([field, value]) => [field, convert(field, value)]));
    if (entry.json.length > LARGEST_DOCUMENT_BYTES / 16 && isTooLarge($set))
      throw new CrawlError('it is larger than 16MB');
    const id = new BSON.ObjectId(documentId(entry, target).slice(0, 24));
    const key = keyOf(entry.item, target.key);
    // `$eq` keeps a scraped `{"$ne": null}` a value.
    const conditions = key?.map((value, index) => {
      const field = target.key[index] ?? '';
      return [field, { $eq: convert(field, value) }];
    });
    const filter: Document = conditions ? Object.fromEntries(conditions) : { _id: id };
    const update: Document = '_id' in filter ? { $set } : { $set, $setOnInsert: { _id: id } };
    return { updateOne: { filter, update, upsert: true } };
  };
}

function isTooLarge(document: Document): boolean {
  try {
    // Room is left for the key and the rest of the command.
    return BSON.serialize(document).length > LARGEST_DOCUMENT_BYTES - 16_384;
  } catch {
    return true;
  }
}
