// The Parquet format, with typed columns.
import fs from 'node:fs';
import { type FileMetaData, parquetMetadata, type RowGroup } from 'hyparquet';
import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { type Column, type ColumnType, type Tally, tally } from '../../core/item.ts';
import { type Json, stringifyJson, toText } from '../../core/json.ts';
import type { JournalEntry } from '../../state/journal-entries.ts';
import { CannotAppendError, readAt } from '../files/old-file.ts';
import { type Encoder, type Format, itemsOf } from './types.ts';

/** A row group is held in memory until it has this many rows, or this much JSON. */
const GROUP_ROWS = 50_000;
const GROUP_CHARACTERS = 8 << 20;
/** The footer tells how far each of the last runs came, so that a resumed one adds no row twice. */
const RUN_KEY = 'spiderfile.run.';
const RUNS_REMEMBERED = 100;

type ParquetValue = string | number | bigint | boolean | null;

interface ParquetType {
  element: Pick<SchemaElement, 'type' | 'converted_type'>;
  /** Undefined if the column cannot hold the value. */
  cell(value: Json): ParquetValue | undefined;
}

function int64(value: Json): bigint | undefined {
  const integer = typeof value === 'number' && Number.isInteger(value) ? BigInt(value) : value;
  return typeof integer === 'bigint' && BigInt.asIntN(64, integer) === integer ? integer : undefined;
}

