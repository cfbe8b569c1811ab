// Tries candidate fields with the extractor itself, so that what is proposed is what a run will do.
import type { Element } from 'domhandler';
import { PageError } from '../../core/errors.ts';
import type { Json } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { type CssSelector, compileCss } from '../../documents/css.ts';
import { elementAfter } from '../../documents/css-position.ts';
import { isElement, nameSet } from '../../documents/nodes.ts';
import { bodyOptionsOf } from '../../extract/compile.ts';
import { PageBudget } from '../../extract/fields/budget.ts';
import { compileEach } from '../../extract/fields/each.ts';
import { compileField } from '../../extract/fields/field.ts';
import { isNode, type Match, PageContext } from '../../extract/fields/page-context.ts';
import { compileSource, optionsOf } from '../../extract/fields/source.ts';
import { compileTargets } from '../../extract/rules/targets.ts';
import type { PageInput } from '../../extract/types.ts';
import type { Field, FieldOptions } from '../../spec/spider.generated.ts';
import { type SpiderContext, SpiderPath } from '../../spec/spider-path.ts';
import { ElementIndex } from './element-index.ts';

/** A row such as a `dt` goes on in this many siblings at most. */
const MOST_BESIDE = 3;

/** Where a field's selector starts: a whole page, or one row of it. */
export interface SearchRoot {
  page: ParsedPage;
  match: Match;
  /** The elements between this row and the next. */
  beside: Element[];
}

export const isRow = ({ page, match }: SearchRoot): boolean => match !== page.body;

export const elementOf = (match: Match): Element | undefined => (isNode(match) && isElement(match) ? match : undefined);

const contextOf = (inRow: boolean) => ({ path: 'field', inRow, item: [], use: { json: false, markup: false } });

/** A page that is parsed once, however many candidates are tried on it. */
export class ParsedPage extends PageContext {
  declare budget: PageBudget;
  readonly whole: SearchRoot = { page: this, match: this.body, beside: [] };
  readonly #searches = new Map<string, CssSelector>();
  #index: ElementIndex | undefined;

  constructor(
    input: PageInput,
    readonly context: SpiderContext,
  ) {
    super(input, bodyOptionsOf(new SpiderPath(context)));
  }

  get url(): string {
    return this.input.response.url;
  }

  get isMarkup(): boolean {
    return this.body.kind === 'html' || this.body.kind === 'xml';
  }

  /** Each candidate gets a budget of its own, and one that passes it has found nothing. */
  attempt<T>(read: () => T): T | undefined {
    this.budget = new PageBudget(this.input.response.body.length);
    this.row = this.pageRow;
    try {
      return read();
    } catch (error) {
      if (error instanceof PageError) return undefined;
      throw error;
    }
  }

  select(css: string, within?: Element): Element[] {
    if (!within && !this.isMarkup) return [];
    const indexed = within ? undefined : this.#indexed(css);
    if (indexed) return indexed;
    const search = this.#searches.get(css) ?? compileCss(css, new SpiderPath(this.context));
    this.#searches.set(css, search);
    return search.all(within ?? this.body.tree, this.body.kind === 'xml');
  }

