// Generated from schema/spider.schema.json by `npm run generate`. Do not edit.

/**
 * A selector, a list of selectors to try in turn, or the long form. A selector is JSONPath if it starts with `$`, XPath if it starts with `/`, `./` or `(`, and otherwise CSS.
 */
export type Field = string | string[] | FieldOptions;
/**
 * One selector, or a list in which the first that finds something wins.
 */
export type Selectors = string | string[];
/**
 * Changes that run in order.
 */
export type Transforms = TransformStep | TransformStep[];
/**
 * One change to a value. On a list, all but `join`, `compact`, `unique`, `first` and `last` apply to each entry.
 */
export type TransformStep =
  | (
      | 'lowercase'
      | 'uppercase'
      | 'trim'
      | 'digits'
      | 'url_decode'
      | 'url_encode'
      | 'base64'
      | 'base64_decode'
      | 'ascii'
      | 'slug'
      | 'strip_html'
      | 'compact'
      | 'unique'
      | 'first'
      | 'last'
    )
  | {
      /**
       * Replaces every occurrence of the first text with the second.
       *
       * @minItems 2
       * @maxItems 2
       */
      replace?: string[];
      /**
       * Replaces every match of a regex; `$1` is its first group.
       *
       * @minItems 2
       * @maxItems 2
       */
      replace_regex?: string[];
      /**
       * Splits text into a list, trims the parts and leaves out empty ones.
       */
      split?: string;
      /**
       * Joins a list into text.
       */
      join?: string;
      /**
       * Puts text in front.
       */
      prefix?: string;
      /**
       * Puts text at the end.
       */
      suffix?: string;
      /**
       * Puts zeros in front, up to this many characters.
       */
      pad?: number;
      /**
       * Multiplies a number by this, in decimal arithmetic. It may be a param's template.
       */
      multiply?: number | string;
      /**
       * Adds this to a number. It may be a param's template.
       */
      add?: number | string;
      /**
       * Rounds a number to this many decimal places, with halves away from zero.
       */
      round?: number;
      /**
       * Keeps at most this many characters.
       */
      truncate?: number;
      /**
       * Looks the value up. A value that is not listed stays as it is.
       */
      map?: {
        [k: string]: unknown;
      };
      /**
       * Looks the value up in this table of `lookups`. A value that is not listed becomes null.
       */
      lookup?: string;
    };
/**
 * Where a crawl begins.
 */
export type Start = string | StartRequest | StartFile | StartSitemap;
/**
 * A number with a unit: `ms`, `s`, `m`, `h` or `d`.
 */
export type Duration = string;
/**
 * One field name, or a list of them.
 */
export type FieldNames = string | string[];
/**
 * A number with a unit: `B`, `KB`, `MB` or `GB`. A KB is 1,024 bytes.
 */
export type Size = string;
/**
 * Where items go: a file name whose extension picks the format, or a map.
 */
export type Output =
  | string
  | FileOutput
  | FolderOutput
  | WarcOutput
  | RssOutput
  | S3Output
  | SqliteOutput
  | PostgresOutput
  | ElasticsearchOutput
  | MongodbOutput
  | WebhookOutput;
/**
 * A share from `0%` to `100%`.
 */
export type Percentage = string;
/**
 * One message to send when a run ends.
 */
export type Notice = EmailNotice | SlackNotice | WebhookNotice;

/**
 * A crawl, described as data.
 */
