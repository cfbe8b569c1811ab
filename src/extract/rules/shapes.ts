// Works out the kinds of item that the rules give, and their columns.
import { type Column, columnsOf, type ItemShape } from '../../core/item.ts';
import { isInternal } from '../fields/field.ts';
import type { RulePlan } from '../types.ts';
import { carriedOnFrom, type RuleOutline } from './outline.ts';

/** Whether its rows can begin an item, and not only complete one that was carried to it. */
const standsAlone = ({ byUrl, namedBy }: RuleOutline) => byUrl || namedBy.some(({ carry }) => !carry);

const writtenFieldsOf = ({ spec: { scrape = {} } }: RuleOutline) =>
  Object.keys(scrape).filter((name) => !isInternal(scrape[name]));

export const internalFieldsOf = ({ spec: { scrape = {} } }: RuleOutline): string[] =>
  Object.keys(scrape).filter((name) => isInternal(scrape[name]));

/** False for a row that these rules have joined from internal fields alone. */
export const givesItem = (joined: readonly (RulePlan | undefined)[]): boolean =>
  joined.every((rule) => !rule?.internalFields.length) ||
  joined.some((rule) => rule && rule.fields.length > rule.internalFields.length);

function shapeOf(rule: RuleOutline, ownColumns: (rule: RuleOutline) => Column[]): ItemShape {
  const joined = [...new Set([rule, ...carriedOnFrom(rule)])];
  const written = joined.flatMap(writtenFieldsOf);
  const columns = columnsOf(joined.map((part) => ({ rules: [], columns: ownColumns(part) })));
  return {
    rules: joined.map(({ label }) => label),
    columns: columns.map((column) => (written.includes(column.name) ? column : { ...column, internal: true })),
  };
}

/** One shape for each rule that begins items: its columns, then those of the rules that it carries to. */
export function shapesOf(rules: RuleOutline[], ownColumns: (rule: RuleOutline) => Column[]): ItemShape[] {
  return rules
    .filter((rule) => rule.givesRows && standsAlone(rule))
    .map((rule) => shapeOf(rule, ownColumns))
    .filter(({ columns }) => columns.length === 0 || columns.some(({ internal }) => !internal));
}
