// Gives the file inside a packed body: a gzip file, a zip of one file, or a workbook.
import type { PageError } from '../core/errors.ts';
import { gunzip, isGzip, isZip, unpackingError, ZipFile } from './archive.ts';
import type { SheetRow } from './table-rows.ts';
import { isWorkbook, sheetRowsOf } from './workbook.ts';

/** It has `bytes`, a `sheet` or an `error`. */
export interface UnpackedFile {
  bytes?: Buffer;
  /** Its name in the zip. */
  name?: string;
  sheet?: SheetRow[];
  /** The bytes of the sheet's XML. */
  size?: number;
  error?: PageError;
}

function openZip(bytes: Buffer, mostBytes: number, isOutermost: boolean): UnpackedFile {
  const zip = new ZipFile(bytes, mostBytes);
  if (isWorkbook(zip)) return { sheet: sheetRowsOf(zip), size: zip.size };
  const name = zip.onlyName();
  const content = zip.read(name);
  if (isGzip(content)) return { bytes: gunzip(content, mostBytes), name };
  // A zipped workbook is a zip in a zip.
  return isOutermost && isZip(content) ? openZip(content, mostBytes, false) : { bytes: content, name };
}

/** Undefined for a body that is not packed. Labels are no guide, so its first bytes decide. */
export function unpack(body: Buffer, mostBytes: number): UnpackedFile | undefined {
  if (!isGzip(body) && !isZip(body)) return undefined;
  try {
    const bytes = isGzip(body) ? gunzip(body, mostBytes) : body;
    return isZip(bytes) ? openZip(bytes, mostBytes, true) : { bytes };
  } catch (error) {
    return { error: unpackingError(error, mostBytes) };
  }
}
