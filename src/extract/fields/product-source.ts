// The `product` source: a part of the page's product, or with `all` the products themselves.
import type { ColumnType } from '../../core/item.ts';
import { isObject, type JsonObject } from '../../core/json.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import type { ProductFacts } from '../readers/product/facts.ts';
import { type Find, NOTHING } from './find.ts';
import { isNode } from './page-context.ts';

type ProductKey = NonNullable<FieldOptions['product']>;

export const PRODUCT_TYPES: Record<ProductKey, ColumnType> = {
  name: 'string',
  price: 'number',
  currency: 'string',
  sku: 'string',
  gtin: 'string',
  brand: 'string',
  availability: 'string',
  image: 'url',
  all: 'json',
};

const KEYS = [
  'name',
  'price',
  'currency',
  'sku',
  'gtin',
  'brand',
  'availability',
  'image',
  'url',
  'description',
] as const;

/** So that `product` in a row of `each: { product: all }` reads that row's product. */
const factsOfRow = new WeakMap<object, ProductFacts>();

function rowOf(facts: ProductFacts): JsonObject {
  const row = Object.fromEntries(KEYS.map((key) => [key, facts[key]?.value ?? null]));
  factsOfRow.set(row, facts);
  return row;
}

export async function productSource(part: ProductKey, path: string): Promise<Find> {
  const { productsOf } = await import('../readers/product/product.ts');
  if (part === 'all') {
    return (_scope, { body, tracer }) => {
      const { all } = productsOf(body);
      if (all.length === 0) tracer?.note(path, 'the page offers no product of its own');
      return all.map(rowOf);
    };
  }
  return (scope, { body, tracer }) => {
    const row = !isNode(scope) && isObject(scope) ? factsOfRow.get(scope) : undefined;
    const product = row ?? productsOf(body).main;
    const found = product?.[part];
    if (found) tracer?.note(path, `from ${found.from}`);
    else
      tracer?.note(path, product ? `the page gives no ${part} for its product` : 'the page is not about one product');
    return found ? [found.value] : NOTHING;
  };
}
