// Tells a selector that has slipped to another element from one whose element has a new value.
import type { Element } from 'domhandler';
import { hasValue, type Json } from '../../core/json.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { SYNONYM, templatePathOf } from '../infer/names.ts';
import { elementOf, type SearchRoot } from '../infer/page.ts';
import { currentLocationsOf, type FieldSample } from './candidates.ts';
import { type Choice, distinctValues, FEWEST_FOR_CONSTANT } from './choice.ts';
import { kindOf, ownNameScoreOf } from './places.ts';
import { isNumeric, RELATED, RESTYLED } from './resemblance.ts';
import { type ScrapedField, withoutDefault } from './scraped-field.ts';

/** This many texts do not all change at once, as prices or URLs may. */
const ENOUGH_CHANGED_TEXTS = 3;

/** What the old selector gives today. */
export interface LiveValues {
  /** The samples that have an earlier value, each with the value that it has now and its place among all samples. */
  known: (FieldSample & { now: Json; at: number })[];
  /** In those and in the other roots. */
  everywhere: Json[];
}

const wasNumeric = ({ known }: LiveValues) => known.every(({ earlier }) => isNumeric(earlier));

/** Whether it gives one value, such as a button's text, where the earlier ones or their new place vary. */
export function givesConstant(live: LiveValues, choice: Choice | undefined): boolean {
  const { known, everywhere } = live;
  const varied = [known.map(({ earlier }) => earlier), choice?.best.values ?? []];
  const fewest = choice && !wasNumeric(live) ? 2 : FEWEST_FOR_CONSTANT;
  return (
    everywhere.length >= fewest &&
    distinctValues(everywhere).length === 1 &&
    varied.some((values) => distinctValues(values).length > 1)
  );
}

async function elementsOf(field: Field, root: SearchRoot): Promise<Element[]> {
  const matches = await root.page.matchesOf(withoutDefault(field), root);
  const elements = matches.flatMap(({ match }) => elementOf(match) ?? []);
  return optionsOf(field).all ? elements : elements.slice(0, 1);
}

const liesAmong = (elements: Element[], others: Element[]) => {
  const paths = new Set(others.map(templatePathOf));
  return elements.length > 0 && elements.every((element) => paths.has(templatePathOf(element)));
};

/** Whether it reads the place that it read on the saved page, or one like that of the earlier value, as in a feed. */
async function keepsItsPlace({ field }: ScrapedField, { root, saved }: FieldSample, { best }: Choice) {
  const now = await elementsOf(field, root);
  if (saved && liesAmong(now, await elementsOf(field, saved))) return true;
  return liesAmong(now, await elementsOf(best.field, root));
}

/** Whether the page's own data gives today's value under the field's name, or its place has that name. */
async function supportOf(scrapedField: ScrapedField, { root, now }: LiveValues['known'][number]) {
  const { current } = await currentLocationsOf(scrapedField, { root, earlier: now });
  const named = current.filter((location) => ownNameScoreOf(location, scrapedField) >= SYNONYM);
  const [element] = await elementsOf(scrapedField.field, root);
  const isList = Array.isArray(now);
  return {
    isNamed: element !== undefined && ownNameScoreOf({ value: now, element }, scrapedField) >= SYNONYM,
    isInData: !isList && named.some((location) => /^(?:structured|head)$/.test(kindOf(location))),
  };
}

/** Whether the old selector now reads something else, given that the best candidate has the earlier values. */
export async function hasSlipped(scrapedField: ScrapedField, live: LiveValues, choice: Choice): Promise<boolean> {
  const changed = live.known.filter(({ now, earlier }) => hasValue(now) && scrapedField.fit(now, earlier) < RESTYLED);
  const [sample] = changed;
  if (!sample) return false;
  const keepsPlace = await keepsItsPlace(scrapedField, sample, choice);
  if (givesConstant(live, choice) && (!keepsPlace || live.everywhere.length >= FEWEST_FOR_CONSTANT)) return true;
  // Figures and links change all the time, and a page often keeps the last ones.
  if (wasNumeric(live) || optionsOf(scrapedField.field).type === 'url') return false;
  if (distinctValues(changed.map(({ earlier }) => earlier)).length >= ENOUGH_CHANGED_TEXTS && !keepsPlace) return true;
  const { isNamed, isInData } = await supportOf(scrapedField, sample);
  if (keepsPlace || isInData) return false;
  const fitNow = scrapedField.fit(sample.now, sample.earlier);
  const places = [choice.best, ...choice.witnesses].filter(
    ({ values }) => scrapedField.fit(values[sample.at], sample.earlier) > fitNow,
  );
  if (!places.some(({ nameScore }) => nameScore >= SYNONYM)) return false;
  const isShown = places.some(({ location }) => kindOf(location) === 'shown');
  // Data for machines may lag behind an edit, so alone it outweighs neither a like value nor a place with the field's name.
  if (!isNamed) return isShown || fitNow < RELATED;
  return isShown && (Array.isArray(sample.now) || places.length > 1);
}
