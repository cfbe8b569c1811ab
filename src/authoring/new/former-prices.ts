// Keeps a number's field off the former prices that other rows or pages show during a sale.
import type { Element } from 'domhandler';
import { toText } from '../../core/json.ts';
import { nameSet } from '../../documents/nodes.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { shareOf } from '../infer/lists.ts';
import { ancestorsOf } from '../infer/names.ts';
import { elementsOf, type SearchRoot, valuesOf } from '../infer/page.ts';

const STRUCK_TAGS = nameSet('del s strike');
/** Text for screen readers says the former price again. */
const SPOKEN = ['.screen-reader-text', '.sr-only', '.visually-hidden'];

// Costs of reading a struck price, and the first of several numbers where the example stood alone.
const STRUCK_COST = 4;
const CROWDED_COST = 2.5;

export const isStruck = (element: Element): boolean =>
  [element, ...ancestorsOf(element)].some(({ name }) => STRUCK_TAGS.has(name));
const numbersIn = (text: string) => text.match(/\d(?:[\d.,]|\s(?=\d{3}))*/g)?.length ?? 0;

/** The field with an `exclude` for the struck parts that it meets in `others`, and the cost of what it still misreads. */
export async function withoutFormerPrices(written: FieldOptions, root: SearchRoot, others: SearchRoot[]) {
  const { type, locale: _locale, ...untyped } = written;
  const readsText = type === 'number' && typeof written.css === 'string' && !written.css.endsWith('::text');
  const unchanged = { field: written, cost: 0 };
  if (!readsText || written.attr || written.json || written.regex || written.all) return unchanged;
  const roots = [root, ...others];
  const elements = await Promise.all(roots.map(async (one) => (await elementsOf(written, one))[0]));
  const partsIn = (index: number, selectors: string[]) => {
    const element = elements[index];
    return selectors.filter((css) => element && roots[index]?.page.select(css, element).length);
  };
  // The example may be a former price itself.
  if (!elements[0] || isStruck(elements[0]) || partsIn(0, [...STRUCK_TAGS]).length > 0) return unchanged;

  const struck = roots.flatMap((_, index) => partsIn(index, [...STRUCK_TAGS]));
  const spoken =
    struck.length > 0 && partsIn(0, SPOKEN).length === 0 ? roots.flatMap((_, at) => partsIn(at, SPOKEN)) : [];
  const exclude = struck.length > 0 ? { exclude: [...new Set([...struck, ...spoken])].join(', ') } : {};
  const [own = 0, ...counts] = (await valuesOf({ ...untyped, ...exclude }, roots)).map(toText).map(numbersIn);
  // Sales are on few pages, so each counts for more than its share.
  const cost =
    STRUCK_COST * Math.sqrt(shareOf(elements.slice(1), (element) => element && isStruck(element))) +
    CROWDED_COST * Math.sqrt(shareOf(counts, (count) => count > own));
  return { field: { ...written, ...exclude }, cost };
}
