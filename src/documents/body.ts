// Gives a response's body as text, JSON or a tree, each made when it is first needed.
import type { Document, Element } from 'domhandler';
import type { Json } from '../core/json.ts';
import type { HttpResponse } from '../core/response.ts';
import { type BodyKind, contentTypeOf, type DeclaredType, kindOf, parseContentType } from './content-type.ts';
import { decode, encodingOf, UTF_8, withoutUtf8Mark } from './encoding.ts';
import { parseUtf8Html } from './html/parse.ts';
import { readJson } from './json.ts';
import { filterBelow, LINKING_ELEMENTS, type ParsedPage } from './nodes.ts';
import { parseXml, xhtmlAsHtml } from './xml.ts';

export { isBinaryType } from './content-type.ts';
export { encodingName } from './encoding.ts';

export interface BodyOptions {
  /** The label of an encoding that overrules what the page declares. */
  encoding?: string;
  nesting: number;
}

export const parseHtml = (text: string, nesting: number): Document => parseUtf8Html(Buffer.from(text), nesting).tree;

/** A response, read in whichever ways are asked for, each at most once. */
export class PageBody {
  readonly #bytes: Buffer;
  readonly #declaredType: DeclaredType;
  readonly #options: BodyOptions;
  #contentType?: string;
  #kind?: BodyKind;
  #encoding?: string;
  #text?: string;
  #parsed?: ParsedPage;
  #json?: { value: Json | undefined };
  #baseUrl?: string;

  constructor(
    readonly response: HttpResponse,
    options: BodyOptions,
  ) {
    const { buffer, byteOffset, byteLength } = response.body;
    this.#bytes = Buffer.from(buffer, byteOffset, byteLength);
    this.#declaredType = parseContentType(response);
    this.#options = options;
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
    this.#encoding ??= this.response.rendered
      ? UTF_8
      : encodingOf(this.#bytes, this.kind, [this.#options.encoding, this.#declaredType.charset]);
    return this.#encoding;
  }

  get text(): string {
    this.#text ??= decode(this.#bytes, this.encoding);
    return this.#text;
  }

  /** The body as JSON whatever its `Content-Type`, or undefined if it is none. */
  get json(): Json | undefined {
    this.#json ??= { value: readJson(this.text, this.#options.nesting) };
    return this.#json.value;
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
      const href = this.linking.find(({ name, attribs }) => name === 'base' && 'href' in attribs)?.attribs.href;
      const base = href === undefined ? null : URL.parse(href, this.response.url);
      this.#baseUrl = base && !/^(?:data|javascript):/.test(base.protocol) ? base.href : this.response.url;
    }
    return this.#baseUrl;
  }

  get #page(): ParsedPage {
    const { nesting } = this.#options;
    this.#parsed ??=
      this.kind === 'xml' ? { tree: parseXml(this.text, nesting) } : parseUtf8Html(this.#html(), nesting);
    return this.#parsed;
  }

  #html(): Buffer {
    if (this.contentType.endsWith('xml')) return Buffer.from(xhtmlAsHtml(this.text));
    return this.encoding === UTF_8 ? withoutUtf8Mark(this.#bytes) : Buffer.from(this.text);
  }
}
