// The .xlsx format: a workbook with typed cells, written as its rows come.
import { writeXlsxStream, XLSX_MAX_ROWS_PER_SHEET } from 'hucre/xlsx';
import { messageOf } from '../../core/errors.ts';
import { type Column, type Tally, tally } from '../../core/item.ts';
import { count, formatNumber } from '../../core/units.ts';
import type { JournalEntry } from '../../state/journal-entries.ts';
import { CannotAppendError } from '../files/old-file.ts';
import { type Encoder, type Format, itemsOf } from './types.ts';
import { type Cell, cellOf, escaped, fitted, LONGEST_TEXT, layoutOf } from './xlsx-cells.ts';

const MOST_COLUMNS = 16_384;
const LONGEST_SHEET_NAME = 31;
/** Widths come first in a sheet, so this many rows, or rows with this much text, are held back to measure. */
const SAMPLE_ROWS = 1000;
const SAMPLE_CHARACTERS = 4 << 20;
/** The zip's comment tells how far each of the last runs came, so that a resumed one adds no row twice. */
const RUN_KEY = 'spiderfile.run.';
const RUNS_REMEMBERED = 100;

export interface WorkbookOptions {
  spiderName: string;
  /** Given if the file is appended to. */
  runId: string | undefined;
  warn(message: string): void;
  /** With the header. */
  rowsPerSheet?: number;
}

