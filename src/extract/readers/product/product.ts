// Decides which products a page offers, and weighs what its markup, scripts and text say of them.

import type { PageBody } from '../../../documents/body.ts';
import { memoized } from '../../../documents/memoized.ts';
import { resolveUrl } from '../../../documents/resolve.ts';
import { declared } from '../article/declared.ts';
import { layoutOf } from '../article/layout.ts';
import { metaValues } from '../meta.ts';
import { comparable } from '../word-lists.ts';
import { canBeBought } from './availability.ts';
import { type Fact, fact, type ProductFacts } from './facts.ts';
import { checkedPrice, RIVAL_MARGIN, SCRIPT, SHOWN, undeclaredPrice } from './price.ts';
import { productAreaOf } from './product-area.ts';
import { type ShownDetails, shownDetails } from './shown-details.ts';
import { type ShownPrice, shownPrices } from './shown-price.ts';
import { type StructuredProduct, structuredProducts } from './structured-product.ts';
import { type ScriptValues, scriptValues, taggedProduct } from './tagged-product.ts';

export interface PageProducts {
  /** The product that the page is about. */
  main: ProductFacts | undefined;
  /** That one; or else the products that the page describes and that have no page of their own. */
  all: ProductFacts[];
}

/** With no markup to say that the page is a product's, the price must be this convincing. */
const LEAST_SCORE_UNMARKED = 0.5;
const LEAST_SCORE_SOLD_OUT = 2;
/** With more buttons that buy, and no markup, the page is a list unless one price stands out. */
const MOST_BUTTONS = 3;
/** With this many cards, and nothing for sale outside them, the page is a category. */
const LEAST_CARDS = 2;
const ADDRESS = "the page's address";

const only = <Value>(values: Value[]) => (values.length === 1 ? values[0] : undefined);
const pathOf = (url: string) => URL.parse(url)?.pathname.replace(/\/$/, '');

function canonicalOf(body: PageBody): string {
  const link = body.linking.find(({ name, attribs }) => name === 'link' && attribs.rel === 'canonical');
  const href = link?.attribs.href ?? metaValues(body, 'og:url')[0];
  const url = href && resolveUrl(href, body);
  // Some shops name their home page as every page's canonical one.
  return url && pathOf(url) ? url : body.response.url;
}

/** Its name and the page's title are the same, or one is at least half of the other. */
function isNamedAsPage({ name }: ProductFacts, body: PageBody): boolean {
  const texts = [name?.value ?? '', layoutOf(body).headline.text ?? ''].map(comparable);
  const [shorter = '', longer = ''] = texts.sort((one, other) => one.length - other.length);
  return shorter !== '' && shorter.length >= longer.length / 2 && longer.includes(shorter);
}

/** A bare name with a rating is markup for search engines, and no product. */
const isOnSale = ({ price, availability, sku, gtin, brand }: ProductFacts) =>
  [price, availability, sku, gtin, brand].some(Boolean);

/** Those of the described products that are the page's own. One product is often described twice. */
function ownProducts(products: StructuredProduct[], body: PageBody, isHere: (product: ProductFacts) => boolean) {
  const title = comparable(layoutOf(body).headline.text ?? '');
  const alike = products.filter((product) => isNamedAsPage(product, body));
  const exact = alike.filter(({ name }) => comparable(name?.value ?? '') === title);
  const named = exact.length > 0 ? exact : alike;
  const local = products.filter(isHere);
  if (named.length > 0) return named.some(isHere) ? named.filter(isHere) : named.slice(0, 1);
  const isOneProduct = (some: ProductFacts[]) => new Set(some.flatMap(({ name }) => name?.value ?? [])).size <= 1;
  if (local.length > 0) return isOneProduct(local) ? local : [];
  return isOneProduct(products) && isMarkedAsProduct(body) ? products : [];
}

