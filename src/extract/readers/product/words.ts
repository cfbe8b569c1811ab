// The words with which shops, in many languages, name and label prices, codes and stock.
import { wordPattern } from '../element-names.ts';
import { anyOf, holding, opening } from '../word-lists.ts';

export const PRICE_NAME = wordPattern('*price* *preis* prix precio prezzo preco prijs pris cena cost amount');
export const CURRENT_NAME = wordPattern(
  'current final sale special now our ourprice dealprice saleprice actual new main offer selling',
);
/** A price that is no longer asked. */
export const FORMER_NAME =
  wordPattern(`old* was before strike* struck crossed line_through compare* original previous former
  (?:list|retail|market)_price rrp msrp mrp uvp streich* barre`);
/** An amount that is not the price of the product. */
export const OTHER_AMOUNT_NAME =
  wordPattern(`*shipping* delivery versand* sav(?:e|ing|ings) discount_(?:amount|value|percent*) instal?lment*
  monthly month financ* credit leasing (?:unit|base|ground)_price per_unit ppu grundpreis coupon voucher points subtotal warranty insurance`);
/** The price of a size or a colour that is not the chosen one. */
export const VARIANT_NAME = wordPattern('swatch* variants variations options');
/** A part of the page about other products, or about none. */
export const ELSEWHERE_NAME =
  wordPattern(`*related* recommend* similar up_sell* cross_sell* also accessor* bundle* sims sponsored recently viewed
  mini_cart mini_basket cart_(?:summary|dropdown|preview) footer nav navbar menu reviews comments cookie* newsletter comparison`);

/** Stands just before an amount. */
export const FORMER_LABEL = holding(`was, before, list price, old price, original price, rrp, msrp, m\\.?r\\.?p,
  statt, uvp, vorher, bisher, ancien prix, prix (?:conseillé|de référence), au lieu de, antes, precio (?:anterior|recomendado),
  prezzo (?:consigliato|di listino), adviesprijs, старая цена, 原價, 原价, 参考価格`);
/** The price outside a sale. Shops call it so when there is no sale, too. */
export const REGULAR_NAME = wordPattern('regular');
export const REGULAR_LABEL = holding(
  'regular(?: price)?, normal(?:er)? ?preis, prix (?:habituel|normal), precio (?:normal|habitual)',
);
export const CURRENT_LABEL = holding(
  'now, sale, special, our price, jetzt, angebot\\p{L}*, soldé, promo\\p{L}*, oferta, ahora',
);
/** A price that counts only if the page has no other: that without tax, or that of a kilo or a litre. */
export const NET_NAME = wordPattern('(?:ex|excl|excluding)_(?:vat|tax) netto');
export const NET_LABEL =
  opening(`(?:ex|excl?|excluding|without|plus|zzgl|exkl|ohne|sin|br?ez)\\.? (?:\\d+ ?% )?(?:vat|tax|gst|btw|mwst|ust|iva|dph|ddv|moms),
  netto, ht, hors taxes?`);
export const PER_MEASURE =
  /^\W{0,3}(?:\/|per |pro |je |le |par ) ?\d{0,4} ?(?:k?g|kilo|[mc]?l|lit(?:re|er)|oz|lb)(?!\p{L})/iu;
export const OTHER_AMOUNT_LABEL =
  holding(`spend, save, saving, off, shipping, delivery, orders? (?:over|above), deposit,
  sparen, sparst, ersparnis, versand\\p{L}*, pfand, économisez, livraison, ahorras?, envío, risparmi, spedizione, frete, доставка, экономия`);
/** Stands just after one: an instalment, or the price of a unit of measure. */
export const RATE = new RegExp(
  `^\\W{0,3}(?:(?:/|per |a |pro |im |par |al |por |в ) ?${anyOf('mo, month, week, monat, mois, mes, mese, mês, мес(?:яц)?')}|monthly|mtl|off)(?!\\p{L})`,
  'iu',
);
export const INSTALMENTS =
  /(?:\d ?[x×]|payments? of|instal?lments? of|raten|cuotas|rate da|parcelas)(?: (?:de|of|von|à))?\W{0,3}$/iu;