export interface Spider {
  /**
   * The version of the spider format.
   */
  version?: number;
  /**
   * A file in or below the spider's folder, whose keys this spider builds on. Maps merge, rules merge by `name`, `pipeline` is appended, and other lists replace.
   */
  extends?: string;
  /**
   * Names the spider and its saved state. Letters, digits, `.`, `_` and `-`, starting with a letter or digit.
   */
  name: string;
  /**
   * What the spider is for.
   */
  description?: string;
  /**
   * Names and default values for `{{ params.x }}`; `null` makes one required. Set them with `-a name=value`.
   */
  params?: {
    [k: string]: string | number | boolean | null;
  };
  /**
   * Names for `{{ secrets.x }}`. `token` is read from `CRAWL_SECRET_TOKEN`; no other variable can be reached.
   */
  secrets?: string | string[];
  /**
   * Tables for the `lookup` transform, and single values for `{{ lookups.x }}`. They are read once, in order, before the crawl.
   */
  lookups?: {
    [k: string]: UrlLookup | FileLookup;
  };
  /**
   * The domains that may be crawled, with their subdomains and any port; `"*"` is every host. The default is the hosts of the start URLs, less a leading `www.`, and where they redirect to.
   */
  allowed_domains?: string | string[];
  /**
   * Where the crawl begins.
   */
  start_urls: Start | Start[];
  /**
   * What to do with each URL. The first rule that matches wins, and a link that matches none is not fetched.
   */
  rules: Rule | Rule[];
  /**
   * Steps that run in order on every item.
   */
  pipeline?: Step | Step[];
  /**
   * Where items go. With none, they go to standard output as JSON Lines.
   */
  outputs?: Output | Output[];
  /**
   * How fast requests may start. `none` lifts the limit, but not `Crawl-delay` or `Retry-After`.
   */
  rate_limit?: 'none' | RateLimit;
  /**
   * How many requests may be under way at once. A number sets both limits.
   */
  concurrency?: number | Concurrency;
  timeout?: Duration;
  /**
   * Further attempts after a network error, a timeout, or status 408, 429, 500, 502 to 504, or 520 to 524. `0` also turns off waiting for outages.
   */
  retries?: number;
  /**
   * Obeys robots.txt (RFC 9309) and its `Crawl-delay`.
   */
  robots?: boolean;
  /**
   * Leaves links alone that are marked `nofollow`, by `rel`, a robots meta tag or `X-Robots-Tag`.
   */
  respect_nofollow?: boolean;
  /**
   * The `User-Agent` header. Its first word is the name looked up in robots.txt. The default is `spiderfile/VERSION`.
   */
  user_agent?: string;
  headers?: Headers;
  /**
   * Whether cookies are kept and sent, or a file to begin with.
   */
  cookies?: boolean | Cookies;
  auth?: Auth;
  login?: Login;
  /**
   * An `http`, `https` or `socks5` proxy URL, or a list to rotate through. Without it, `HTTP_PROXY`, `HTTPS_PROXY`, `ALL_PROXY` and `NO_PROXY` apply.
   */
  proxy?: string | string[];
  tls?: Tls;
  /**
   * Statuses besides 2xx whose pages go to the rules.
   */
  handle_status_codes?: number | number[];
  /**
   * Reads every page in this encoding, whatever it declares. A byte-order mark still wins.
   */
  encoding?: string;
  /**
   * How numbers and dates are written, for fields with no `locale` of their own.
   */
  locale?: string;
  /**
   * The IANA time zone of times that name none, for fields with no `timezone` of their own.
   */
  timezone?: string;
  limits?: Limits;
  /**
   * How long requests under way may finish after SIGINT or SIGTERM. `false` stops at once.
   */
  graceful_shutdown?: Duration | false;
  /**
   * The params that tell one memory across runs from another. The default is all of them. Leave out those that differ from run to run, such as a date.
   */
  remember_by?: string | string[];
  /**
   * How many runs the state folder keeps. The last complete run of each set of params is always kept.
   */
  keep_runs?: number;
  /**
   * Which spellings of a URL are the same page.
   */
  canonicalize?: (CanonicalRule | CanonicalFile) | (CanonicalRule | CanonicalFile)[];
  /**
   * Origins, and the folders below the spider file that stand in for them, served over loopback HTTP.
   */
  local_sites?: {
    [k: string]: string;
  };
  /**
   * Keeps responses, and revalidates them with `ETag` and `Last-Modified`.
   */
  cache?: boolean | Cache;
  expect?: Expect;
  guard?: Guard;
  /**
   * When `crawl serve` runs the spider: a cron expression in UTC, or one with a time zone.
   */
  schedule?: string | Schedule;
  metrics?: Metrics;
  /**
   * Messages to send when a run ends.
   */
  notify?: Notice | Notice[];
  /**
   * Saved pages for `crawl test`.
   */
  tests?: SpiderTest | SpiderTest[];
}
/**
 * A table from a page or, without `key`, one value that is kept like a secret.
 */
export interface UrlLookup {
  /**
   * The page's URL, which may be a template.
   */
  url: string;
  each?: Field;
  key?: Field;
  value: Field;
  /**
   * The HTTP method. The default is `GET`, or `POST` with a body.
   */
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  headers?: Headers;
  body?: Body;
}
/**
 * The long form of a field. Its stages run in this order: source, part, count, nesting, clean-up, type, absence.
 */