  first(css: string): Element | undefined {
    return ((this.isMarkup && this.#indexed(css, 1)) || this.select(css))[0];
  }

  #indexed(css: string, most?: number): Element[] | undefined {
    this.#index ??= new ElementIndex(this.body.tree, this.body.kind === 'xml');
    return this.#index.select(css, most);
  }

  async rows(each: Field): Promise<SearchRoot[]> {
    const find = await compileEach(each, contextOf(false), new SpiderPath(this.context));
    return this.rootsOf(this.attempt(() => find(this))?.map(({ match }) => match) ?? []);
  }

  /** What a field's source finds in a root: the roots of its nested `fields`. */
  async matchesOf(field: Field, root: SearchRoot): Promise<SearchRoot[]> {
    const find = await compileSource(field, contextOf(isRow(root)), new SpiderPath(this.context));
    return this.rootsOf(this.attempt(() => find(root.match, this, true)) ?? []);
  }

  rootsOf(matches: readonly Match[]): SearchRoot[] {
    const rows = new Set(matches);
    let most = 0;
    return matches.map((match, index) => {
      const element = elementOf(match);
      const beside: Element[] = [];
      // What follows the last row is its own only as far as the other rows reach.
      const limit = index > 0 && index === matches.length - 1 ? most : MOST_BESIDE;
      let next = element && elementAfter(element);
      for (; next && !rows.has(next) && beside.length < limit; next = elementAfter(next)) beside.push(next);
      most = Math.max(most, beside.length);
      return { page: this, match, beside };
    });
  }
}

/** The extractor's search walks the whole page for each selector, and the page's index only once for all. */
async function readByIndex(options: FieldOptions & { css: string }, pages: ParsedPage[], spiderPath: SpiderPath) {
  const [selector = '', ending = ''] = options.css.split(/(::text)$/);
  const { attr, json, all } = options;
  const { read } = await compileField({ ...options, css: `:scope${ending}` }, contextOf(true), spiderPath);
  return pages.map((page) => {
    const elements = page.select(selector).filter(({ attribs }) => attr === undefined || attr in attribs);
    const values = page.attempt(() => (all || json ? elements : elements.slice(0, 1)).map((one) => read(one, page)));
    return all ? (values ?? []).flat() : (values?.find((value) => value !== null) ?? null);
  });
}

const CANDIDATE_KEYS = nameSet('css attr json all as regex type locale');

const isIndexed = (options: FieldOptions): options is FieldOptions & { css: string } =>
  typeof options.css === 'string' &&
  !/::attr| ::text|,|:scope/.test(options.css.replace(/"[^"]*"/g, '')) &&
  Object.keys(options).every((key) => CANDIDATE_KEYS.has(key));

/** What a field gives in each root. An invalid field gives null everywhere. */
export async function valuesOf(field: Field, roots: readonly SearchRoot[]): Promise<Json[]> {
  const [first] = roots;
  if (!first) return [];
  const spiderPath = new SpiderPath(first.page.context);
  const { read } = await compileField(field, contextOf(isRow(first)), spiderPath);
  if (spiderPath.report.problems.some(({ severity }) => severity === 'error')) return roots.map(() => null);
  const options = optionsOf(field);
  if (!isRow(first) && roots.every(({ page }) => page.isMarkup) && isIndexed(options))
    return readByIndex(
      options,
      roots.map(({ page }) => page),
      spiderPath,
    );
  return roots.map(({ page, match }) => page.attempt(() => read(match, page)) ?? null);
}

/** The elements that a field reads in a root: none if its source is not a selector. */
export async function elementsOf({ css, xpath, attr, all }: FieldOptions, root: SearchRoot): Promise<Element[]> {
  const withoutEnding = css && toList(css).map((selector) => selector.replace(/::(?:text|attr\([^)]*\))$/, ''));
  const source = withoutEnding ? { css: withoutEnding } : xpath && { xpath };
  const row = elementOf(root.match);
  let found = source || !attr || !row ? [] : [row];
  if (withoutEnding?.length === 1 && (row || !isRow(root))) found = root.page.select(String(withoutEnding), row);
  else if (source) found = (await root.page.matchesOf(source, root)).flatMap(({ match }) => elementOf(match) ?? []);
  const elements = found.filter(({ attribs }) => !attr || attr in attribs);
  return all ? elements : elements.slice(0, 1);
}

/** The links that a field gives in each root, as it would under `follow` or `next`. */
export async function linksOf(field: Field, roots: readonly SearchRoot[], all = false): Promise<string[][]> {
  const [first] = roots;
  if (!first) return [];
  const find = await compileTargets(field, all, contextOf(isRow(first)), new SpiderPath(first.page.context));
  return roots.map(({ page, match }) => page.attempt(() => find(match, page)) ?? []);
}

/** Loads those of the pages that can be loaded. */
export async function loadEach<T, Loaded>(targets: readonly T[], load: (target: T) => Promise<Loaded>) {
  const failures: PageError[] = [];
  const settled = await Promise.all(
    targets.map((target) =>
      load(target).then(
        (loaded) => [loaded],
        (error: unknown) => {
          if (!(error instanceof PageError)) throw error;
          failures.push(error);
          return [];
        },
      ),
    ),
  );
  return { loaded: settled.flat(), failures };
}
