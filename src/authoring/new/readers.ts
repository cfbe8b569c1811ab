// Offers the `product` and `article` sources for an example that they give.
import { toText } from '../../core/json.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { likeness, SYNONYM } from '../infer/names.ts';
import { type ParsedPage, valuesOf } from '../infer/page.ts';
import type { FieldCandidate } from './candidates.ts';
import { type Example, matchersOf, squeezed } from './examples.ts';

/** These sources weigh several parts of a page and outlast its design, so they cost less than most selectors. */
const PRODUCT_COST = 0;
const ARTICLE_COST = 0.4;
/** A selector cannot tell a sale's price from the former one, where the example's page has no sale. */
const PRICE_COST = -0.6;
/** Every page has a title, and a heading says as much in fewer words. */
const TITLE_COST = 1;
/** Nobody types a whole article, but an element that holds just the example and has the field's name is what was meant. */
const PART_OF_TEXT_COST = 1.1;
/** `availability` says `InStock`. Whoever typed `In stock` means the page's own words, if it shows them. */
const OTHER_WORDING_COST = 3;
const SHORTEST_PART_OF_TEXT = 20;

/** Each source, with the words of the names that it is offered for. */
const READERS: [words: string, field: FieldOptions][] = [
  ['name', { product: 'name' }],
  ['price', { product: 'price' }],
  ['currency', { product: 'currency' }],
  ['sku', { product: 'sku' }],
  ['gtin ean upc isbn barcode sku', { product: 'gtin' }],
  ['brand', { product: 'brand' }],
  ['availability stock', { product: 'availability' }],
  ['image', { product: 'image' }],
  ['title', { article: 'title' }],
  ['author', { article: 'author' }],
  ['published', { article: 'published' }],
  ['text article', { article: 'text' }],
];

/** Words that make a field something else than what the source gives, though the two may be equal on one page. */
const OTHER_MEANING = 'old was former original list regular unit member shipping updated modified end seller';

function costOf({ product, article }: FieldOptions): number {
  if (product) return product === 'price' ? PRICE_COST : PRODUCT_COST;
  return article === 'title' ? TITLE_COST : ARTICLE_COST;
}

export async function readerCandidates(example: Example, page: ParsedPage): Promise<FieldCandidate[]> {
  if (page.body.kind !== 'html' || likeness(example.name, OTHER_MEANING) > SYNONYM) return [];
  const [matcher] = matchersOf(example, page);
  const candidates: FieldCandidate[] = [];
  for (const [words, field] of READERS) {
    if (likeness(example.name, words) === 0) continue;
    const [value] = await valuesOf(field, [page.whole]);
    const part = squeezed(example.values[0]);
    const isReworded = field.product === 'availability' && value !== example.values[0].trim();
    if (matcher.is(value)) candidates.push({ field, cost: isReworded ? OTHER_WORDING_COST : costOf(field) });
    else if (field.article === 'text' && part.length >= SHORTEST_PART_OF_TEXT && squeezed(toText(value)).includes(part))
      candidates.push({ field, cost: PART_OF_TEXT_COST });
  }
  return candidates;
}