export interface FieldOptions {
  css?: Selectors;
  xpath?: Selectors;
  json?: Selectors;
  /**
   * With `json`: the JavaScript variable in the selected scripts whose literal is read. It is parsed, never run.
   */
  variable?: string;
  meta?: Selectors;
  /**
   * A response header.
   */
  header?: string;
  /**
   * A fact about the page, or all of its content.
   */
  page?:
    'url' | 'status' | 'depth' | 'referrer' | 'fetched_at' | 'content_type' | 'encoding' | 'html' | 'text' | 'markdown';
  /**
   * The JSON-LD, microdata or RDFa objects of this type, as JSON. List subtypes to accept them too.
   */
  structured?: string | string[];
  /**
   * A part of the page's main article, without navigation and other furniture.
   */
  article?: 'text' | 'markdown' | 'html' | 'title' | 'author' | 'published';
  /**
   * A part of the product that the page is about. `all` gives the page's own products as objects, for `each`.
   */
  product?: 'name' | 'price' | 'currency' | 'sku' | 'gtin' | 'brand' | 'availability' | 'image' | 'all';
  /**
   * A constant or a template.
   */
  value?: unknown;
  /**
   * The row's position within its parent, from 1, or its name in a JSON object.
   */
  row?: 'index' | 'key';
  /**
   * Fields with `when`. The first whose condition holds gives the value. The last may have no `when`.
   *
   * @minItems 1
   * @maxItems 1000
   */
  cases?: FieldOptions[];
  when?: Condition;
  each?: Field;
  /**
   * Where the selector starts instead of the row: the match that the row lies in, or the whole page.
   */
  from?: 'parent' | 'page';
  /**
   * In a row of `as: table`: starts from the cell in the column with this header.
   */
  column?: string;
  exclude?: Selectors;
  /**
   * Takes this attribute of the selected element.
   */
  attr?: string;
  /**
   * The form in which to take the selected element. `lines` keeps line breaks. `table` gives objects keyed by header, with spans filled.
   */
  as?: 'text' | 'lines' | 'html' | 'markdown' | 'table';
  /**
   * Takes every match as a list instead of the first.
   */
  all?: boolean;
  fields?: Fields;
  /**
   * An RE2 regex. The value becomes its first group, else the whole match, else null.
   */
  regex?: string;
  /**
   * Takes every match of `regex`, as a list.
   */
  every?: boolean;
  transform?: Transforms;
  /**
   * Converts the value. One that can't be read becomes null and is counted.
   */
  type?: 'string' | 'number' | 'integer' | 'boolean' | 'date' | 'url';
  /**
   * A BCP 47 tag that says how numbers and dates are written.
   */
  locale?: string;
  /**
   * The IANA time zone of times that name none.
   */
  timezone?: string;
  /**
   * How a date is written, with `YYYY`, `YY`, `MMMM`, `MMM`, `MM`, `M`, `DD`, `D`, `HH`, `H`, `hh`, `h`, `mm`, `ss`, `A` and `Z`; or `unix` or `unix_ms`.
   */
  format?: string | string[];
  /**
   * Keeps the field for templates, conditions, `carry` and the pipeline, and out of every output.
   */
  internal?: boolean;
  /**
   * Shifts a date by this distance, in `s`, `m`, `h`, `d`, `w`, `mo` or `y`.
   */
  add?: string;
  /**
   * Spells a date with the tokens of `format`, in the field's time zone and locale.
   */
  write?: string;
  /**
   * The value when nothing is found.
   */
  default?: unknown;
  /**
   * Drops the item when nothing is found.
   */
  required?: boolean;
}
/**
 * Maps fields to a value that they must equal, or to operators. All entries must hold. `a.b` names a nested field. An operand may be another field, as `{{ item.other }}`.
 */
export interface Condition {
  [k: string]: unknown;
}
/**
 * Field names and where their values come from.
 */
export interface Fields {
  [k: string]: Field;
}
/**
 * Header names and their values, which may be templates.
 */
export interface Headers {
  [k: string]: string | number | boolean;
}
/**
 * A request body. Strings in it may be templates.
 */
export interface Body {
  /**
   * Sent as `application/json`.
   */
  json?: unknown;
  /**
   * Sent as `application/x-www-form-urlencoded`. A list repeats its name.
   */
  form?: {
    [k: string]: string | number | boolean | (string | number | boolean)[];
  };
  /**
   * Sent as it is written, as `text/plain` unless `headers` names a `Content-Type`.
   */
  text?: string;
}
/**
 * A table from two columns of a CSV file with a header.
 */
export interface FileLookup {
  /**
   * The path, relative to the spider file.
   */
  file: string;
  /**
   * The heading of the column that is looked up.
   */
  key: string;
  /**
   * The heading of the column that it gives.
   */
  value: string;
}
/**
 * A start URL with request keys, or many made from a template.
 */
export interface StartRequest {
  /**
   * The URL, which may be a template.
   */
  url: string;
  for?: Variables;
  /**
   * The HTTP method. The default is `GET`, or `POST` with a body.
   */
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  headers?: Headers;
  body?: Body;
  /**
   * The name of the rule that reads the response, whatever its URL.
   */
  rule?: string;
}
/**
 * Template variables, each a range, a file, or a list of values or of maps.
 */
export interface Variables {
  [k: string]:
    | Range
    | RowsFile
    | (
        | (string | number | boolean)
        | {
            [k: string]: string | number | boolean;
          }
      )[];
}
/**
 * Whole numbers or dates from `from` to `to`, both included.
 */
export interface Range {
  /**
   * The first number or date, or a template. A date is written as `2026-01-31`, `today`, or a distance from today such as `-90d`.
   */
  from: number | string;
  /**
   * The last number or date, or a template.
   */
  to: number | string;
  /**
   * The distance between numbers, which is negative to count down; or the period of a date range, where the default is `day`.
   */
  step?: number | ('day' | 'week' | 'month' | 'year');
  /**
   * How a date is spelled, with the tokens of a field's `write`. The default is `YYYY-MM-DD`.
   */
  write?: string;
}
/**
 * The rows of a CSV file with a header. A variable `p` gives the column `lat` as `{{ p.lat }}`.
 */
export interface RowsFile {
  /**
   * The path, relative to the spider file.
   */
  file: string;
}
/**
 * Start URLs from a text file with one URL a line, or from a CSV file.
 */
export interface StartFile {
  /**
   * The path, relative to the spider file.
   */
  file: string;
  /**
   * The CSV column, by its heading or by its number from 1. Without it, the column that holds URLs.
   */
  column?: string | number;
  /**
   * The HTTP method. The default is `GET`, or `POST` with a body.
   */
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  headers?: Headers;
  body?: Body;
  /**
   * The name of the rule that reads the response, whatever its URL.
   */
  rule?: string;
}
/**
 * Links from a sitemap, a sitemap index, robots.txt, an RSS or Atom feed, or a text list.
 */