export const BUY =
  opening(`add to (?:shopping )?(?:cart|bag|basket|trolley), buy(?: it)? now, buy$, order now, pre-?order,
  in den (?:warenkorb|einkaufswagen), (?:jetzt )?(?:kaufen|bestellen), ajouter au panier, acheter, (?:añadir|agregar) (?:al|a la), comprar,
  aggiungi al carrello, acquista, adicionar (?:ao|à), in (?:de |het )?winkel(?:wagen|mand)\\p{L}*, (?:dodaj )?do koszyka, (?:vložit |pridať )?do košík[ua],
  lägg i \\p{L}*korg\\p{L}*, læg i kurv, legg i handlekurv\\p{L}*, lisää ostoskoriin, adaug[aă] [iî]n co[sș], kosárba, (?:dodaj )?[vu] košaric[ou], sepete ekle,
  (?:добавить )?в корзину, купить, купити, купи, カートに入れる, 加入購物車, 加入购物车, 立即購買, 立即购买, 장바구니, 구매하기`);
export const BUY_NAME = wordPattern(
  'add_to_(?:cart|basket|bag) add_cart add_basket buy_(?:now|button|btn|box) btn_buy',
);

export const SOLD_OUT =
  opening(`(?:(?:this (?:item|product) is )?(?:currently|temporarily) )?(?:out of stock|unavailable|not available|not in stock), sold(?: ?out|$),
  (?:this (?:item|product|ad) is )?no longer available, (?:leider )?ausverkauft, (?:derzeit |zurzeit |leider )?nicht (?:mehr )?(?:verfügbar|lieferbar|vorrätig|auf lager),
  (?:actuellement )?indisponible, (?:en )?rupture de stock, épuisé, agotado, no disponible, sin stock, esaurito, (?:attualmente )?non disponibile,
  esgotado, (?:produto )?indisponível, não disponível, uitverkocht, niet (?:op voorraad|leverbaar), (?:produkt )?niedostępny, vyprodáno, vypredané,
  slutsåld, udsolgt, stoc epuizat, tükendi, нет в наличии, немає в наявності, 在庫切れ, 現在在庫切れです, 売り切れ, 缺货, 已售完, 품절`);
export const IN_STOCK =
  opening(`(?:only )?(?:\\d+ )?(?:left )?in stock(?! soon| again), available$, auf lager, (?:sofort )?(?:lieferbar|verfügbar), vorrätig, en stock, disponible$,
  disponibile$, em estoque, op voorraad, dostępny, skladem, i lager, på lager, [iî]n stoc, stokta, в наличии, в наявності, 在庫あり`);

const NUMBER = anyOf('no\\.?, nr\\.?, number, nummer, code, id, #');
/** Stands before a shop's own code for a product. */
export const SKU_LABEL = anyOf(`sku, asin, (?:item|product|article|catalog(?:ue)?|stock|style|web|ad) ?${NUMBER},
  (?:art(?:ikel)?|bestell|produkt|anzeigen?)\\.?[ -]{0,2}${NUMBER}, réf(?:érence)?\\.?(?: produit)?, ref(?:erence|erencia|erência)?\\.?,
  c[óo]d(?:igo|ice|e)?\\.?(?: (?:de |del |do )?(?:producto|produto|prodotto|articolo|produit|article|produs))?, k[oó]d (?:produktu|zboží|tovaru),
  šifra, varenummer, tuotenumero, cikkszám, ürün kodu, артикул, код(?: товара| товару)?, 商品番号, 商品編號, 商品编号, 货号, 상품번호`);
export const GTIN_LABEL = anyOf('ean(?:-?13)?, gtin, upc, isbn(?:-13)?, barcode');
export const BRAND_LABEL = anyOf(
  'brand, manufacturer, marke, hersteller, marque, marca, merk, marka, бренд, производитель',
);
