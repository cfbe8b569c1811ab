import type { Item } from '../../core/item.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileEach, type FindRows } from '../fields/each.ts';
import { type CompiledField, compileFields } from '../fields/field.ts';
import type { BodyUse } from '../fields/find.ts';
import { compileFollow, type Follower, followAll } from './follow.ts';
import { carriedOnFrom, type RuleOutline } from './outline.ts';
import { compilePaginate, type Pager } from './paginate.ts';

/** A rule as closures. */
export interface CompiledRule {
  each?: FindRows | undefined;
  scrape?: CompiledField<Item> | undefined;
  stats?: CompiledField<Item> | undefined;
  pager?: Pager | undefined;
  pageFollowers: Follower[];
  rowFollowers: Follower[];
  givesRows: boolean;
  receivesCarry: boolean;
  /** Fields that its rows are given as null, because they may be carried to a rule that lacks them. */
  padding: string[];
  /** What its rows take from the body. */
  rowUse: BodyUse;
  /** What the whole rule does. */
  use: BodyUse;
}

const unused = (): BodyUse => ({ json: false, markup: false });

export const fieldNamesOfRules = (rules: RuleOutline[]): string[] => [
  ...new Set(rules.flatMap(({ source }) => Object.keys(source.scrape ?? {}))),
];

export async function compileRule(outline: RuleOutline, all: RuleOutline[]): Promise<CompiledRule> {
  const { source, place, givesRows } = outline;
  const carriers = all.filter((other) => carriedOnFrom(other).includes(outline));
  const [rowUse, use] = [unused(), unused()];
  // Fields do not see a carried row: rows that share this page would all get the values of the first.
  const onPage = { path: '', inRow: false, item: [], use };
  const inRow = source.each !== undefined;

  const each =
    source.each === undefined
      ? undefined
      : await compileEach(source.each, { ...onPage, use: rowUse }, place.at('each'));
  const item = fieldNamesOfRules([...carriers, outline]);
  const scrape =
    source.scrape &&
    (await compileFields(source.scrape, { ...onPage, inRow, later: item, use: rowUse }, place.at('scrape')));
  const followers = await compileFollow(source.follow, { path: '(follow)', inRow, item, use }, place.at('follow'));
  const pager = source.paginate && (await compilePaginate(source.paginate, onPage, place.at('paginate')));
  const stats = source.stats && (await compileFields(source.stats, { ...onPage, path: 'stats' }, place.at('stats')));

  const rowFollowers = followers.filter(({ perRow }) => perRow);
  if (each && !scrape && !pager && rowFollowers.length === 0) {
    place
      .atKey('each')
      .warn(
        'conflict',
        'nothing reads these rows; add `scrape`, or to follow the links in them, give the selector to `follow`',
      );
  }
  return {
    each,
    scrape,
    stats,
    pager,
    pageFollowers: followers.filter(({ perRow }) => !perRow),
    rowFollowers,
    givesRows,
    receivesCarry: carriers.length > 0,
    padding: new Set(outline.carriesTo).size > 1 ? fieldNamesOfRules(carriedOnFrom(outline)) : [],
    rowUse,
    use: { json: use.json || rowUse.json, markup: use.markup || rowUse.markup },
  };
}

/** For a start URL that matches no rule. */
export const compileNoRule = (place: SpiderPath): CompiledRule => ({
  pageFollowers: [followAll(place)],
  rowFollowers: [],
  givesRows: false,
  receivesCarry: false,
  padding: [],
  rowUse: unused(),
  use: { json: false, markup: true },
});