export interface StartSitemap {
  /**
   * The URL, which may be a template.
   */
  sitemap: string;
  /**
   * Skips entries whose `lastmod` is before this date, or older than this duration. Entries without one are kept.
   */
  since?: string;
  /**
   * Which sitemaps of an index to read: a regex, or a list of them, that is searched in their URLs.
   */
  only?: string | string[];
  /**
   * The name of the rule that reads the listed pages, whatever their URLs.
   */
  rule?: string;
}
/**
 * What to do with a page. A rule with none of `scrape`, `follow`, `paginate` and `stats` keeps its URLs from being fetched.
 */
export interface Rule {
  /**
   * A name for `rule:` to refer to.
   */
  name?: string;
  /**
   * RE2 regexes, searched in the absolute URL without its fragment. `{{ params.x }}` in one stands for the param as plain text. Without `match`, the rule matches every URL, unless some `rule:` names it for a request.
   */
  match?: string | string[];
  each?: Field;
  scrape?: Fields;
  /**
   * `true` follows every link, and a selector the links at or inside its matches. Entries give more control.
   */
  follow?: boolean | string | FollowEntry | (string | FollowEntry)[];
  /**
   * Repeats this rule on further pages. A selector is short for `{ next: SELECTOR }`.
   */
  paginate?: string | Paginate;
  /**
   * Loads the page in a browser, so that its scripts run.
   */
  render?: boolean | Render;
  /**
   * Skips pages that an earlier run finished.
   */
  once?: boolean | Once;
  /**
   * Higher goes first on a host. The default is 1 for a rule that only scrapes and 0 for one that leads on, so that items come early.
   */
  priority?: number;
  stats?: Fields;
}
/**
 * Where to go from a page: a field that gives URLs, `url` with a template, or a `form` to send.
 */
export interface FollowEntry {
  css?: Selectors;
  xpath?: Selectors;
  json?: Selectors;
  /**
   * With `json`: the JavaScript variable in the selected scripts whose literal is read. It is parsed, never run.
   */
  variable?: string;
  meta?: Selectors;
  /**
   * A response header.
   */
  header?: string;
  /**
   * A fact about the page, or all of its content.
   */
  page?:
    'url' | 'status' | 'depth' | 'referrer' | 'fetched_at' | 'content_type' | 'encoding' | 'html' | 'text' | 'markdown';
  /**
   * The JSON-LD, microdata or RDFa objects of this type, as JSON. List subtypes to accept them too.
   */
  structured?: string | string[];
  /**
   * A part of the page's main article, without navigation and other furniture.
   */
  article?: 'text' | 'markdown' | 'html' | 'title' | 'author' | 'published';
  /**
   * A constant or a template.
   */
  value?: unknown;
  /**
   * Where the selector starts instead of the row: the match that the row lies in, or the whole page.
   */
  from?: 'parent' | 'page';
  /**
   * In a row of `as: table`: starts from the cell in the column with this header.
   */
  column?: string;
  exclude?: Selectors;
  /**
   * Takes this attribute of the selected element.
   */
  attr?: string;
  /**
   * The form in which to take the selected element. `lines` keeps line breaks. `table` gives objects keyed by header, with spans filled.
   */
  as?: 'text' | 'lines' | 'html' | 'markdown' | 'table';
  /**
   * An RE2 regex. The value becomes its first group, else the whole match, else null.
   */
  regex?: string;
  /**
   * Takes every match of `regex`, as a list.
   */
  every?: boolean;
  transform?: Transforms;
  /**
   * Converts the value. One that can't be read becomes null and is counted.
   */
  type?: 'string' | 'number' | 'integer' | 'boolean' | 'date' | 'url';
  /**
   * A BCP 47 tag that says how numbers and dates are written.
   */
  locale?: string;
  /**
   * The IANA time zone of times that name none.
   */
  timezone?: string;
  /**
   * How a date is written, with `YYYY`, `YY`, `MMMM`, `MMM`, `MM`, `M`, `DD`, `D`, `HH`, `H`, `hh`, `h`, `mm`, `ss`, `A` and `Z`; or `unix` or `unix_ms`.
   */
  format?: string | string[];
  /**
   * Shifts a date by this distance, in `s`, `m`, `h`, `d`, `w`, `mo` or `y`.
   */
  add?: string;
  /**
   * Spells a date with the tokens of `format`, in the field's time zone and locale.
   */
  write?: string;
  /**
   * Follows every match. With `carry`, only the first is followed.
   */
  all?: boolean;
  /**
   * A template for the URL.
   */
  url?: string;
  /**
   * A CSS selector for a form, for its button, or for an ASP.NET postback link. The form is sent as a browser would send it.
   */
  form?: string;
  fields?: FormFields;
  for?: Variables;
  /**
   * The HTTP method. The default is `GET`, or `POST` with a body.
   */
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  headers?: Headers;
  body?: Body;
  /**
   * The name of the rule that reads the response, whatever its URL.
   */
  rule?: string;
  /**
   * Joins this row with what the linked page gives, into one item.
   */
  carry?: boolean;
  when?: Condition;
}
/**
 * The names of a form's inputs and their values, which may be templates. `true` and `false` tick and clear a checkbox. A list chooses several checkboxes or options of one name.
 */
export interface FormFields {
  [k: string]: string | number | boolean | (string | number)[];
}
/**
 * Repeats the rule on further pages, at the same depth. It ends where the site names no next page, at a numbered page with no rows, or at a page that repeats the first or the previous one.
 */
