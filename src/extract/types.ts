// The types that extraction shares with the engine: a page going in, and rows and links coming out.

import type { Item, ItemShape, Tally } from '../core/item.ts';
import type { PageClues } from '../core/observations.ts';
import type { DropReason, SkipReason } from '../core/reasons.ts';
import type { FoundRequest, PageRequest } from '../core/request.ts';
import type { HttpResponse, ResponseHead } from '../core/response.ts';
import type { PageBody } from '../documents/body.ts';

/** What the engine knows of a rule. */
export interface RulePlan {
  index: number;
  /** Its `name`, or `rule 2` for the second if it has none. */
  label: string;
  /** False for every URL if the rule is reached by name only. */
  matches(url: string): boolean;
  /** It does nothing with a page, so its URLs are not fetched. */
  denies: boolean;
  priority: number;
  /** The fields of `scrape`, in order. */
  fields: string[];
  /** Those of them that are in no output. */
  internalFields: string[];
  /** The fields that a row gains by being carried to this rule and on from it. */
  carriedFields: string[];
  /** Whether a row can be carried to this rule. */
  receivesCarry: boolean;
  /** It has `follow`; it has a `paginate` that makes requests. */
  followsLinks: boolean;
  paginates: boolean;
  /** It pages by counting up, so a page that does not exist is the end of its list. */
  countsPages: boolean;
}

/** A fetched page, ready to be extracted. */
export interface PageInput {
  request: PageRequest;
  response: HttpResponse;
  /** Milliseconds since 1970. */
  fetchedAt: number;
  /** The result is to have `clues`, which take a second look at the page. */
  inspect?: boolean;
  /** The response's body, if it has been parsed already. It cannot be sent to a thread. */
  parsed?: PageBody;
}

/** The fields of one match of `each`, or of a page without it, before `carry` joins them into an item. */
export interface Row {
  item: Item;
  /** A `required` field that has no value. The row's item is dropped. */
  missing?: string;
  /** One entry for each follow entry that carries this row: its request, or only its rule if it gave no URL. */
  carry?: (FoundRequest | { url?: undefined; rule?: number })[];
}

/** A match of `each`, or the page without it, in a list that the browser moves through. Its strings are hashes. */
export interface ViewEntry {
  text: string;
  /** Of its text, and what its fields took from it. */
  key: string;
  /** Without `each`: of each value that the fields took. */
  values?: string[];
  /** The fields that are to hold its place in the whole list. */
  rankFields?: string[] | undefined;
  /** How many of the page's rows it gave. */
  rows: number;
}

/** All that one page gives. It is plain data. Field names in it are dotted paths. */
export interface PageResult {
  rows: Row[];
  /** Plain links: absolute http(s) URLs without fragments, each once, whose URL picks the rule. */
  links: string[];
  /** Links with request keys or a row. Carried rows have theirs in `rows`. */
  requests?: FoundRequest[];
  next?: FoundRequest;
  /** For `paginate.click` and `paginate.scroll`, until the views of the list have been joined. */
  entries?: ViewEntry[];
  /** The browser got further in the list. */
  hasPaged?: true;
  /** Why the list that this page belongs to may have more than will be read. */
  doubt?: string;
  /** What may be wrong with the way that the body was read. Each sentence goes on from the page's URL. */
  cautions?: string[];
  /** A hash of the page's text, if it has links to follow. By it a page is known at another address. */
  digest?: string;
  /** Where `Refresh` or a meta refresh leads within a second. It is followed like a redirect. */
  refresh?: string;
  /** The page's `<link rel=canonical>`, if a `canonicalize` entry asks for it. */
  canonical?: string;
  /** The page matches `login.expired`. */
  loggedOut?: true;
  stats?: Item;
  /** Links left out, by reason. */
  skipped?: Tally<SkipReason>;
  /** Rows left out, by reason. */
  dropped?: Tally<DropReason>;
  /** Fields whose source found nothing on this page, in whichever row. `each` itself is named `(each)`. */
  missed?: string[];
  /** For each field, how many values could not be read as its type. */
  unreadable?: Tally;
  /** Number fields in which a separator was guessed to group thousands. */
  guessed?: string[];
  clues?: PageClues;
}

/** Why a field came out as it did, in sentences such as "`h2` found nothing". They quote the page. */
export interface FieldTrace {
  /** A dotted path, or `(each)`, `(follow)`, `(next)` or `(cursor)`. */
  field: string;
  /** The index of the row. Absent for what is read once for the page. */
  row?: number;
  notes: string[];
}

/** A spider's rules, compiled. */
export interface ExtractionPlan {
  rules: RulePlan[];
  /** The kinds of item that the rules give, before the pipeline. */
  shapes: ItemShape[];
  /** The names under the rules' `stats`. */
  statNames: string[];
  /** False if the headers show a binary body, and the rule asks neither for JSON nor for the file in a zip. */
  needsBody(request: PageRequest, head: ResponseHead): boolean;
  /** Pure, with no I/O. Throws a PageError for a page that can't be read. */
  extract(page: PageInput): PageResult;
  /** Like `extract`, with a trace for each field about which there is something to say. */
  trace(page: PageInput): { result: PageResult; traces: FieldTrace[] };
}
