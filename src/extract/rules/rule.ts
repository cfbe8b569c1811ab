// Compiles one rule: its rows, fields, links, pagination and stats.
import type { Item } from '../../core/item.ts';
import type { PageRequest } from '../../core/request.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { checkEachOnJson, compileEach, type FindRows, rowKindsOf } from '../fields/each.ts';
import { type CompiledField, compileFields } from '../fields/field.ts';
import type { BodyUse } from '../fields/find.ts';
import { compileFollow, followAll, type LinkExtractor } from './follow.ts';
import { carriedOnFrom, type RuleOutline } from './outline.ts';
import { compilePaginate, type Paginator } from './paginate.ts';

/** A rule, compiled to the functions that read a page. */
export interface CompiledRule {
  each?: FindRows | undefined;
  scrape?: CompiledField<Item> | undefined;
  stats?: CompiledField<Item> | undefined;
  paginator?: Paginator | undefined;
  pageExtractors: LinkExtractor[];
  rowExtractors: LinkExtractor[];
  givesRows: boolean;
  receivesCarry: boolean;
  /** It is written for files of data, so a zip that a link leads to is worth fetching. */
  readsFiles: boolean;
  /** Fields that its rows are given as null, because they may be carried to a rule that lacks them. */
  nullFields: string[];
  /** What its rows take from the body. */
  rowUse: BodyUse;
  /** What the whole rule takes from the body. */
  use: BodyUse;
}

const unused = (): BodyUse => ({ json: false, markup: false });

export const fieldNamesOfRules = (rules: RuleOutline[]): string[] => [
  ...new Set(rules.flatMap(({ spec }) => Object.keys(spec.scrape ?? {}))),
];

export async function compileRule(outline: RuleOutline, all: RuleOutline[]): Promise<CompiledRule> {
  const { spec, spiderPath, givesRows } = outline;
  const carriers = all.filter((other) => carriedOnFrom(other).includes(outline));
  const [rowUse, use] = [unused(), unused()];
  // Fields do not see a carried row: rows that share this page would all get the values of the first.
  const onPage = { path: '', inRow: false, rows: [], item: [], use };
  const inRow = spec.each !== undefined;
  const rows = rowKindsOf(spec.each);
  checkEachOnJson(spec, spiderPath.at('each'));

  const each =
    spec.each === undefined
      ? undefined
      : await compileEach(spec.each, { ...onPage, use: rowUse }, spiderPath.at('each'));
  const item = fieldNamesOfRules([...carriers, outline]);
  const scrape =
    spec.scrape &&
    (await compileFields(spec.scrape, { ...onPage, inRow, rows, later: item, use: rowUse }, spiderPath.at('scrape')));
  const extractors = await compileFollow(
    spec.follow,
    { path: '(follow)', inRow, rows, item, use },
    spiderPath.at('follow'),
  );
  const paginator = spec.paginate ? await compilePaginate(spec.paginate, onPage, spiderPath.at('paginate')) : undefined;
  const stats = spec.stats && (await compileFields(spec.stats, { ...onPage, path: 'stats' }, spiderPath.at('stats')));

  const rowExtractors = extractors.filter(({ perRow }) => perRow);
  if (each && !scrape && !paginator && rowExtractors.length === 0) {
    spiderPath
      .atKey('each')
      .warn(
        'conflict',
        'nothing reads these rows; add `scrape`, or to follow the links in them, give the selector to `follow`',
      );
  }
  const readsData = rowUse.table || rowUse.json || (each !== undefined && !spec.follow);
  return {
    each,
    scrape,
    stats,
    paginator,
    pageExtractors: extractors.filter(({ perRow }) => !perRow),
    rowExtractors,
    givesRows,
    receivesCarry: carriers.length > 0,
    readsFiles: readsData || /zip|xlsx|gz/i.test(String(spec.match)),
    nullFields: new Set(outline.carriesTo).size > 1 ? fieldNamesOfRules(carriedOnFrom(outline)) : [],
    rowUse,
    use: { json: use.json || rowUse.json, markup: use.markup || rowUse.markup },
  };
}

/** For a start URL that matches no rule. */
export const compileNoRule = (spiderPath: SpiderPath): CompiledRule => ({
  pageExtractors: [followAll(spiderPath)],
  rowExtractors: [],
  givesRows: false,
  receivesCarry: false,
  readsFiles: false,
  nullFields: [],
  rowUse: unused(),
  use: { json: false, markup: true },
});

/** Whether a packed file is meant to be read. A crawl that follows every link meets many that are not. */
export const expectsFile = (rule: CompiledRule, { start, named, carried }: PageRequest): boolean =>
  rule.readsFiles || (rule.givesRows && Boolean(start || named || carried));