export interface Paginate {
  next?: Field;
  /**
   * The URL of a numbered page, with `{{ n }}` for its number. A relative one starts from the list's first page.
   */
  url?: string;
  /**
   * The parameter that holds the page number, the offset or the cursor. In a JSON body, `a.b` names a nested key.
   */
  param?: string;
  /**
   * The value of `param` or `n` that the first page stands for.
   */
  start?: number;
  /**
   * What to add to `param` or `n` for each page.
   */
  step?: number;
  cursor?: Field;
  /**
   * Follows `rel="next"` in the `Link` header.
   */
  link_header?: boolean;
  /**
   * A CSS selector for the form that asks for the next page, or for its button. It is sent as a browser would send it.
   */
  form?: string;
  fields?: FormFields;
  /**
   * With `render`: a CSS selector for what is clicked until it is gone, disabled or brings nothing new. Without `max`, it ends at 1,000 pages.
   */
  click?: string;
  /**
   * With `render`: scrolls until nothing new comes, also where the list removes rows as it goes. Without `max`, it ends at 1,000 pages.
   */
  scroll?: boolean;
  /**
   * Where `param` goes.
   */
  in?: 'query' | 'body';
  /**
   * The most pages to read, the first included.
   */
  max?: number;
}
/**
 * How to load a page in a browser.
 */
export interface Render {
  /**
   * A CSS selector to wait for before the actions. Without it, the wait ends when the network is quiet.
   */
  wait_for?: string;
  /**
   * What to do before the page is read.
   */
  actions?: Action | Action[];
  /**
   * Kinds of resource that are not loaded.
   */
  block?: ('image' | 'font' | 'media' | 'stylesheet')[];
}
/**
 * One thing to do in the browser.
 */
export interface Action {
  /**
   * Clicks the first element that this CSS selector finds.
   */
  click?: string;
  /**
   * Types into inputs: CSS selectors and their texts, which may be templates.
   */
  fill?: {
    [k: string]: string | number | boolean;
  };
  /**
   * Chooses options: CSS selectors and the value or label for each.
   */
  select?: {
    [k: string]: string | number | boolean;
  };
  /**
   * Presses a key.
   */
  press?: string;
  /**
   * Scrolls to the end until nothing new loads. A number is the most times to scroll; `true` means 100.
   */
  scroll?: true | number;
  /**
   * Waits until this CSS selector finds something.
   */
  wait_for?: string;
  /**
   * Saves a PNG of the whole page: in this folder under a name made from the URL, or in this file if it ends in `.png`.
   */
  screenshot?: string;
  /**
   * Leaves the action out if its selector finds nothing within two seconds, as for a banner that shows only once.
   */
  optional?: boolean;
}
/**
 * When a page counts as finished by an earlier run.
 */
export interface Once {
  /**
   * A template that identifies the page instead of its URL. `page.url` is the page, and `item` the row that links to it.
   */
  key?: string;
  after?: Duration;
}
/**
 * One pipeline step.
 */
export interface Step {
  require?: FieldNames;
  keep_if?: Condition;
  drop_if?: Condition;
  dedupe?: FieldNames;
  /**
   * Sets fields to constants or templates, or by `cases`.
   */
  set?: {
    [k: string]: unknown;
  };
  /**
   * Changes the values of fields.
   */
  transform?: {
    [k: string]: Transforms;
  };
  /**
   * Maps old field names to new ones.
   */
  rename?: {
    [k: string]: string;
  };
  pick?: FieldNames;
  omit?: FieldNames;
  /**
   * Makes one item for each entry of this list field. An empty list gives one item with null.
   */
  explode?: string;
  /**
   * Drops items that fail this JSON Schema.
   */
  validate?: {
    [k: string]: unknown;
  };
  download?: Download;
}
/**
 * A value of `set` that depends on conditions.
 */
export interface SetCases {
  /**
   * The first whose condition holds gives the value. The last may have no `when`.
   *
   * @minItems 1
   * @maxItems 1000
   */
  cases: SetCase[];
  /**
   * The value when no case gives one.
   */
  default?: unknown;
}
export interface SetCase {
  when?: Condition;
  /**
   * A constant or a template.
   */
  value: unknown;
}
/**
 * Saves the files that a field links to.
 */
export interface Download {
  /**
   * The field that holds a URL or a list of URLs.
   */
  field: string;
  /**
   * The folder, relative to the working directory.
   */
  to: string;
  /**
   * The field that receives `{url, path, size, sha256}`, or a list of them. The default is the name of `field` with `_file` added.
   */
  into?: string;
  max_size?: Size;
}
/**
 * Items in one file.
 */
