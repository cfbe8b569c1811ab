// Sends a run's items as a file.
import fs from 'node:fs';
import type { ServerResponse } from 'node:http';
import os from 'node:os';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { CrawlError } from '../core/errors.ts';
import { FILE_FORMATS, type FormatName, type FormatOptions, formatNamed } from '../outputs/file-formats.ts';
import { SPIDER_SCHEMA } from '../spider/schema/schema.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { HttpError } from './access.ts';
import type { Reply } from './http.ts';
import { choiceOf } from './query.ts';
import type { ExportTask } from './reader-main.ts';
import { startReader } from './run-reader.ts';

const MOST_AT_ONCE = 8;
/** A download that stands still keeps a snapshot of the state, whose log cannot shrink meanwhile. */
const LONGEST_STALL_MS = 600_000;
const SEPARATORS = SPIDER_SCHEMA.definitions?.file_output?.properties?.separator?.enum as NonNullable<
  FormatOptions['separator']
>[];

export const DOWNLOAD_FORMATS = (Object.keys(FILE_FORMATS) as FormatName[]).filter(
  (name) => FILE_FORMATS[name].holds === 'item',
);

function taskOf(query: URLSearchParams): ExportTask {
  const format = formatNamed(query.get('format')?.toLowerCase() ?? 'jsonl');
  if (!format || !DOWNLOAD_FORMATS.includes(format))
    throw new HttpError(400, `\`format\` must be one of ${DOWNLOAD_FORMATS.join(', ')}.`);
  const flagOf = (name: string) => (query.has(name) ? choiceOf(query, name, ['true', 'false']) === 'true' : undefined);
  const options: FormatOptions = {
    separator: choiceOf(query, 'separator', SEPARATORS),
    bom: flagOf('bom'),
    escape_formulas: flagOf('escape_formulas'),
  };
  const allowed: readonly string[] = FILE_FORMATS[format].options;
  const foreign = Object.keys(options).find((name) => query.has(name) && !allowed.includes(name));
  if (foreign) throw new HttpError(400, `The ${format} format takes no \`${foreign}\`.`);
  const hasDecimalCommas = choiceOf(query, 'decimal', ['.', ',']) === ',';
  if (hasDecimalCommas && format !== 'csv' && format !== 'tsv')
    throw new HttpError(400, `The ${format} format takes no \`decimal\`.`);
  return { kind: 'export', format, options, hasDecimalCommas };
}

/** The name goes with the file wherever it is sent, so it says if the run lacks something. */
function fileNameOf(spider: string, run: RunRecord, format: FormatName): string {
  const isComplete = run.status === 'finished' && run.complete;
  return `${spider}-${run.id}${isComplete ? '' : '-incomplete'}.${format}`.replace(/[^\w.-]/g, '_');
}

/** Answers the requests for downloads. A response is ended only after its whole file has been written. */
export class Downloads {
  #active = 0;

  constructor(private readonly log: (message: string) => void) {}

  reply(state: StateStore, run: RunRecord, query: URLSearchParams): Reply {
    const task = taskOf(query);
    const headers = {
      'content-type': FILE_FORMATS[task.format].mediaType,
      'content-disposition': `attachment; filename="${fileNameOf(state.folder.spider, run, task.format)}"`,
    };
    return { headers, body: (response) => this.#send(state, run, task, response) };
  }

  async #send(state: StateStore, run: RunRecord, task: ExportTask, response: ServerResponse): Promise<void> {
    if (this.#active >= MOST_AT_ONCE)
      throw new HttpError(503, `${MOST_AT_ONCE} downloads are under way. Try again when one has ended.`);
    const clientGone = new AbortController();
    response.setTimeout(LONGEST_STALL_MS).on('close', () => clientGone.abort());
    const write = async (file?: string) => {
      const { stdout, ended } = startReader(state, run, { ...task, file }, clientGone.signal);
      stdout.pipe(response, { end: false });
      clientGone.signal.addEventListener('abort', () => stdout.destroy());
      const { code, message } = await ended;
      if (message && !clientGone.signal.aborted)
        this.log(`${state.folder.spider}: download of run ${run.id}: ${message}`);
      if (code !== 0) throw new CrawlError(`The download failed. ${message}`);
    };
    this.#active++;
    try {
      // HTTP/1.0, which nginx speaks by default, has no chunks: only a length tells a whole file from one that broke off.
      const needsFile = task.format === 'sqlite' || response.req.httpVersion === '1.0';
      await (needsFile ? sendThroughFile(write, response) : write());
    } finally {
      this.#active--;
    }
  }
}

async function sendThroughFile(write: (file: string) => Promise<void>, response: ServerResponse): Promise<void> {
  const dir = await fs.promises.mkdtemp(path.join(os.tmpdir(), 'spiderfile-download-'));
  try {
    const file = path.join(dir, 'items');
    await write(file);
    response.setHeader('content-length', fs.statSync(file).size);
    await pipeline(fs.createReadStream(file), response);
  } finally {
    await fs.promises.rm(dir, { recursive: true, force: true });
  }
}
