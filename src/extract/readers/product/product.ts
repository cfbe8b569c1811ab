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

/** A shown price with a lower score is too far from the name, or too bare, to be trusted alone. */
const LEAST_SCORE = -1;
/** With no markup to say that the page is a product's, the price must be this convincing. */
const LEAST_SCORE_UNMARKED = 0.5;
const LEAST_SCORE_SOLD_OUT = 2;
/** What a shown price gains if a script has it too. */
const IN_SCRIPT = 0.5;
/** Prices whose scores are this close are rivals. */
const RIVAL_MARGIN = 2;
/** With more buttons that buy, and no markup, the page is a list unless one price stands out. */
const MOST_BUTTONS = 3;
const SHOWN = 'the price shown beside its name';
const SCRIPT = "the page's scripts";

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

/** Markup often keeps the list price when a sale begins. It gives way only if the page shows it struck out. */
function priceOf(
  stated: Fact<number> | undefined,
  offered: number[],
  shown: ShownPrice[],
  scripts: () => ScriptValues,
) {
  const current = shown.filter(({ isFormer, score }) => !isFormer && score >= LEAST_SCORE);
  const rivals = current.filter(({ score }) => score >= (current[0]?.score ?? 0) - RIVAL_MARGIN);
  if (stated) {
    // Of the prices of several offers, the page shows the one that it means.
    const [likeliest] = rivals;
    if (likeliest && offered.includes(likeliest.value)) return { ...stated, value: likeliest.value };
    const isStruck = shown.some(({ isFormer, value }) => isFormer && value === stated.value);
    const lower = rivals.find(({ value }) => value < stated.value);
    const isAsked = rivals.some(({ value }) => value === stated.value);
    return isStruck && lower && !isAsked
      ? fact(lower.value, `${SHOWN}, since that of ${stated.from} is struck out`)
      : stated;
  }
  const scoreOf = ({ score, value }: ShownPrice) => score + (scripts().prices.includes(value) ? IN_SCRIPT : 0);
  const [best] = rivals.toSorted((one, other) => scoreOf(other) - scoreOf(one));
  return fact(best?.value, SHOWN) ?? fact(only(scripts().prices), SCRIPT);
}

/** Marketplaces have no SKUs, and know an offer by the long number in its address. */
function idInAddress(url: string, { ids }: ScriptValues): Fact<string> | undefined {
  const parts = pathOf(url)?.split(/[^\w]|_/) ?? [];
  const id =
    only(ids.filter((id) => id.length > 3 && parts.includes(id))) ??
    only(parts.filter((part) => /^\d{9,}$/.test(part)));
  return fact(id, "the page's address");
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
  const isForSale =
    details.buttons.length > MOST_BUTTONS
      ? standsOut
      : details.buttons.length > 0 || details.availability !== undefined;
  const signs = [hasPrice, isForSale, details.sku !== undefined];
  return signs.filter(Boolean).length >= 2;
}

function mainProduct(body: PageBody, own: StructuredProduct[], isList: boolean, url: string): ProductFacts | undefined {
  const { otherCode, offerPrices = [], ...stated } = merged(own);
  const tagged = taggedProduct(body);
  const area = productAreaOf(body);
  const shown = area ? shownPrices(area) : [];
  const details = area && shownDetails(area);
  const isProduct =
    own.some(isOnSale) ||
    tagged.price !== undefined ||
    isMarkedAsProduct(body) ||
    (!isList && looksLikeProduct(shown, details));
  if (!isProduct) return undefined;

  let values: ScriptValues | undefined;
  const scripts = () => (values ??= scriptValues(body));
  const availability = stated.availability ?? tagged.availability ?? details?.availability;
  // Where a product cannot be bought, the prices that stand near it without a name are those of others.
  const usable = canBeBought(availability?.value) ? shown : shown.filter(({ score }) => score >= LEAST_SCORE_SOLD_OUT);
  const price = priceOf(stated.price ?? tagged.price, offerPrices, usable, scripts);
  const sign = shown.find(({ value, currency }) => value === price?.value && currency)?.currency;
  return {
    url: stated.url ?? fact(url, "the page's address"),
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
  // Papers describe their subscription, or the article itself, as a product.
  const isArticle = '@type' in declared(body);
  if (isArticle && !own.some((product) => product.price && isNamedAsPage(product, body)))
    return { main: undefined, all: [] };
  const main = mainProduct(body, own, products.length > 1, url);
  if (main) return { main, all: [main] };
  const local = products
    .filter((product) => isHere(product) && isOnSale(product))
    .map(({ otherCode: _code, offerPrices: _prices, ...product }) => product);
  return { main, all: local.map((product) => ({ ...product, url: product.url ?? fact(url, "the page's address") })) };
}

export const productsOf = memoized(find);
