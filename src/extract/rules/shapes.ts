// Works out the kinds of item that the rules give, and their columns.
import { type Column, columnsOf, type ItemShape } from '../../core/item.ts';
import { carriedOnFrom, type RuleOutline } from './outline.ts';

/** Whether its rows can begin an item, and not only complete one that was carried to it. */
const standsAlone = ({ byUrl, namedBy }: RuleOutline) => byUrl || namedBy.some(({ carry }) => !carry);

/** One shape for each rule that begins items: its columns, then those of the rules that it carries to. */
export function shapesOf(rules: RuleOutline[], ownColumns: (rule: RuleOutline) => Column[]): ItemShape[] {
  return rules
    .filter((rule) => rule.givesRows && standsAlone(rule))
    .map((rule) => {
      const joined = [...new Set([rule, ...carriedOnFrom(rule)])];
      return {
        rules: joined.map(({ label }) => label),
        columns: columnsOf(joined.map((part) => ({ rules: [], columns: ownColumns(part) }))),
      };
    });
}