function sheetNameOf(spiderName: string): string {
  const name = spiderName.replace(/[[\]:*?/\\']/g, ' ').slice(0, LONGEST_SHEET_NAME);
  // Excel keeps this name for itself.
  return /^(history)?$/i.test(name.trim()) ? 'items' : name;
}

/** Hands rows to the library, which pulls them, and gathers the bytes that it gives. */
class SheetStream {
  readonly #rows: WritableStreamDefaultWriter<Cell[][]>;
  readonly #bytes: Uint8Array[] = [];
  readonly #ended: Promise<void>;

  constructor(columns: readonly Column[], sample: readonly Cell[][], name: string, maxRowsPerSheet: number) {
    const layouts = columns.map((column, index) =>
      layoutOf(
        column,
        sample.map((row) => row[index] ?? null),
      ),
    );
    const { readable, writable } = new TransformStream<Cell[][], Cell[][]>();
    async function* rows() {
      for await (const batch of readable)
        for (const row of batch) yield layouts.map(({ numFmt }, index) => fitted(row[index] ?? null, numFmt));
    }
    this.#rows = writable.getWriter();
    this.#ended = this.#gather(
      writeXlsxStream(rows(), { name, columns: layouts, freezePane: { rows: 1 }, maxRowsPerSheet }),
    );
    // The next `add` or `end` reports a failure.
    this.#ended.catch(() => {});
  }

  async #gather(stream: ReadableStream<Uint8Array>): Promise<void> {
    try {
      for await (const bytes of stream) this.#bytes.push(bytes);
    } catch (error) {
      if (!messageOf(error).includes('4 GiB')) throw error;
      throw new Error('a sheet holds at most 4GB; `crawl export` writes the run as .csv or .parquet');
    }
  }

  /** Settles when the library has taken the rows, so that they do not pile up. */
  async add(rows: Cell[][]): Promise<Buffer> {
    await this.#rows.write(rows).catch(() => this.#ended);
    return Buffer.concat(this.#bytes.splice(0));
  }

  async end(): Promise<Buffer> {
    await Promise.all([this.#ended, this.#rows.close().catch(() => {})]);
    return Buffer.concat(this.#bytes.splice(0));
  }
}

/** A zip file ends with the length of its comment, and the comment. */
function withComment(zipEnd: Buffer, comment: string): Buffer {
  zipEnd.writeUInt16LE(Buffer.byteLength(comment), zipEnd.length - 2);
  return Buffer.concat([zipEnd, Buffer.from(comment)]);
}

class WorkbookEncoder implements Encoder {
  readonly head = '';
  readonly #cut: Tally = Object.create(null);
  readonly #rowsPerSheet: number;
  #sample: Cell[][] = [];
  #sampleCharacters = 0;
  #sheet: SheetStream | undefined;
  #rowCount = 0;
  #seq: number | undefined;

  constructor(
    private readonly columns: readonly Column[],
    private readonly options: WorkbookOptions,
    /** How far earlier runs came, by their keys. */
    private readonly reached = new Map<string, string>(),
  ) {
    this.#rowsPerSheet = options.rowsPerSheet ?? XLSX_MAX_ROWS_PER_SHEET;
    if (columns.length > MOST_COLUMNS)
      throw new Error(
        `a sheet holds ${formatNumber(MOST_COLUMNS)} columns, and it needs ${formatNumber(columns.length)}`,
      );
  }

  add(entries: readonly JournalEntry[]): Promise<Uint8Array> {
    const items = itemsOf(entries);
    this.#seq = items.at(-1)?.seq ?? this.#seq;
    const rows = items.map(({ item }) =>
      this.columns.map(({ name, type }) =>
        Object.hasOwn(item, name) ? cellOf(item[name] ?? null, type, () => tally(this.#cut, name)) : null,
      ),
    );
    return this.addRows(rows);
  }

  async addRows(rows: Cell[][]): Promise<Uint8Array> {
    this.#rowCount += rows.length;
    if (this.#sheet) return this.#sheet.add(rows);
    this.#sample = this.#sample.concat(rows);
    for (const cell of rows.flat()) this.#sampleCharacters += typeof cell === 'string' ? cell.length : 1;
    const isEnough = this.#sample.length >= SAMPLE_ROWS || this.#sampleCharacters >= SAMPLE_CHARACTERS;
    return isEnough ? this.#startSheet().add(this.#sample.splice(0)) : new Uint8Array();
  }

  async foot(): Promise<Uint8Array> {
    const sheet = this.#sheet ?? this.#startSheet();
    const bytes = Buffer.concat([await sheet.add(this.#sample.splice(0)), await sheet.end()]);
    this.#warnOfLimits();
    const { runId } = this.options;
    if (runId === undefined) return bytes;
    if (this.#seq !== undefined) this.reached.set(RUN_KEY + runId, String(this.#seq));
    return withComment(bytes, new URLSearchParams([...this.reached].slice(-RUNS_REMEMBERED)).toString());
  }

  #startSheet(): SheetStream {
    const sample = this.#sample.slice(0, SAMPLE_ROWS);
    this.#sheet = new SheetStream(this.columns, sample, sheetNameOf(this.options.spiderName), this.#rowsPerSheet);
    return this.#sheet;
  }

  #warnOfLimits(): void {
    const { warn } = this.options;
    const itemsPerSheet = this.#rowsPerSheet - 1;
    const sheets = Math.ceil(this.#rowCount / itemsPerSheet);
    if (sheets > 1)
      warn(`has ${count(this.#rowCount, 'row')} on ${sheets} sheets, since one holds ${formatNumber(itemsPerSheet)}`);
    for (const [name, cut] of Object.entries(this.#cut))
      warn(
        `has ${count(cut, 'value')} of \`${name}\` cut to the ${formatNumber(LONGEST_TEXT)} characters that a cell holds, ` +
          'ending in …; `crawl export` writes them whole in any other format',
      );
  }
}

/** The columns of an old sheet, and then the spider's new ones. One that is no longer a field keeps its cells. */
function mergedColumns(header: readonly Cell[], columns: readonly Column[], firstRows: readonly Cell[][]): Column[] {
  const fields = new Map(columns.map((column) => [escaped(column.name), column]));
  const old = header.map(String).map((name, index): Column => {
    const hasDates = firstRows.some((row) => row[index] instanceof Date);
    return fields.get(name) ?? { name, type: hasDates ? 'date' : 'unknown' };
  });
  const added = columns.filter((column) => !old.includes(column));
  if (old.length > 0 && added.length > 0 && added.length === columns.length) {
    const names = (list: readonly Column[]) => list.map(({ name }) => name).join(', ');
    throw new CannotAppendError(`none of its columns (${names(old)}) is one of the spider's (${names(columns)})`);
  }
  return [...old, ...added];
}

export function xlsx(columns: readonly Column[], options: WorkbookOptions): Format {
  return {
    begin: () => new WorkbookEncoder(columns, options),
    async merge(file) {
      const old = await (await import('./xlsx-old.ts')).readOldWorkbook(file);
      const merged = mergedColumns(old.header, columns, old.firstRows);
      const added = merged.slice(old.header.length).map(({ name }) => `\`${name}\``);
      if (added.length > 0) options.warn(`gains ${added.join(', ')}, which is empty in its old rows`);
      const reached = new Map(new URLSearchParams(old.comment));
      const encoder = new WorkbookEncoder(merged, options, reached);
      async function* kept() {
        for await (const rows of old.rows) yield encoder.addRows(rows);
      }
      return { encoder, kept: kept(), through: Number(reached.get(RUN_KEY + options.runId)) || undefined };
    },
  };
}
