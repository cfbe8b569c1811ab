// Chooses the fields for `require`, so that other pages which `match` covers give no items.
import { isDeepStrictEqual } from 'node:util';
import { hasValue } from '../../core/json.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { type ParsedPage, valuesOf } from '../infer/page.ts';
import type { FieldCandidate } from './candidates.ts';
import type { ChosenField } from './fields.ts';

const valuesOn = (field: FieldOptions, pages: ParsedPage[]) =>
  valuesOf(
    field,
    pages.map(({ whole }) => whole),
  );

async function pagesWith(field: FieldOptions, pages: ParsedPage[]): Promise<ParsedPage[]> {
  const values = await valuesOn(field, pages);
  return pages.filter((_, index) => hasValue(values[index] ?? null));
}

/**
 * `.price` also finds a card's price on a category's page. Unless some field finds nothing on the `lists`, one is
 * replaced by a candidate that does so, such as `.buy .price`, and that gives the same values on the `items`.
 */
export async function keptOffLists(
  choices: ChosenField[],
  candidatesOf: (choice: ChosenField) => FieldCandidate[],
  items: ParsedPage[],
  lists: ParsedPage[],
): Promise<ChosenField[]> {
  const missesLists = async (field: FieldOptions) => (await pagesWith(field, lists)).length === 0;
  const requirable = choices.filter(({ values }, index) => index === 0 || values.every(hasValue));
  for (const { field } of requirable) if (await missesLists(field)) return choices;
  for (const choice of requirable) {
    const values = await valuesOn(choice.field, items);
    for (const { field, location } of candidatesOf(choice)) {
      if ((await missesLists(field)) && isDeepStrictEqual(await valuesOn(field, items), values))
        return choices.with(choices.indexOf(choice), { ...choice, field, location, fallback: undefined });
    }
  }
  return choices;
}

/** The first field, and if pages of another kind have that too, a field that every item has and they lack. */
export async function requiredFields(choices: ChosenField[], unlike: ParsedPage[]): Promise<ChosenField[]> {
  const [key, ...rest] = choices;
  if (!key) return [];
  const strays = await pagesWith(key.field, unlike);
  let best = { required: [key], left: strays.length };
  for (const choice of rest.filter(({ values }) => values.every(hasValue))) {
    const left = (await pagesWith(choice.field, strays)).length;
    if (left < best.left) best = { required: [key, choice], left };
  }
  return best.required;
}
