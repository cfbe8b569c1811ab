// What is known of a product, each value with the place on the page that it came from.
import type { FieldOptions } from '../../../spec/spider.generated.ts';

export type ProductPart = Exclude<NonNullable<FieldOptions['product']>, 'all'>;

export interface Fact<Value> {
  value: Value;
  /** For `crawl try`, such as "the meta tag `og:price:amount`". */
  from: string;
}

export type ProductFacts = {
  [Part in Exclude<ProductPart, 'price'> | 'url' | 'description']?: Fact<string> | undefined;
} & { price?: Fact<number> | undefined };

export function fact<Value>(value: Value | undefined, from: string): Fact<Value> | undefined {
  return value === undefined || value === '' ? undefined : { value, from };
}