const TEXT: ParquetType = { element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' }, cell: toText };

const TYPES: Record<ColumnType, ParquetType> = {
  string: TEXT,
  url: TEXT,
  unknown: TEXT,
  // The library's JSON columns round big integers.
  json: { element: TEXT.element, cell: (value) => stringifyJson(value) },
  integer: { element: { type: 'INT64' }, cell: int64 },
  number: {
    element: { type: 'DOUBLE' },
    cell: (value) => (typeof value === 'number' || typeof value === 'bigint' ? Number(value) : undefined),
  },
  boolean: { element: { type: 'BOOLEAN' }, cell: (value) => (typeof value === 'boolean' ? value : undefined) },
  date: {
    element: { type: 'INT64', converted_type: 'TIMESTAMP_MILLIS' },
    cell: (value) => (typeof value === 'string' ? int64(Date.parse(value)) : undefined),
  },
};

const ALL_TYPES = Object.keys(TYPES) as ColumnType[];

const schemaOf = (columns: readonly Column[]): SchemaElement[] => [
  { name: 'root', num_children: columns.length },
  ...columns.map(({ name, type }) => ({ name, repetition_type: 'OPTIONAL' as const, ...TYPES[type].element })),
];

class ParquetEncoder implements Encoder {
  readonly head: Uint8Array;
  readonly #bytes = new ByteWriter();
  readonly #writer: ParquetWriter;
  readonly #columns: (Column & { data: ParquetValue[] })[];
  readonly #rejected: Tally = Object.create(null);
  #rows = 0;
  #characters = 0;
  #seq: number | undefined;

  constructor(
    columns: readonly Column[],
    private readonly runId: string,
    private readonly warn: (message: string) => void,
  ) {
    this.#columns = columns.map((column) => ({ ...column, data: [] }));
    this.#writer = new ParquetWriter({ writer: this.#bytes, schema: schemaOf(columns) });
    this.head = this.#take();
  }

  /** Goes on after the row groups of an old file, which end at `offset`. Its columns are the first of ours. */
  follow(old: FileMetaData, offset: number): void {
    // Reading turns bounds into values that need not give the same bytes again.
    for (const { meta_data } of old.row_groups.flatMap((group) => group.columns)) delete meta_data?.statistics;
    this.#bytes.offset = offset;
    const added = this.#columns.slice(old.schema.length - 1);
    if (added.length > 0) for (const group of old.row_groups) this.#addNulls(group, added);
    Object.assign(this.#writer, { row_groups: old.row_groups, num_rows: old.num_rows });
    this.#writer.kvMetadata = old.key_value_metadata?.filter(({ key }) => key.startsWith(RUN_KEY));
  }

  /** The footer says where each chunk of a row group is, so those of new columns can come after all the old data. */
  #addNulls(group: RowGroup, columns: readonly Column[]): void {
    const rowGroupSize = Number(group.num_rows);
    const data = new Array<null>(rowGroupSize).fill(null);
    void this.#writer.write({
      columnData: columns.map(({ name }) => ({ name, data, offsetIndex: false })),
      rowGroupSize,
    });
    const nulls = this.#writer.row_groups.pop();
    group.columns.push(...(nulls?.columns ?? []));
    group.total_byte_size += nulls?.total_byte_size ?? 0n;
    if (group.total_compressed_size) group.total_compressed_size += nulls?.total_compressed_size ?? 0n;
  }

  add(entries: readonly JournalEntry[]): Uint8Array {
    for (const { item, json, seq } of itemsOf(entries)) {
      for (const { name, type, data } of this.#columns) {
        const value = Object.hasOwn(item, name) ? (item[name] ?? null) : null;
        const cell = value === null ? null : TYPES[type].cell(value);
        if (cell === undefined) tally(this.#rejected, name);
        data.push(cell ?? null);
      }
      this.#seq = seq;
      this.#characters += json.length;
      if (++this.#rows >= GROUP_ROWS || this.#characters >= GROUP_CHARACTERS) this.#writeGroup();
    }
    return this.#take();
  }

  foot(): Uint8Array {
    if (this.#rows > 0) this.#writeGroup();
    if (this.#seq !== undefined) {
      const key = RUN_KEY + this.runId;
      const others = this.#writer.kvMetadata?.filter((entry) => entry.key !== key) ?? [];
      this.#writer.kvMetadata = [...others, { key, value: String(this.#seq) }].slice(-RUNS_REMEMBERED);
    }
    void this.#writer.finish();
    for (const [name, count] of Object.entries(this.#rejected))
      this.warn(`has null for ${count} of the values of \`${name}\`, which do not fit the type of that column`);
    return this.#take();
  }

  #writeGroup(): void {
    const columnData = this.#columns.map(({ name, data }) => ({ name, data: data.splice(0), offsetIndex: false }));
    void this.#writer.write({ columnData, rowGroupSize: GROUP_ROWS });
    this.#rows = 0;
    this.#characters = 0;
  }

  #take(): Uint8Array {
    const bytes = new Uint8Array(this.#bytes.getBuffer());
    this.#bytes.index = 0;
    return bytes;
  }
}

function readFooter(file: string): { metadata: FileMetaData; offset: number } {
  const fd = fs.openSync(file, 'r');
  try {
    const { size } = fs.fstatSync(fd);
    const offset = size - 8 - readAt(fd, size - 8, 8).readUInt32LE(0);
    if (offset < 4) throw new RangeError('no footer');
    return { offset, metadata: parquetMetadata(new Uint8Array(readAt(fd, offset, size - offset)).buffer) };
  } catch {
    throw new CannotAppendError('it is not a Parquet file, or is cut off');
  } finally {
    fs.closeSync(fd);
  }
}

type OldElement = Pick<SchemaElement, 'name' | 'type' | 'converted_type' | 'repetition_type'>;

const describe = ({ type, converted_type, repetition_type = 'OPTIONAL' }: Omit<OldElement, 'name'>) =>
  `${repetition_type === 'OPTIONAL' ? '' : `${repetition_type} `}${converted_type ?? type ?? 'a group'}`;

/** The type with which an old column goes on. One that is no longer a field gets nulls. */
function typeFor(element: OldElement, field: Column | undefined): ColumnType {
  // An integer fits a column of doubles.
  const candidates: ColumnType[] = field ? [field.type] : ALL_TYPES;
  if (field?.type === 'integer') candidates.push('number');
  const type = candidates.find((candidate) => describe(TYPES[candidate].element) === describe(element));
  if (type) return type;
  const found = `its column \`${element.name}\` is ${describe(element)}`;
  if (!field) throw new CannotAppendError(`${found}, which cannot be written`);
  const wanted = describe(TYPES[field.type].element);
  throw new CannotAppendError(`${found}, and the field needs ${wanted}`);
}

/** The columns of an old file, and then the spider's new ones. */
function mergedColumns(schema: readonly OldElement[], columns: readonly Column[]): Column[] {
  const fields = new Map(columns.map((column) => [column.name, column]));
  const old = schema
    .slice(1)
    .map((element) => ({ name: element.name, type: typeFor(element, fields.get(element.name)) }));
  const added = columns.filter(({ name }) => !old.some((column) => column.name === name));
  if (added.length === columns.length && added.length > 0) {
    const names = (list: readonly Column[]) => list.map(({ name }) => name).join(', ');
    throw new CannotAppendError(`none of its columns (${names(old)}) is one of the spider's (${names(columns)})`);
  }
  return [...old, ...added];
}

export function parquet(columns: readonly Column[], runId: string, warn: (message: string) => void): Format {
  return {
    begin: () => new ParquetEncoder(columns, runId, warn),
    async merge(file) {
      const { metadata, offset } = readFooter(file);
      const merged = mergedColumns(metadata.schema, columns);
      const added = merged.slice(metadata.schema.length - 1).map(({ name }) => `\`${name}\``);
      if (added.length > 0) warn(`gains ${added.join(', ')}, with null in its old rows`);
      const reached = metadata.key_value_metadata?.find(({ key }) => key === RUN_KEY + runId)?.value;
      const encoder = new ParquetEncoder(merged, runId, warn);
      encoder.follow(metadata, offset);
      return { encoder, kept: fs.createReadStream(file, { end: offset - 1 }), through: Number(reached) || undefined };
    },
  };
}
