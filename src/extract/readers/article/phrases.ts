// The words with which pages, in many languages, label bylines and dates and point away from an article.
import { anyOf, holding, opening } from '../word-lists.ts';

/** Opens a line that points to other articles. */
export const POINTER = opening(`
  read (?:more|also|next), also (?:read|see), related(?: (?:articles?|posts?|stories|content|coverage)|(?= ?:)),
  more (?:on this|from|stories|news), more(?= ?:), recommended(?: for you|(?= ?:)), you (?:may|might) also (?:like|be interested),
  don.t miss, watch(?= ?:), see also(?= ?: ?\\S), up next,
  lesen sie (?:auch|hier|mehr|dazu), lies auch, auch (?:interessant|lesenswert|spannend), mehr (?:zum thema|dazu|themen|lesen),
  (?:das|dies) könnte (?:sie|dich|euch|ihnen|dir), weitere (?:artikel|themen|beiträge|meldungen), (?:ähnliche|verwandte) \\p{L}+,
  (?:zum )?weiterlesen, lese-?tipp, schon gelesen, passend (?:dazu|zum thema), zurück zu[rm],
  (?:à |a )?(?:lire|voir) (?:aussi|également), sur le même (?:sujet|thème), vous aimerez aussi,
  (?:lea|lee|leer|vea|ver|mira|mire) (?:también|más|además), (?:también )?(?:te|le) (?:puede|podría) interesar, te recomendamos,
  leia (?:também|mais), veja também, leggi anche, potrebbe interessarti, lees (?:ook|meer), zie ook, läs (?:också|mer), les også,
  (?:czytaj|zobacz|przeczytaj) (?:też|także|również|więcej), читайте (?:также|також), baca juga, 相关阅读, 関連記事`);

/** Opens a line that asks the reader to do something for the publisher, or labels the page's furniture. */
export const APPEAL = opening(`
  subscribe (?:now|to|for|here|today), sign up (?:for|to|now|here), follow (?:us|me|@?[\\p{L} ]{2,30} on (?:twitter|facebook|instagram|x)),
  like us on, share (?:this|on|via), click here (?:to|for), download (?:our|the \\p{L}+ app), support (?:us|our),
  advertisement(?! (?!scroll|continue|story|article)\\p{L}), (?:story|article) continues, continue reading, scroll (?:down|to continue), all rights reserved,
  (?:tags|tagged|filed under|posted in|category|categories)(?= ?:),
  (?:artikel|beitrag|seite) teilen, teilen(?= ?:| mit|$), folgen? (?:sie )?uns, abonnieren? (?:sie )?(?:jetzt|unseren),
  (?:anzeige|werbung)(?= ?[-–:,]|$), (?:schlagwörter|schlagworte|kategorien?)(?= ?:), alle rechte vorbehalten,
  partager (?:sur|cet), abonnez-vous, suivez-nous, publicité$, síguenos, suscríbete, publicidad$, comparte est[ea], pubblicità$, reklama$`);

/** Stands anywhere in such a line. */
export const PROMOTION = holding(`(?:our|unsere[mn]?|notre|nuestr[oa]) (?:\\S+ ){0,3}newsletters?, follow us on,
  if you (?:enjoyed|liked?) (?:reading )?this (?:post|article|story), affiliate[ -]links?, (?:diesen|den) (?:artikel|beitrag) teilen`);

/** Opens the credit of a picture. */
export const CREDIT = new RegExp(
  `^[(*]?(?:©|copyright ©|${anyOf(`(?:photos?|images?|pictures?)(?: credits?| source)?, credits?, fotos?, (?:titel|beitrags|symbol)?bild(?:er|quelle|nachweis)?,
    crédits? photos?, imagen, zdjęcie, фото`)} ?:)`,
  'iu',
);

const BY = anyOf(`by, von, par, por, door, av, af, di, od, przez`);
const WRITTEN =
  anyOf(`written, posted, published, words, story, text, reporting, article, geschrieben, verfasst, veröffentlicht,
  erstellt, gepostet, eingestellt, gespeichert, (?:ein )?(?:artikel|beitrag|gastbeitrag|kommentar|bericht), écrit, publié, rédigé, escrito, publicado, scritto`);
const AUTHOR = anyOf(
  `authors?, autor(?:in|en|a|e|\\(en\\)|[*/:]in)?, auteure?, redaktion, text, texte, texto, автор, 作者`,
);

/** Stands before an author's name. */
export const BYLINE_LABEL = new RegExp(
  String.raw`(?<!\p{L})(?:(?:${WRITTEN} )?${BY}(?: ?: ?| )|${AUTHOR} ?[:：] ?)`,
  'iu',
);
export const AUTHOR_LABEL = new RegExp(
  `^(?:${AUTHOR}|(?:about|über|more from|mehr von)(?: the| den| die)?(?: ${AUTHOR})?) `,
  'iu',
);

/** Joins the names of several authors. */
export const AND = / (?:and|und|et|y|e|en|och|og|i|&|\/) /;

/** May stand in lower case inside a name. */
export const NAME_PARTICLE = new RegExp(
  `^${anyOf('de, del, della, der, den, di, da, do, dos, du, la, las, le, los, van, von, vom, zu, ter, ten, al, el, bin')}$`,
);

/** May follow a name with nothing between. */
export const STAFF_ROLE = new RegExp(
  ` ${anyOf(`(?:staff|senior|chief|contributing) \\p{L}+, editor, reporter, correspondent,
 (?:chef)?redakteur(?:in)?, journalist(?:in|e)?`)}(?!\\p{L}).*`,
  'iu',
);

/** No person is called so: account names, and the labels around a byline. */
export const NOT_A_NAME = holding(`
  admin\\p{L}*, webmaster, user, guest, gast, anonym\\p{L}*, unknown, unbekannt, null, none, undefined, authors?, autor(?:in|en)?,
  about, all, alle, alles, more, mehr, (?:mon|tues|wednes|thurs|fri|satur|sun)day, (?:mon|diens|donners|frei|sams|sonn)tag, mittwoch,
  posted, published, updated, veröffentlicht, aktualisiert, comments?, kommentare?, share, teilen, follow, contact, kontakt, e-?mail,
  twitter, facebook, instagram, profile?, home, photos?, fotos?, agencies, agenturen, getty, gmbh, inc, ltd, llc, e\\.\\s?v`);

/** Stands before the date of a change. */
export const UPDATED =
  holding(`update[ds]?, modified, edited, revised, aktualisiert, aktualisierung, geändert, änderung, bearbeitet,
  mise? à jour, modifiée?, actualizad[oa], actualización, atualizado, aggiornato, bijgewerkt, aktualizacja, обновлено`);

/** Stands before the date of publication. */
export const PUBLISHED =
  holding(`published, posted, created, date, veröffentlicht, veröffentlichung, erstellt, erschienen, geschrieben, gepostet, publiziert,
  datum, stand, publiée?, publicad[oa], pubblicato, gepubliceerd, opublikowano, опубликовано`);