export interface FileOutput {
  /**
   * The path, relative to the working directory; it may be a template. `-` is standard output.
   */
  file: string;
  /**
   * The format, if the extension does not give it.
   */
  format?: 'jsonl' | 'json' | 'csv' | 'tsv' | 'xlsx' | 'xml' | 'parquet';
  /**
   * `overwrite` replaces the old file when the run finishes. `append` adds to it.
   */
  mode?: 'overwrite' | 'append';
  /**
   * In CSV and TSV, puts `'` before text that a spreadsheet would run as a formula.
   */
  escape_formulas?: boolean;
  /**
   * In CSV, the character between cells. Spreadsheets in much of Europe expect `;`.
   */
  separator?: ',' | ';' | '\t' | '|' | ':' | '^' | '~' | ' ';
  /**
   * In CSV and TSV, starts the file with a byte-order mark, by which Excel knows that it is UTF-8.
   */
  bom?: boolean;
  /**
   * Takes only the items of the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * One file for each item, in a folder.
 */
export interface FolderOutput {
  /**
   * The folder, relative to the working directory; it may be a template.
   */
  folder: string;
  /**
   * The field that holds the content of the file.
   */
  field: string;
  /**
   * Picks the extension: `.txt`, `.md` or `.html`. With `markdown`, the other fields become front matter.
   */
  format?: 'text' | 'markdown' | 'html';
  /**
   * A template for the file's name. The default comes from the page's URL.
   */
  name?: string;
  /**
   * Takes only the items of the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * The responses themselves, as a web archive.
 */
export interface WarcOutput {
  /**
   * The path, ending in `.warc` or `.warc.gz`; it may be a template.
   */
  warc: string;
  /**
   * `overwrite` replaces the old file when the run finishes. `append` adds to it.
   */
  mode?: 'overwrite' | 'append';
}
/**
 * Items as an RSS 2.0 feed.
 */
export interface RssOutput {
  /**
   * The path; it may be a template.
   */
  rss: string;
  /**
   * Channel elements under their RSS names: `title`, `link`, `description`, `language`, `ttl`, `image` and the rest. A prefixed name is an extension element.
   */
  channel?: {
    [k: string]: unknown;
  };
  /**
   * Item elements under their RSS names, each a template: `title`, `link`, `guid`, `pubDate`, `category`, `enclosure` and the rest. Fields with such names are mapped by default.
   */
  item?: {
    [k: string]: unknown;
  };
  /**
   * Prefixes of extension elements and their URIs.
   */
  namespaces?: {
    [k: string]: string;
  };
  /**
   * `append` merges with the old feed by `guid`.
   */
  mode?: 'overwrite' | 'append';
  /**
   * How many of the newest entries the feed keeps.
   */
  keep?: number;
  /**
   * Takes only the items of the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Items in one file in a bucket of Amazon S3, or of a service that speaks its protocol. The file appears when the run finishes.
 */
export interface S3Output {
  /**
   * The bucket and the file's path in it, whose extension picks the format. It may be a template.
   */
  s3: string;
  /**
   * The URL of the server, if it is not Amazon's.
   */
  endpoint?: string;
  /**
   * The host name in `endpoint` begins with the bucket, so the bucket is left out of the URL's path. Some services take it in no other way.
   */
  bucket_in_host?: boolean;
  /**
   * The bucket's region.
   */
  region?: string;
  /**
   * The id of the key that signs the requests. Without it they are not signed: no key is taken from the environment.
   */
  access_key?: string;
  /**
   * The secret of that key.
   */
  secret_key?: string;
  /**
   * The token that comes with temporary keys.
   */
  session_token?: string;
  /**
   * The format, if the extension does not give it.
   */
  format?: 'jsonl' | 'json' | 'csv' | 'tsv' | 'xlsx' | 'xml' | 'parquet';
  /**
   * In CSV and TSV, puts `'` before text that a spreadsheet would run as a formula.
   */
  escape_formulas?: boolean;
  /**
   * In CSV, the character between cells. Spreadsheets in much of Europe expect `;`.
   */
  separator?: ',' | ';' | '\t' | '|' | ':' | '^' | '~' | ' ';
  /**
   * In CSV and TSV, starts the file with a byte-order mark, by which Excel knows that it is UTF-8.
   */
  bom?: boolean;
  /**
   * Takes only the items of the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Items as rows of a SQLite table.
 */
export interface SqliteOutput {
  /**
   * The database file; it may be a template.
   */
  sqlite: string;
  /**
   * The table, which may be a template. It and its new columns are made from the spider's fields. The default is the spider's name.
   */
  table?: string;
  key?: FieldNames;
  /**
   * Takes only the items of the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Items as rows of a PostgreSQL table.
 */
export interface PostgresOutput {
  /**
   * The connection URL.
   */
  postgres: string;
  /**
   * The table, which may be a template. It and its new columns are made from the spider's fields. The default is the spider's name.
   */
  table?: string;
  key?: FieldNames;
  /**
   * Takes only the items of the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Items as documents in Elasticsearch or OpenSearch.
 */
export interface ElasticsearchOutput {
  /**
   * The server's URL, with a user and password if it needs them.
   */
  elasticsearch: string;
  /**
   * The index, which may be a template. The default is the spider's name.
   */
  index?: string;
  /**
   * An API key.
   */
  api_key?: string;
  /**
   * The settings of the index, if it has to be made.
   */
  settings?: {
    [k: string]: unknown;
  };
  /**
   * Mappings for the index, if it has to be made. The fields that they leave out are mapped by their types.
   */
  mappings?: {
    [k: string]: unknown;
  };
  key?: FieldNames;
  /**
   * The most items in one request.
   */
  batch?: number;
  /**
   * Takes only the items of the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Items as documents in MongoDB.
 */
export interface MongodbOutput {
  /**
   * The connection URL, with the database as its path.
   */
  mongodb: string;
  /**
   * The collection, which may be a template. The default is the spider's name.
   */
  collection?: string;
  key?: FieldNames;
  /**
   * Takes only the items of the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Items, request records, log records and statistics, posted in signed batches by the APCloudy protocol.
 */
export interface WebhookOutput {
  /**
   * The URL to post to.
   */
  webhook: string;
  /**
   * Sent as `X-API-KEY`.
   */
  api_key?: string;
  /**
   * The key of the HMAC-SHA256 in `X-SIGNATURE`.
   */
  secret?: string;
  /**
   * Sent as `job_id`. The default is the run's id.
   */
  job_id?: string | number;
  /**
   * The most items in one request.
   */
  batch?: number;
  /**
   * Takes only the items of the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * How fast requests may start. Retries, redirect hops and robots.txt count.
 */
export interface RateLimit {
  /**
   * The most requests that may start in any window of `per`.
   */
  requests?: number;
  per?: Duration;
  /**
   * Whether the limit is for each host name or for the whole crawl.
   */
  scope?: 'host' | 'crawl';
  /**
   * Other limits for these domains and their subdomains.
   */
  hosts?: {
    [k: string]: 'none' | Rate;
  };
  /**
   * Also slows down as the server's latency or errors rise.
   */
  adaptive?: boolean;
}
/**
 * A number of requests in a window of time.
 */
export interface Rate {
  /**
   * The most requests that may start in any window of `per`.
   */
  requests: number;
  per: Duration;
}
/**
 * How many requests may be under way at once.
 */
export interface Concurrency {
  /**
   * Over all hosts.
   */
  total?: number;
  /**
   * For each host name.
   */
  per_host?: number;
}
/**
 * Cookies to begin with.
 */
export interface Cookies {
  /**
   * A Netscape cookies file, relative to the spider file.
   */
  file: string;
}
/**
 * HTTP authentication, sent only to the origins of the start URLs. Give `user` and `password`, or `bearer`.
 */
export interface Auth {
  /**
   * The user name for Basic or Digest authentication.
   */
  user?: string;
  /**
   * The password for Basic or Digest authentication.
   */
  password?: string;
  /**
   * Sends the password only as the answer to a Digest challenge, and never as Basic authentication.
   */
  digest?: boolean;
  /**
   * A bearer token.
   */
  bearer?: string;
}
/**
 * A form to send before the crawl, and again when the login expires.
 */
export interface Login {
  /**
   * The page with the form.
   */
  url: string;
  /**
   * A CSS selector for the form. The default is the form with a password input.
   */
  form?: string;
  /**
   * Values to fill in, by input name. Other inputs keep their values.
   */
  fields: {
    [k: string]: string | number | boolean;
  };
  /**
   * A CSS selector that finds something on the page after a good login.
   */
  success: string;
  /**
   * A CSS selector that finds something on a page when the login has expired. A 401, a 403 or a redirect to the login page is noticed without it.
   */
  expired?: string;
}
/**
 * How servers' certificates are checked. Checking is always on.
 */
export interface Tls {
  /**
   * A PEM file with further certificate authorities to trust, relative to the spider file.
   */
  ca: string;
}
/**
 * Where a crawl ends, and what it refuses to read.
 */
export interface Limits {
  /**
   * Ends after exactly this many pages. robots.txt, sitemaps, retries and redirect hops do not count.
   */
  pages?: number;
  /**
   * Ends after exactly this many items.
   */
  items?: number;
  /**
   * The most links to follow from a start URL, which has depth 0.
   */
  depth?: number;
  time?: Duration;
  /**
   * Fails the run when this many pages have failed.
   */
  errors?: number;
  outage?: Duration;
  lost?: Percentage;
  response_size?: Size;
  /**
   * The most redirects to follow from one URL.
   */
  redirects?: number;
  /**
   * Longer links are skipped.
   */
  url_length?: number;
  /**
   * Links in which one path segment, or one query parameter with the same value, occurs more often are skipped as traps.
   */
  url_repeats?: number;
  /**
   * The deepest nesting of elements or JSON values to read.
   */
  nesting?: number;
}
/**
 * Which spellings of a URL are the same page. It changes the key for duplicates, never the request.
 */
export interface CanonicalRule {
  /**
   * The domains, with their subdomains, that this entry is for. The default is all.
   */
  domains?: string | string[];
  /**
   * Query parameters to ignore. `*` stands for any characters.
   */
  drop_params?: string | string[];
  /**
   * The only query parameters that count.
   */
  keep_params?: string | string[];
  /**
   * Path segments to ignore, by position from 0.
   */
  drop_segments?: number | number[];
  /**
   * Ignores a leading `www.`.
   */
  strip_www?: boolean;
  /**
   * Ignores a slash at the end of the path.
   */
  strip_trailing_slash?: boolean;
  /**
   * Treats pages that name the same `<link rel=canonical>` as one: the first gives its items.
   */
  rel_canonical?: boolean;
}
/**
 * Rules in the format of duplicate-url-discarder.
 */
export interface CanonicalFile {
  /**
   * The JSON file, relative to the spider file.
   */
  file: string;
}
/**
 * How long stored responses are used.
 */
export interface Cache {
  max_age?: Duration;
  keep?: Duration;
}
/**
 * What a good run looks like. A run that falls short exits with code 3.
 */
export interface Expect {
  /**
   * Bounds on the number of items.
   */
  items?: {
    /**
     * The fewest items: a number, a percentage of the last complete run's items, or a template such as `{{ stats.total }}`.
     */
    min?: number | string;
    /**
     * The most items: a number, a percentage of the last complete run's items, or a template.
     */
    max?: number | string;
    tolerance?: Percentage;
  };
  /**
   * For each field, the least share of items that must have a value.
   */
  coverage?: {
    [k: string]: Percentage;
  };
}
/**
 * Compares items with their last accepted values, and holds them back from the outputs if too many changed.
 */
export interface Guard {
  key: FieldNames;
  /**
   * The fields to compare, with their thresholds. The default is every field but the key.
   */
  fields?:
    | string[]
    | {
        [k: string]: Percentage | GuardField;
      };
  threshold?: Percentage;
  /**
   * How many items are judged together.
   */
  batch?: number;
  /**
   * Whether a batch past a threshold stops the run with exit code 3, or only warns.
   */
  stop?: boolean;
  /**
   * Whether a value where there was none counts as a change.
   */
  null_to_value?: boolean;
  /**
   * Whether no value where there was one counts as a change.
   */
  value_to_null?: boolean;
}
/**
 * How one field is compared.
 */
export interface GuardField {
  threshold?: Percentage;
  transform?: Transforms;
  /**
   * Overrides the guard's `null_to_value`.
   */
  null_to_value?: boolean;
  /**
   * Overrides the guard's `value_to_null`.
   */
  value_to_null?: boolean;
}
/**
 * When `crawl serve` runs the spider.
 */
export interface Schedule {
  /**
   * A cron expression of five fields, or six with seconds first.
   */
  cron: string;
  /**
   * The IANA time zone of the expression.
   */
  timezone?: string;
  /**
   * If a run was due while `crawl serve` was down, start one when it is back. One run makes up for all that were missed.
   */
  catch_up?: boolean;
}
/**
 * Where a running crawl reports its counters.
 */
export interface Metrics {
  /**
   * Serves `/metrics` on this loopback port during the run. `--metrics-host` picks another address.
   */
  prometheus?: number;
  influxdb?: Influxdb;
}
/**
 * An InfluxDB server. Give `database` for version 1, or `org`, `bucket` and `token` for version 2.
 */
export interface Influxdb {
  /**
   * The server's URL.
   */
  url: string;
  /**
   * The database (version 1).
   */
  database?: string;
  /**
   * The user (version 1).
   */
  user?: string;
  /**
   * The password (version 1).
   */
  password?: string;
  /**
   * The organisation (version 2).
   */
  org?: string;
  /**
   * The bucket (version 2).
   */
  bucket?: string;
  /**
   * The token (version 2).
   */
  token?: string;
  interval?: Duration;
  /**
   * Further tags for every point.
   */
  tags?: {
    [k: string]: string;
  };
}
/**
 * An e-mail with the run's statistics, and the guard's CSV if there is one.
 */
export interface EmailNotice {
  /**
   * The recipients.
   */
  email: string | string[];
  /**
   * The server, as an `smtp://` or `smtps://` URL.
   */
  smtp: string;
  /**
   * The sender. The default is the first recipient.
   */
  from?: string;
  /**
   * A template for the subject, with the same names as a webhook's `body`. The default is `run.headline`.
   */
  subject?: string;
  /**
   * When to send: a run finished, a run failed, the guard found too many changes, a run ended with a warning, or items were added, removed or changed.
   */
  on?:
    ('finish' | 'failure' | 'guard' | 'warning' | 'change') | ('finish' | 'failure' | 'guard' | 'warning' | 'change')[];
}
/**
 * A Slack message.
 */
export interface SlackNotice {
  /**
   * The URL of an incoming webhook; or, with `token`, a channel id.
   */
  slack: string;
  /**
   * A bot token. With it, the guard's CSV is uploaded too.
   */
  token?: string;
  /**
   * The address of the Slack API.
   */
  api_url?: string;
  /**
   * When to send: a run finished, a run failed, the guard found too many changes, a run ended with a warning, or items were added, removed or changed.
   */
  on?:
    ('finish' | 'failure' | 'guard' | 'warning' | 'change') | ('finish' | 'failure' | 'guard' | 'warning' | 'change')[];
}
/**
 * An HTTP request with a templated body.
 */
export interface WebhookNotice {
  /**
   * The URL.
   */
  webhook: string;
  /**
   * The HTTP method.
   */
  method?: 'POST' | 'PUT';
  headers?: Headers;
  body?: Body;
  /**
   * When to send: a run finished, a run failed, the guard found too many changes, a run ended with a warning, or items were added, removed or changed.
   */
  on?:
    ('finish' | 'failure' | 'guard' | 'warning' | 'change') | ('finish' | 'failure' | 'guard' | 'warning' | 'change')[];
}
/**
 * A saved response and what the spider must make of it. `crawl test --record` writes these.
 */
export interface SpiderTest {
  /**
   * The URL of the page.
   */
  url: string;
  /**
   * The file with the saved response, relative to the spider file.
   */
  response: string;
  /**
   * The YAML file with the expected items and links, relative to the spider file.
   */
  expected: string;
  /**
   * The name of the rule that reads the page, if its URL does not pick it.
   */
  rule?: string;
  /**
   * The params with which the page was recorded.
   */
  params?: {
    [k: string]: string | number | boolean;
  };
}
