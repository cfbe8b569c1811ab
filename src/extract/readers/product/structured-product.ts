// Reads the schema.org products that a page describes, with their offers and variants.
import { decodeHTML } from 'entities/decode';
import { isObject, type Json, type JsonObject, toText } from '../../../core/json.ts';
import { type PageBody, parseHtml } from '../../../documents/body.ts';
import { resolveUrl } from '../../../documents/resolve.ts';
import { textOf } from '../../../documents/text.ts';
import { DEFAULTS } from '../../../spec/defaults.generated.ts';
import { structuredData } from '../structured.ts';
import { availabilityIn, bestAvailability, canBeBought } from './availability.ts';
import { type Fact, fact, type ProductFacts } from './facts.ts';
import { currencyCode, statedPrice } from './money.ts';

const PRODUCT_TYPES = [
  'Product',
  'ProductGroup',
  'IndividualProduct',
  'ProductModel',
  'SomeProducts',
  'Car',
  'Vehicle',
];
const GTIN_KEYS = ['gtin', 'gtin13', 'gtin12', 'gtin14', 'gtin8', 'isbn', 'ean'];
/** Products under these keys are other products, or this one's variants. */
const NESTING_KEYS = [
  'isRelatedTo',
  'isSimilarTo',
  'isAccessoryOrSparePartFor',
  'isConsumableFor',
  'hasVariant',
  'model',
];
const FORMER_PRICE_TYPE = /Strikethrough|ListPrice|MSRP|SRP|MinimumAdvertised/i;
/** What templates write for a code that they lack. */
const NO_CODE = /^(?:n\/?a|null|none|undefined|0|-*)$/i;
const MOST_PRODUCTS = 1000;
const FROM = 'the structured data';

export interface StructuredProduct extends ProductFacts {
  /** Codes that are the SKU only if the page gives no better one. */
  otherCode?: Fact<string> | undefined;
  /** Of all the offers that can be taken up. */
  offerPrices?: number[];
  /** Its price is the lowest of a range. */
  isRange?: boolean;
}

const objectsIn = (value: Json | undefined) => [value].flat(2).filter(isObject);

/** The first text of a value, which may be a list, or an object with one of these keys. */
function textIn(value: Json | undefined, keys = ['name']): string | undefined {
  if (Array.isArray(value)) return value.map((entry) => textIn(entry, keys)).find(Boolean);
  if (isObject(value)) return keys.map((key) => textIn(value[key])).find(Boolean);
  if (value === undefined || value === null || typeof value === 'boolean') return undefined;
  return toText(value).replace(/\s+/g, ' ').trim() || undefined;
}

const withoutMarkup = (text: string | undefined) =>
  text?.includes('<') ? textOf(parseHtml(text, DEFAULTS.limits.nesting)) : text && decodeHTML(text);

export const gtinIn = (text: string | undefined): string | undefined =>
  /^(?!0+$)(?:\d{8}|\d{12,14})$/.exec(text?.replace(/[ -]/g, '') ?? '')?.[0];

/** A `productID` may name its kind, as in `sku:A12`. */
function codeIn(value: Json | undefined): string | undefined {
  const code = textIn(value, ['value'])?.replace(/^(?:sku|mpn|id) ?[:#] ?/i, '') ?? '';
  return NO_CODE.test(code) ? undefined : code;
}

function priceOf(offer: JsonObject): number | undefined {
  const specifications = objectsIn(offer.priceSpecification).filter(
    ({ priceType, validForMemberTier }) => !FORMER_PRICE_TYPE.test(textIn(priceType) ?? '') && !validForMemberTier,
  );
  const written = [offer.price, offer.lowPrice, ...specifications.map(({ price }) => price)];
  return written.map((price) => statedPrice(textIn(price) ?? '')).find(Boolean);
}

function currencyOf(offer: JsonObject): string | undefined {
  const holders = [offer, ...objectsIn(offer.priceSpecification)];
  return holders.map(({ priceCurrency }) => currencyCode(textIn(priceCurrency) ?? '')).find(Boolean);
}

const stateOf = (offer: JsonObject) => availabilityIn(textIn(offer.availability, ['@id', 'name']) ?? '');

function read(product: JsonObject, body: PageBody): StructuredProduct {
  const variants = objectsIn(product.hasVariant);
  const direct = [product, ...variants].flatMap(({ offers }) => objectsIn(offers));
  // Some pages put an offer's keys on the product itself.
  const offers = [...direct.flatMap((offer) => [offer, ...objectsIn(offer.offers)]), product];
  const priced = offers.filter((offer) => priceOf(offer) !== undefined);
  const absolute = (url: string | undefined) => url && resolveUrl(url, body);
  const available = priced.filter((candidate) => canBeBought(stateOf(candidate)));
  // An address such as `?variant=2` chooses one of the offers.
  const { url: address } = body.response;
  const addressed = address.includes('?') ? priced.filter(({ url }) => absolute(textIn(url)) === address) : [];
  const chosen = addressed.length === 1 ? addressed[0] : undefined;
  const offer = chosen ?? available[0] ?? priced[0];
  const variant = variants.find(({ offers }) => offer && objectsIn(offers).includes(offer));
  const holders = (chosen ? [chosen, variant, product] : [product, offer ?? direct[0], variant]).filter(isObject);
  const first = (find: (holder: JsonObject) => string | undefined) => fact(holders.map(find).find(Boolean), FROM);
  const productId = codeIn(product.productID ?? product.productId ?? product.productGroupID);
  return {
    name: fact(withoutMarkup(textIn(product.name)), FROM),
    description: fact(withoutMarkup(textIn(product.description)), FROM),
    url: first(({ url }) => absolute(textIn(url))),
    price: fact(offer && priceOf(offer), FROM),
    currency: fact([offer, ...offers].filter(isObject).map(currencyOf).find(Boolean), FROM),
    availability: fact((chosen && stateOf(chosen)) ?? bestAvailability(offers.map(stateOf)), FROM),
    sku: first(({ sku }) => codeIn(sku)) ?? fact(productId && /^[^\s:]+$/.exec(productId)?.[0], FROM),
    offerPrices: chosen ? [] : available.flatMap((candidate) => priceOf(candidate) ?? []),
    isRange: offer !== undefined && offer.price === undefined && offer.lowPrice !== undefined,
    otherCode: first(({ mpn }) => codeIn(mpn)),
    gtin: first((holder) => GTIN_KEYS.map((key) => gtinIn(textIn(holder[key]))).find(Boolean)),
    brand: first(({ brand, manufacturer }) => withoutMarkup(textIn(brand) ?? textIn(manufacturer))),
    image: first(({ image }) => absolute(textIn(image, ['contentUrl', 'url']))),
  };
}

/** In the page's order, without those that only stand inside another as its variants or its relations. */
export function structuredProducts(body: PageBody): StructuredProduct[] {
  const products = structuredData(body, PRODUCT_TYPES).filter(isObject).slice(0, MOST_PRODUCTS);
  const identity = ({ name, sku, url }: JsonObject) => toText([name ?? null, sku ?? null, url ?? null]);
  const nested = new Set(
    products.flatMap((product) => NESTING_KEYS.flatMap((key) => objectsIn(product[key]))).map(identity),
  );
  const hasNested = (product: JsonObject) => NESTING_KEYS.some((key) => objectsIn(product[key]).length > 0);
  return products
    .filter((product) => hasNested(product) || !nested.has(identity(product)))
    .map((product) => read(product, body));
}
