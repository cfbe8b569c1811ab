// Reads what a page's meta tags and scripts say of its product.

import type { PageBody } from '../../../documents/body.ts';
import { memoized } from '../../../documents/memoized.ts';
import { filterBelow } from '../../../documents/nodes.ts';
import { resolveUrl } from '../../../documents/resolve.ts';
import { rawTextOf } from '../../../documents/text.ts';
import { isJsonLd } from '../json-ld.ts';
import { metaValues } from '../meta.ts';
import { availabilityIn } from './availability.ts';
import { type Fact, fact, type ProductFacts } from './facts.ts';
import { currencyCode, statedPrice } from './money.ts';
import { gtinIn } from './structured-product.ts';

const SCRIPT_PRICE =
  /["']?\b(?:(?:product|sale|final|current|unit|item)_?)?price(?:_?amount)?["']?\s*[:=]\s*["']?(\d+(?:\.\d+)?)["']?\s*[,;}\n]/gi;
const SCRIPT_SKU = /["']?\b(?:product_?)?(?:sku|(?:article|item)_?number)["']?\s*[:=]\s*["']([\w./-]{3,40})["']/gi;
const SCRIPT_ID =
  /["']?\b(?:product_?(?:id|code)|ecomm_prodid)["']?\s*[:=]\s*\[?["']?([\w-]{0,30}\d[\w-]{0,30})["']?\s*[,;}\]\n]/gi;
const SCRIPT_CURRENCY = /["']?\b(?:price_?)?currency(?:_?code)?["']?\s*[:=]\s*["']([A-Z]{3})["']/gi;
const MOST_SCRIPT_VALUES = 200;

function readTags(body: PageBody): ProductFacts {
  function first<Value>(names: string, read: (text: string) => Value | undefined): Fact<Value> | undefined {
    for (const name of names.split(' ')) {
      const [content] = metaValues(body, name);
      const found = content === undefined ? undefined : fact(read(content), `the meta tag \`${name}\``);
      if (found) return found;
    }
    return undefined;
  }
  return {
    description: first('og:description description', String),
    price: first('product:sale_price:amount product:price:amount og:price:amount product:price', statedPrice),
    currency: first('product:price:currency og:price:currency priceCurrency', currencyCode),
    availability: first('product:availability og:availability', availabilityIn),
    sku: first('product:retailer_item_id product:retailer_part_no product:sku', String),
    gtin: first('product:ean product:gtin product:upc og:upc', gtinIn),
    brand: first('product:brand og:brand', String),
    image: first('og:image twitter:image', (url) => resolveUrl(url, body)),
  };
}

export const taggedProduct = memoized(readTags);

/** The distinct values of each kind. A script may speak of any product, so they count only where they agree. */
export interface ScriptValues {
  prices: number[];
  /** The one price, if it is written with decimals. A whole number may be in cents. */
  onlyPrice: number | undefined;
  skus: string[];
  ids: string[];
  currencies: string[];
}

export function scriptValues(body: PageBody): ScriptValues {
  const scripts = filterBelow(body.tree, (element) => element.name === 'script' && !isJsonLd(element)).map(rawTextOf);
  function valuesOf(pattern: RegExp): string[] {
    const values = new Set<string>();
    for (const script of scripts) {
      for (const [, value = ''] of script.matchAll(pattern))
        if (values.add(value).size >= MOST_SCRIPT_VALUES) return [...values];
    }
    return [...values];
  }
  const written = valuesOf(SCRIPT_PRICE).filter((price) => Number(price) > 0);
  const prices = [...new Set(written.map(Number))];
  return {
    prices,
    onlyPrice: prices.length === 1 && written.some((price) => price.includes('.')) ? prices[0] : undefined,
    skus: valuesOf(SCRIPT_SKU),
    ids: valuesOf(SCRIPT_ID),
    currencies: valuesOf(SCRIPT_CURRENCY).flatMap((code) => currencyCode(code) ?? []),
  };
}