function merged(products: StructuredProduct[]): StructuredProduct {
  const entries = products.toReversed().flatMap((product) => Object.entries(product));
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Marketplaces have no SKUs, and know an offer by the long number in its address. */
function idInAddress(url: string, { ids }: ScriptValues): Fact<string> | undefined {
  const parts = pathOf(url)?.split(/[^\w]|_/) ?? [];
  const id =
    only(ids.filter((id) => id.length > 3 && parts.includes(id))) ??
    only(parts.filter((part) => /^\d{9,}$/.test(part)));
  return fact(id, ADDRESS);
}

function isMarkedAsProduct(body: PageBody): boolean {
  return /^(?:og:)?product(?:\.item)?$/i.test(metaValues(body, 'og:type')[0] ?? '');
}

function looksLikeProduct(shown: ShownPrice[], details: ShownDetails | undefined): boolean {
  if (!details) return false;
  const [best, ...others] = shown.filter(({ isFormer }) => !isFormer);
  const hasPrice = best !== undefined && best.score >= LEAST_SCORE_UNMARKED;
  const standsOut =
    hasPrice && others.every(({ value, score }) => value === best.value || score < best.score - RIVAL_MARGIN);
  const isOffered = details.buttons.length > 0 || details.availability !== undefined;
  const isForSale = details.buttons.length > MOST_BUTTONS ? standsOut : isOffered;
  const signs = [hasPrice, isForSale, details.sku !== undefined];
  return signs.filter(Boolean).length >= 2;
}

function sellsAtTaggedPrice(body: PageBody): boolean {
  const { price } = taggedProduct(body);
  const area = price && productAreaOf(body);
  if (!area) return false;
  const shown = shownPrices(area).filter(({ value }) => value === price.value);
  return shown.length > 0 && looksLikeProduct(shown, shownDetails(area));
}

function mainProduct(body: PageBody, own: StructuredProduct[], isList: boolean, url: string): ProductFacts | undefined {
  const { otherCode, offerPrices = [], isRange, ...stated } = merged(own);
  const tagged = taggedProduct(body);
  const area = productAreaOf(body);
  const shown = area ? shownPrices(area) : [];
  const details = area && shownDetails(area);
  const isProduct =
    own.some(isOnSale) ||
    tagged.price !== undefined ||
    isMarkedAsProduct(body) ||
    (!isList && looksLikeProduct(shown, details));
  // Categories too are marked as products, with the range of their prices.
  const declaresOne = stated.sku ?? stated.gtin ?? tagged.price ?? (isRange ? undefined : stated.price);
  const showsOne = details?.sku ?? details?.availability ?? shown.find(({ score }) => score >= LEAST_SCORE_UNMARKED);
  const isCategory = (area?.cards ?? 0) >= LEAST_CARDS && !declaresOne && !showsOne;
  if (!isProduct || isCategory) return undefined;

  let values: ScriptValues | undefined;
  const scripts = () => (values ??= scriptValues(body));
  const availability = stated.availability ?? tagged.availability ?? details?.availability;
  // Where a product cannot be bought, the prices that stand near it without a name are those of others.
  const usable = canBeBought(availability?.value) ? shown : shown.filter(({ score }) => score >= LEAST_SCORE_SOLD_OUT);
  const declaredPrice = stated.price ?? tagged.price;
  const price = declaredPrice ? checkedPrice(declaredPrice, offerPrices, usable) : undeclaredPrice(usable, scripts());
  const sign = shown.find(({ value, currency }) => value === price?.value && currency)?.currency;
  return {
    url: stated.url ?? fact(url, ADDRESS),
    name: stated.name ?? fact(layoutOf(body).headline.text ?? undefined, "the page's title"),
    description: stated.description ?? tagged.description,
    price,
    currency: stated.currency ?? tagged.currency ?? fact(sign, SHOWN) ?? fact(only(scripts().currencies), SCRIPT),
    sku:
      stated.sku ??
      details?.sku ??
      tagged.sku ??
      fact(only(scripts().skus), SCRIPT) ??
      details?.id ??
      idInAddress(url, scripts()) ??
      fact(only(scripts().ids), SCRIPT) ??
      otherCode,
    gtin: stated.gtin ?? tagged.gtin ?? details?.gtin,
    brand: stated.brand ?? tagged.brand ?? details?.brand,
    availability,
    image: stated.image ?? tagged.image,
  };
}

function find(body: PageBody): PageProducts {
  if (body.kind !== 'html') return { main: undefined, all: [] };
  const products = structuredProducts(body);
  const url = canonicalOf(body);
  const paths = [pathOf(url), pathOf(body.response.url)];
  const isHere = (product: ProductFacts) => product.url === undefined || paths.includes(pathOf(product.url.value));
  const own = ownProducts(products, body, isHere);
  // Papers describe their subscription as a product, and some shops describe every page as an article.
  const isWriting = '@type' in declared(body) || '@type' in declared(body, ['Recipe']);
  const isPriced = () => own.some((one) => one.price && isNamedAsPage(one, body)) || sellsAtTaggedPrice(body);
  if (isWriting && !isPriced()) return { main: undefined, all: [] };
  const main = mainProduct(body, own, products.length > 1, url);
  if (main) return { main, all: [main] };
  const local = products
    .filter((product) => isHere(product) && isOnSale(product) && !own.includes(product))
    .map(({ otherCode: _code, offerPrices: _prices, isRange: _isRange, ...product }) => product);
  return { main, all: local.map((product) => ({ ...product, url: product.url ?? fact(url, ADDRESS) })) };
}

export const productsOf = memoized(find);
