// Gives a response's body as text, JSON or a tree, each made when it is first needed.
import type { Document, Element } from 'domhandler';
import type { PageError } from '../core/errors.ts';
import type { Json, JsonObject } from '../core/json.ts';
import type { HttpResponse } from '../core/response.ts';
import { count } from '../core/units.ts';
import { type BodyKind, contentTypeOf, type DeclaredType, kindOf, parseContentType } from './content-type.ts';
import { decode, encodingOf, UTF_8, withoutUtf8Mark } from './encoding.ts';
import { parseUtf8Html } from './html/parse.ts';
import { readJson, readJsonLines, readJsonp } from './json.ts';
import { filterBelow, LINKING_ELEMENTS, type ParsedPage } from './nodes.ts';
import { withTableAroundRows } from './table-fragment.ts';
import { readTable, recordsOf, type SheetRow, tableOfRows } from './table-rows.ts';
import { unpack } from './unpack.ts';
import { parseXml, xhtmlAsHtml } from './xml.ts';

export { isBinaryType, isZipType } from './content-type.ts';
export { encodingName } from './encoding.ts';

export interface BodyOptions {
  /** The label of an encoding that overrules what the page declares. */
  encoding?: string;
  nesting: number;
  /** The spider renders pages, so a link's `#/` route may be part of its URL. */
  keepsRoutes?: boolean;
  /** The most that a gzip or zip file may hold. */
  unpackedBytes?: number;
}

const MOST_UNPACKED_BYTES = 32 * 2 ** 20;

const JSON_LINES_TYPE = /ndjson|jsonl|json-?(?:lines|seq)|ldjson/;
const JSON_LINES_NAME = /\.(?:jsonl|ndjson|jl)(?:\.gz)?(?:\?|$)/i;

export const parseHtml = (text: string, nesting: number): Document =>
  parseUtf8Html(withTableAroundRows(Buffer.from(text)), nesting).tree;

/** A response, read in whichever ways are asked for, each at most once. A packed one is read as the file in it. */
export class PageBody {
  /** Why a packed body could not be unpacked. It then stays binary. */
  readonly unpackingError: PageError | undefined;
  /** What may be wrong with the way that it was read, in sentences for the user. */
  readonly cautions: string[] = [];
  readonly #bytes: Buffer;
  readonly #declaredType: DeclaredType;
  readonly #name: string;
  readonly #sheet: SheetRow[] | undefined;
  readonly #options: BodyOptions;
  readonly #size: number;
  #contentType?: string;
  #kind?: BodyKind;
  #encoding?: string;
  #text?: string;
  #parsed?: ParsedPage;
  #json?: { value: Json | undefined };
  #records?: JsonObject[];
  #baseUrl?: string;

  constructor(
    readonly response: HttpResponse,
    options: BodyOptions,
  ) {
    const { buffer, byteOffset, byteLength } = response.body;
    const bytes = Buffer.from(buffer, byteOffset, byteLength);
    const declared = parseContentType(response);
    const file = unpack(bytes, options.unpackedBytes ?? MOST_UNPACKED_BYTES);
    this.unpackingError = file?.error;
    this.#bytes = file?.bytes ?? bytes;
    this.#size = file?.size ?? this.#bytes.length;
    // The label of a packed file names the packing, unless it names a kind of text.
    const isLabelOfContent = !file?.bytes || /^text\/|json|[/+]xml$/.test(declared.essence ?? '');
    this.#declaredType = isLabelOfContent ? declared : { charset: declared.charset };
    this.#name = file?.name ?? response.url;
    this.#sheet = file?.sheet;
    if (file && !file.bytes) this.#kind = 'binary';
    this.#options = options;
  }

  /** In bytes, once it is unpacked. */
  get size(): number {
    return this.#size;
  }

  get isWorkbook(): boolean {
    return this.#sheet !== undefined;
  }

  get keepsRoutes(): boolean {
    return this.#options.keepsRoutes === true;
  }

  /** Without parameters, such as `text/html`. */
  get contentType(): string {
    this.#contentType ??= contentTypeOf(this.#bytes, this.#declaredType);
    return this.#contentType;
  }

  get kind(): BodyKind {
    this.#kind ??= kindOf(this.#bytes, this.#declaredType, this.contentType);
    return this.#kind;
  }

  /** The WHATWG name, such as `UTF-8` or `windows-1252`. */
  get encoding(): string {
    if (this.response.rendered) return UTF_8;
    if (this.#encoding === undefined) {
      const { name, isSure } = encodingOf(this.#bytes, this.kind, [this.#options.encoding, this.#declaredType.charset]);
      if (!isSure)
        this.cautions.push(`declares no encoding, and was read as ${name}; if its text is wrong, set \`encoding\``);
      this.#encoding = name;
    }
    return this.#encoding;
  }

  get text(): string {
    this.#text ??= decode(this.#bytes, this.encoding);
    return this.#text;
  }

  /** The body as JSON whatever its `Content-Type`, or undefined if it is none. JSON Lines are a list, and JSONP is its JSON. */
  get json(): Json | undefined {
    this.#json ??= { value: this.#readJson() };
    return this.#json.value;
  }

  /** The rows of a CSV, TSV or .xlsx body as objects, whatever its `Content-Type`. Undefined for markup and JSON. */
  get records(): JsonObject[] | undefined {
    if (this.#records) return this.#records;
    if (this.#sheet) this.#records = recordsOf(tableOfRows(this.#sheet, true), '');
    else if (this.#isPlainText()) {
      const table = readTable(this.text);
      const [line] = table.longLines;
      const long = `has ${count(table.longLines.length, 'row')} with more cells than its header, first at line ${line}`;
      if (line !== undefined) this.cautions.push(`${long}; their values may be in the wrong columns`);
      if (this.text.includes('\ufffd'))
        this.cautions.push(`has bytes that are not ${this.encoding}, which became \ufffd`);
      this.#records = recordsOf(table);
    }
    return this.#records;
  }

  /** An XML tree for XML, and an HTML tree for anything else. */
  get tree(): Document {
    return this.#page.tree;
  }

  /** The page's `a`, `area`, `base`, `frame`, `iframe`, `link` and `meta` elements. Only markup has any. */
  get linking(): readonly Element[] {
    if (this.kind !== 'html' && this.kind !== 'xml') return [];
    const page = this.#page;
    page.linking ??= filterBelow(page.tree, ({ name }) => LINKING_ELEMENTS.has(name));
    return page.linking;
  }

  /** What relative links are resolved against: the first `<base href>`, or the page's URL. */
  get baseUrl(): string {
    if (this.#baseUrl === undefined) {
      const href = this.linking.find((element) => element.name === 'base' && 'href' in element.attribs)?.attribs.href;
      const base = href === undefined ? null : URL.parse(href, this.response.url);
      this.#baseUrl = base && !/^(?:data|javascript):/.test(base.protocol) ? base.href : this.response.url;
    }
    return this.#baseUrl;
  }

  get #page(): ParsedPage {
    const { nesting } = this.#options;
    this.#parsed ??=
      this.kind === 'xml'
        ? { tree: parseXml(this.text, nesting) }
        : parseUtf8Html(withTableAroundRows(this.#html()), nesting);
    return this.#parsed;
  }

  #readJson(): Json | undefined {
    const { text } = this;
    const { nesting } = this.#options;
    const isLines = JSON_LINES_TYPE.test(this.#declaredType.essence ?? '') || JSON_LINES_NAME.test(this.#name);
    const lines = isLines ? readJsonLines(text, nesting, true) : undefined;
    const whole = lines ?? readJson(text, nesting);
    return whole !== undefined ? whole : (readJsonp(text, nesting) ?? readJsonLines(text, nesting, false));
  }

  /** Scripts often send a CSV file as `text/html`, and its cells may hold tags. */
  #isPlainText(): boolean {
    if (this.kind !== 'text' && this.kind !== 'html') return false;
    if (/csv|tab-sep/.test(this.contentType)) return !/^\s*<(?:!doctype|html|table)\b/i.test(this.text);
    return !/^[^\n<]*<[a-z!?]|<table[\s>]|<html[\s>]/i.test(this.text.trimStart());
  }

  #html(): Buffer {
    if (this.contentType.endsWith('xml')) return Buffer.from(xhtmlAsHtml(this.text));
    return this.encoding === UTF_8 ? withoutUtf8Mark(this.#bytes) : Buffer.from(this.text);
  }
}
