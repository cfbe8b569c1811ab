// Generated from schema/spider.schema.json by `npm run generate`. Do not edit.

/**
 * Where one value comes from: a selector, a list of selectors to try in turn, or a map of options. A selector is JSONPath if it starts with `$`, XPath if it starts with `/`, `./`, `../` or `(`, and otherwise CSS.
 */
export type Field = string | string[] | FieldOptions;
/**
 * One selector, or a list of selectors to try in turn until one finds something.
 */
export type Selectors = string | string[];
/**
 * Changes to make to a value, in the order written.
 */
export type Transforms = TransformStep | TransformStep[];
/**
 * One change to a value. If the value is a list, each entry is changed, except that `join`, `compact`, `unique`, `first` and `last` work on the whole list.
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
       * Takes two texts, and replaces every occurrence of the first with the second.
       *
       * @minItems 2
       * @maxItems 2
       */
      replace?: string[];
      /**
       * Takes a regex and a text, and replaces every match with the text. In the text, `$1` stands for the regex's first group.
       *
       * @minItems 2
       * @maxItems 2
       */
      replace_regex?: string[];
      /**
       * Splits text into a list at this separator. The parts are trimmed, and empty ones are left out.
       */
      split?: string;
      /**
       * Joins a list into one text, with this separator between the entries.
       */
      join?: string;
      /**
       * Adds this text before the value.
       */
      prefix?: string;
      /**
       * Adds this text after the value.
       */
      suffix?: string;
      /**
       * Adds zeros before the value until it is this many characters long.
       */
      pad?: number;
      /**
       * Multiplies the value by this number, in decimal arithmetic, so 19.99 times 100 is exactly 1999. It may be a param, as in `{{ params.rate }}`.
       */
      multiply?: number | string;
      /**
       * Adds this number to the value. It may be a param, as in `{{ params.fee }}`.
       */
      add?: number | string;
      /**
       * Rounds a number to this many decimal places. Halves round away from zero, so 2.5 becomes 3 and -2.5 becomes -3.
       */
      round?: number;
      /**
       * Shortens text to at most this many characters.
       */
      truncate?: number;
      /**
       * Replaces the value with the one that this map gives for it. A value that is not in the map stays as it is.
       */
      map?: {
        [k: string]: unknown;
      };
      /**
       * Replaces the value with its result in a table, which you name here and define under `lookups`. A value that is not in the table becomes null.
       */
      lookup?: string;
    };
/**
 * One entry of `start_urls`.
 */
export type Start = string | StartRequest | StartFile | StartSitemap;
/**
 * A length of time: a number followed by `ms`, `s`, `m` (minutes), `h` or `d`.
 */
export type Duration = string;
/**
 * One field name, or a list of them.
 */
export type FieldNames = string | string[];
/**
 * An amount of data: a number followed by `B`, `KB`, `MB` or `GB`. A KB is 1,024 bytes.
 */
export type Size = string;
/**
 * One place to write items to. Give a file name, whose extension decides the format, or a map with options.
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
 * A percentage from `0%` to `100%`.
 */
export type Percentage = string;
/**
 * One message to send when a run ends.
 */
export type Notice = EmailNotice | SlackNotice | WebhookNotice;

/**
 * A spider: a YAML file that says where a crawl starts, which links it follows, what it takes from each page, and where the items go.
 */
export interface Spider {
  /**
   * The version of the spider format that this file is written in.
   */
  version?: number;
  /**
   * Another spider file to inherit keys from, in or below this spider's folder. Maps are merged, and so are rules with the same `name`. Your `pipeline` steps run after the inherited ones. Any other list replaces the inherited one.
   */
  extends?: string;
  /**
   * The spider's name, which is also the name of the folder that keeps its runs. Use letters, digits, `.`, `_` and `-`, and start with a letter or digit.
   */
  name: string;
  /**
   * A note for people on what the spider is for.
   */
  description?: string;
  /**
   * Values that you can change for each run with `-a name=value`, and use as `{{ params.name }}`. Give each a default, or `null` if it must be set.
   */
  params?: {
    [k: string]: string | number | boolean | null;
  };
  /**
   * The names of passwords and tokens that the spider reads from the environment. With `[token]`, `{{ secrets.token }}` is the value of `CRAWL_SECRET_TOKEN`. A spider can read no other variables.
   */
  secrets?: string | string[];
  /**
   * Data to read once before the crawl, from a CSV file or a page: tables for the `lookup` transform, or single values such as a token for `{{ lookups.name }}`. They are read in the order written.
   */
  lookups?: {
    [k: string]: UrlLookup | FileLookup;
  };
  /**
   * The domains that the crawl may visit, including their subdomains and any port. `"*"` allows every host. By default these are the hosts of the start URLs, without a leading `www.`, and the hosts that they redirect to.
   */
  allowed_domains?: string | string[];
  /**
   * The first pages to fetch. An entry is a URL, a template for many URLs, a file of URLs or a sitemap.
   */
  start_urls: Start | Start[];
  /**
   * What to scrape from each kind of page, and which links to follow from it. A URL is handled by the first rule that matches it. A link that matches no rule is not fetched.
   */
  rules: Rule | Rule[];
  /**
   * Steps that filter or change each item before it is written. They run in the order written.
   */
  pipeline?: Step | Step[];
  /**
   * The files, databases and services that the items are written to. Without any, items are printed to standard output as JSON Lines.
   */
  outputs?: Output | Output[];
  /**
   * How many requests the crawler may send to a host in a given time. `none` removes the limit, but a site's `Crawl-delay` and `Retry-After` are still obeyed.
   */
  rate_limit?: 'none' | RateLimit;
  /**
   * How many requests may be in progress at the same time, in total and for each host. A single number sets both limits.
   */
  concurrency?: number | Concurrency;
  timeout?: Duration;
  /**
   * How many times to try a request again after a network error, a timeout, or status 408, 429, 500, 502 to 504, or 520 to 524. With `0`, the crawl also does not wait for a site that is down.
   */
  retries?: number;
  /**
   * Whether to obey each site's robots.txt (RFC 9309), including its `Crawl-delay`.
   */
  robots?: boolean;
  /**
   * Whether to skip links that the site marks as `nofollow`, with `rel`, a robots meta tag or the `X-Robots-Tag` header.
   */
  respect_nofollow?: boolean;
  /**
   * The `User-Agent` header, which tells sites who is crawling. Its first word is the name that is looked for in robots.txt. The default is `spiderfile/VERSION`.
   */
  user_agent?: string;
  headers?: Headers;
  /**
   * Whether to keep the cookies that sites set, and send them back. Give `file` to start with cookies that you exported from a browser.
   */
  cookies?: boolean | Cookies;
  auth?: Auth;
  login?: Login;
  /**
   * The URL of an `http`, `https` or `socks5` proxy to send requests through, or a list of proxies to use in turn. Without it, the variables `HTTP_PROXY`, `HTTPS_PROXY`, `ALL_PROXY` and `NO_PROXY` apply.
   */
  proxy?: string | string[];
  tls?: Tls;
  /**
   * HTTP statuses, such as 404, whose pages your rules should read. By default only pages with a 2xx status are read.
   */
  handle_status_codes?: number | number[];
  /**
   * The character encoding to read every page in, for a site that declares the wrong one. A page that starts with a byte-order mark is still read as that mark says.
   */
  encoding?: string;
  /**
   * The language and region in which the site writes numbers and dates, such as `de-DE`. A field can have its own `locale`.
   */
  locale?: string;
  /**
   * The time zone to assume when a page gives a time without one, as an IANA name such as `Europe/Berlin`. A field can have its own `timezone`.
   */
  timezone?: string;
  limits?: Limits;
  /**
   * How long requests in progress get to finish after Ctrl-C (SIGINT) or SIGTERM. `false` stops at once.
   */
  graceful_shutdown?: Duration | false;
  /**
   * Which params decide what a run is compared with. `once`, `changed` and `guard` keep a separate memory for each combination of their values. By default all params count. Leave out any that changes with every run, such as a date.
   */
  remember_by?: string | string[];
  /**
   * How many past runs to keep in the state folder, for `crawl export`, `crawl diff` and the dashboard. Up to three more are kept for each set of params: the newest, the last complete one, and the last in which the selectors worked, for `crawl repair`. If a param changes from run to run, such as a date, leave it out of `remember_by`, or every run is kept.
   */
  keep_runs?: number;
  /**
   * Says which differences between URLs do not matter, such as a session parameter, so that the same page is fetched only once.
   */
  canonicalize?: (CanonicalRule | CanonicalFile) | (CanonicalRule | CanonicalFile)[];
  /**
   * Crawls a folder in place of a real site. Map an origin, such as `https://docs.example`, to a folder below the spider file. The folder is served over HTTP on this machine, and the real site is never contacted.
   */
  local_sites?: {
    [k: string]: string;
  };
  /**
   * Saves responses on disk. A later run asks the site whether a page has changed (by `ETag` and `Last-Modified`), and uses the saved copy if it has not.
   */
  cache?: boolean | Cache;
  expect?: Expect;
  guard?: Guard;
  /**
   * When `crawl serve` runs this spider. Give a cron expression, which is read in UTC, or a map with `cron` and `timezone`.
   */
  schedule?: string | Schedule;
  metrics?: Metrics;
  /**
   * E-mails, Slack messages or webhook calls to send when a run ends.
   */
  notify?: Notice | Notice[];
  /**
   * Saved pages, with the results expected from them, that `crawl test` checks the spider against. `crawl test --record` writes these entries.
   */
  tests?: SpiderTest | SpiderTest[];
}
/**
 * Data that is read from a page before the crawl. With `key`, it is a table for the `lookup` transform. Without `key`, it is a single value such as a token, which is hidden like a secret.
 */
export interface UrlLookup {
  /**
   * The URL of the page. It may be a template.
   */
  url: string;
  each?: Field;
  key?: Field;
  value: Field;
  /**
   * The HTTP method. The default is `GET`, or `POST` if there is a `body`.
   */
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  headers?: Headers;
  body?: Body;
}
/**
 * A field written as a map. One key, such as `css`, says where the value is, and the others refine it. In whatever order you write them, the value is first selected, then cleaned by `regex` and `transform`, then converted by `type`. `default` and `required` come last.
 */
export interface FieldOptions {
  css?: Selectors;
  xpath?: Selectors;
  json?: Selectors;
  /**
   * The name of a JavaScript variable in the page's scripts, whose data `json` then reads. A selector can narrow down which scripts are searched. The script is parsed, never run.
   */
  variable?: string;
  meta?: Selectors;
  /**
   * Reads the HTTP response header with this name.
   */
  header?: string;
  /**
   * Reads a fact about the page, such as its `url` or `status`, or the whole page as `html`, `text` or `markdown`.
   */
  page?:
    'url' | 'status' | 'depth' | 'referrer' | 'fetched_at' | 'content_type' | 'encoding' | 'html' | 'text' | 'markdown';
  /**
   * Reads the page's structured data (JSON-LD, microdata or RDFa) of this type, such as `Product`. Add `json` to pick a value from it. Subtypes count only if you list them too.
   */
  structured?: string | string[];
  /**
   * Finds the page's main article without a selector, and reads this part of it. Menus, adverts and the like are left out.
   */
  article?: 'text' | 'markdown' | 'html' | 'title' | 'author' | 'published';
  /**
   * Finds the product that the page is about without a selector, and reads this part of it. Use `all` in `each` to get one row for each of the page's own products.
   */
  product?: 'name' | 'price' | 'currency' | 'sku' | 'gtin' | 'brand' | 'availability' | 'image' | 'all';
  /**
   * A fixed value, or a template such as `{{ item.id }}` that uses the fields written above.
   */
  value?: unknown;
  /**
   * Reads where the row is. `index` is its position, counted from 1 within the page or the outer match. `key` is its name in a JSON object.
   */
  row?: 'index' | 'key';
  /**
   * Chooses the value by conditions. Each entry is a field with a `when`, and the first whose condition is true gives the value. Leave `when` off the last entry to make it the fallback.
   *
   * @minItems 1
   * @maxItems 1000
   */
  cases?: FieldOptions[];
  when?: Condition;
  each?: Field;
  /**
   * Makes the selector search outside the current row. `parent` searches the outer match that holds the row, and `page` searches the whole page.
   */
  from?: 'parent' | 'page';
  /**
   * Reads the cell in the column with this heading. It works in the rows of a table that is read with `as: table`.
   */
  column?: string;
  exclude?: Selectors;
  /**
   * Reads this attribute of the selected element, such as `href`, instead of its text.
   */
  attr?: string;
  /**
   * How to read the selected element. `text` gives plain text, and `lines` also keeps the line breaks. `table` gives one object for each table row, with the headings as keys, and repeats a merged cell in each place that it covers.
   */
  as?: 'text' | 'lines' | 'html' | 'markdown' | 'table';
  /**
   * Takes all matches, as a list. Without it, only the first match is taken.
   */
  all?: boolean;
  fields?: Fields;
  /**
   * Keeps only the part of the text that this regex (RE2 syntax) finds: its first group, or the whole match if it has no group. With no match, the value is null.
   */
  regex?: string;
  /**
   * Takes all matches of `regex`, as a list, instead of only the first.
   */
  every?: boolean;
  transform?: Transforms;
  /**
   * Converts the value to this type. For example, `number` reads `$1,299.00` as 1299, and `url` makes a link absolute. A value that cannot be converted becomes null, and is counted in the run's statistics.
   */
  type?: 'string' | 'number' | 'integer' | 'boolean' | 'date' | 'url';
  /**
   * The language and region in which this number or date is written, as a BCP 47 tag such as `de-DE`.
   */
  locale?: string;
  /**
   * The time zone to assume if the time is given without one, as an IANA name such as `Europe/Berlin`.
   */
  timezone?: string;
  /**
   * How the page writes the date, such as `DD/MM/YYYY`. The tokens are `YYYY`, `YY`, `MMMM`, `MMM`, `MM`, `M`, `DD`, `D`, `HH`, `H`, `hh`, `h`, `mm`, `ss`, `A` and `Z`. For a timestamp, use `unix` or `unix_ms`.
   */
  format?: string | string[];
  /**
   * Leaves this field out of every output. Templates, conditions, `carry` and the pipeline can still use it.
   */
  internal?: boolean;
  /**
   * Moves a date forward or back by this much, such as `-1d`. The units are `s`, `m`, `h`, `d`, `w`, `mo` and `y`.
   */
  add?: string;
  /**
   * Writes the date in this format, such as `D MMMM YYYY`, in the field's time zone and locale. It takes the same tokens as `format`.
   */
  write?: string;
  /**
   * The value to use when the field finds nothing.
   */
  default?: unknown;
  /**
   * Drops the whole item when this field finds nothing.
   */
  required?: boolean;
}
/**
 * A test on an item's fields. Give each field the value that it must equal, or operators such as `{ gt: 0 }`. All entries must be true. Write `a.b` for a nested field, and `{{ item.other }}` to compare with another field.
 */
export interface Condition {
  [k: string]: unknown;
}
/**
 * The name of each field, and where its value comes from.
 */
export interface Fields {
  [k: string]: Field;
}
/**
 * HTTP header names and their values. A value may be a template.
 */
export interface Headers {
  [k: string]: string | number | boolean;
}
/**
 * The data to send with a request. Any text in it may be a template.
 */
export interface Body {
  /**
   * Data to send as JSON (`application/json`).
   */
  json?: unknown;
  /**
   * Names and values to send as an HTML form does (`application/x-www-form-urlencoded`). If a value is a list, its name is sent once for each entry.
   */
  form?: {
    [k: string]: string | number | boolean | (string | number | boolean)[];
  };
  /**
   * Text to send exactly as written. Its type is `text/plain`, unless you set `Content-Type` in `headers`.
   */
  text?: string;
}
/**
 * A table for the `lookup` transform, made from two columns of a CSV file with a header.
 */
export interface FileLookup {
  /**
   * The path of the file, relative to the spider file.
   */
  file: string;
  /**
   * The heading of the column in which a value is looked up.
   */
  key: string;
  /**
   * The heading of the column that holds the result.
   */
  value: string;
}
/**
 * A start URL with a method, headers or a body of its own. With `for`, it is a template for many URLs.
 */
export interface StartRequest {
  /**
   * The URL to fetch. It may be a template.
   */
  url: string;
  for?: Variables;
  /**
   * The HTTP method. The default is `GET`, or `POST` if there is a `body`.
   */
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  headers?: Headers;
  body?: Body;
  /**
   * The name of the rule that should read the response. Without it, the URL decides which rule does.
   */
  rule?: string;
}
/**
 * The variables of `for`, by name. Each takes its values from a list, a range or the rows of a CSV file. The entries of a list may be maps.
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
 * A series of whole numbers or dates, from `from` up to and including `to`.
 */
export interface Range {
  /**
   * The first number or date. Write a date as `2026-01-31`, as `today`, or relative to today, such as `-90d` for 90 days ago. It may be a template.
   */
  from: number | string;
  /**
   * The last number or date, written like `from`. It may be a template.
   */
  to: number | string;
  /**
   * How far apart the values are. For numbers, a negative step counts down. For dates it is `day` (the default), `week`, `month` or `year`.
   */
  step?: number | ('day' | 'week' | 'month' | 'year');
  /**
   * The format in which each date is put into the request, such as `DD.MM.YYYY`. The default is `YYYY-MM-DD`.
   */
  write?: string;
}
/**
 * A CSV file with a header, whose rows are the values of a `for` variable. If the variable is `p`, then `{{ p.lat }}` is the row's cell in the column `lat`.
 */
export interface RowsFile {
  /**
   * The path of the file, relative to the spider file.
   */
  file: string;
}
/**
 * Start URLs from a text file with one URL a line, or from a CSV file.
 */
export interface StartFile {
  /**
   * The path of the file, relative to the spider file.
   */
  file: string;
  /**
   * The CSV column that holds the URLs, by its heading or its number (the first is 1). Without it, the crawler looks for the column with URLs in it.
   */
  column?: string | number;
  /**
   * The HTTP method. The default is `GET`, or `POST` if there is a `body`.
   */
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  headers?: Headers;
  body?: Body;
  /**
   * The name of the rule that should read the response. Without it, the URL decides which rule does.
   */
  rule?: string;
}
/**
 * Starts from the pages that a sitemap lists. It can also be a sitemap index, a robots.txt, an RSS or Atom feed, or a text file of URLs.
 */
export interface StartSitemap {
  /**
   * The URL of the sitemap, sitemap index, robots.txt, feed or text file. It may be a template.
   */
  sitemap: string;
  /**
   * Takes only the entries that changed since this date, or within this duration, such as `7d`. It goes by their `lastmod`, and keeps entries that have none.
   */
  since?: string;
  /**
   * Reads only those sitemaps of an index whose URL matches this regex, or one in this list.
   */
  only?: string | string[];
  /**
   * The name of the rule that should read the listed pages. Without it, each page's URL decides which rule does.
   */
  rule?: string;
}
/**
 * What to do with one kind of page. A rule that has none of `scrape`, `follow`, `paginate` and `stats` is a deny rule: links that match it are not fetched.
 */
export interface Rule {
  /**
   * A name for this rule, so that a start URL, a `follow` entry or an output can refer to it with `rule`.
   */
  name?: string;
  /**
   * Which URLs this rule is for: a regex (RE2 syntax) or a list of them, searched for anywhere in the full URL without its `#fragment`. A `{{ params.x }}` in it is matched as plain text. A rule without `match` is for every URL, unless a start or `follow` entry names it with `rule`; then it reads only the pages sent to it by name.
   */
  match?: string | string[];
  each?: Field;
  scrape?: Fields;
  /**
   * Which links to follow from the page. `true` follows all of them, and a selector follows the links at or inside its matches. Write an entry as a map for options such as `rule` and `carry`.
   */
  follow?: boolean | string | FollowEntry | (string | FollowEntry)[];
  /**
   * How to reach the next page of a list, which this rule then reads too. The short form is a selector for the link to the next page.
   */
  paginate?: string | Paginate;
  /**
   * Loads the page in a browser, so that its scripts run. Use it when the data is not in the HTML that the site sends.
   */
  render?: boolean | Render;
  /**
   * Skips the pages that an earlier run has already scraped, so that each run fetches only new ones.
   */
  once?: boolean | Once;
  /**
   * Which of a host's waiting pages are fetched first: those with the higher number. The default is 1 for a rule that only scrapes and 0 for one that leads to more pages, so that items arrive early.
   */
  priority?: number;
  stats?: Fields;
}
/**
 * One way to go on from a page. It selects links as a field selects values, builds a `url` from a template, or sends a `form`.
 */
export interface FollowEntry {
  css?: Selectors;
  xpath?: Selectors;
  json?: Selectors;
  /**
   * The name of a JavaScript variable in the page's scripts, whose data `json` then reads. A selector can narrow down which scripts are searched. The script is parsed, never run.
   */
  variable?: string;
  meta?: Selectors;
  /**
   * Reads the HTTP response header with this name.
   */
  header?: string;
  /**
   * Reads a fact about the page, such as its `url` or `status`, or the whole page as `html`, `text` or `markdown`.
   */
  page?:
    'url' | 'status' | 'depth' | 'referrer' | 'fetched_at' | 'content_type' | 'encoding' | 'html' | 'text' | 'markdown';
  /**
   * Reads the page's structured data (JSON-LD, microdata or RDFa) of this type, such as `Product`. Add `json` to pick a value from it. Subtypes count only if you list them too.
   */
  structured?: string | string[];
  /**
   * Finds the page's main article without a selector, and reads this part of it. Menus, adverts and the like are left out.
   */
  article?: 'text' | 'markdown' | 'html' | 'title' | 'author' | 'published';
  /**
   * A fixed value, or a template such as `{{ item.id }}` that uses the fields written above.
   */
  value?: unknown;
  /**
   * Makes the selector search outside the current row. `parent` searches the outer match that holds the row, and `page` searches the whole page.
   */
  from?: 'parent' | 'page';
  /**
   * Reads the cell in the column with this heading. It works in the rows of a table that is read with `as: table`.
   */
  column?: string;
  exclude?: Selectors;
  /**
   * Reads this attribute of the selected element, such as `href`, instead of its text.
   */
  attr?: string;
  /**
   * How to read the selected element. `text` gives plain text, and `lines` also keeps the line breaks. `table` gives one object for each table row, with the headings as keys, and repeats a merged cell in each place that it covers.
   */
  as?: 'text' | 'lines' | 'html' | 'markdown' | 'table';
  /**
   * Keeps only the part of the text that this regex (RE2 syntax) finds: its first group, or the whole match if it has no group. With no match, the value is null.
   */
  regex?: string;
  /**
   * Takes all matches of `regex`, as a list, instead of only the first.
   */
  every?: boolean;
  transform?: Transforms;
  /**
   * Converts the value to this type. For example, `number` reads `$1,299.00` as 1299, and `url` makes a link absolute. A value that cannot be converted becomes null, and is counted in the run's statistics.
   */
  type?: 'string' | 'number' | 'integer' | 'boolean' | 'date' | 'url';
  /**
   * The language and region in which this number or date is written, as a BCP 47 tag such as `de-DE`.
   */
  locale?: string;
  /**
   * The time zone to assume if the time is given without one, as an IANA name such as `Europe/Berlin`.
   */
  timezone?: string;
  /**
   * How the page writes the date, such as `DD/MM/YYYY`. The tokens are `YYYY`, `YY`, `MMMM`, `MMM`, `MM`, `M`, `DD`, `D`, `HH`, `H`, `hh`, `h`, `mm`, `ss`, `A` and `Z`. For a timestamp, use `unix` or `unix_ms`.
   */
  format?: string | string[];
  /**
   * Moves a date forward or back by this much, such as `-1d`. The units are `s`, `m`, `h`, `d`, `w`, `mo` and `y`.
   */
  add?: string;
  /**
   * Writes the date in this format, such as `D MMMM YYYY`, in the field's time zone and locale. It takes the same tokens as `format`.
   */
  write?: string;
  /**
   * Whether to follow all matches or only the first. With `carry`, the default is only the first.
   */
  all?: boolean;
  /**
   * The URL to fetch, as a template such as `/api/{{ item.id }}`.
   */
  url?: string;
  /**
   * Sends a form of the page, as a browser would. Give a CSS selector for the form, its button, or an ASP.NET postback link.
   */
  form?: string;
  fields?: FormFields;
  for?: Variables;
  /**
   * The HTTP method. The default is `GET`, or `POST` if there is a `body`.
   */
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  headers?: Headers;
  body?: Body;
  /**
   * The name of the rule that should read the response. Without it, the URL decides which rule does.
   */
  rule?: string;
  /**
   * Makes one item from the fields scraped here and those scraped from the linked page. Use it to join a row of a list with its detail page.
   */
  carry?: boolean;
  when?: Condition;
}
/**
 * The values to fill into a form, by the name of each input. A value may be a template. `true` ticks a checkbox and `false` clears it. A list chooses several checkboxes or options that share a name.
 */
export interface FormFields {
  [k: string]: string | number | boolean | (string | number)[];
}
/**
 * How to reach the next page of a list, which the same rule then reads. The list ends when there is no next page, when a numbered page has no rows, or when a page repeats the first or the previous one. Next pages do not count towards `limits.depth`.
 */
export interface Paginate {
  next?: Field;
  /**
   * The URL of each further page, with `{{ n }}` where the page number goes. A relative URL is taken as relative to the list's first page.
   */
  url?: string;
  /**
   * The name of the request parameter that holds the page number, offset or cursor, such as `page` in `?page=2`. In a JSON body, write `a.b` for a nested key.
   */
  param?: string;
  /**
   * The number or offset of the first page, from which `param` or `{{ n }}` counts on. Use 0 for a site that counts from 0.
   */
  start?: number;
  /**
   * How much `param` or `{{ n }}` grows with each page. For an offset, this is the number of rows on a page.
   */
  step?: number;
  cursor?: Field;
  /**
   * Takes the next page from the response's `Link` header, where it is marked `rel="next"`.
   */
  link_header?: boolean;
  /**
   * Gets the next page by sending a form, as a browser would. Give a CSS selector for the form or its button.
   */
  form?: string;
  fields?: FormFields;
  /**
   * A CSS selector for a button such as "Load more". It is clicked until it is gone, is disabled or brings nothing new. This needs `render`. Without `max`, it stops at 1,000 pages.
   */
  click?: string;
  /**
   * Scrolls down until no new rows load, and also collects rows that the page removes as it scrolls. This needs `render`. Without `max`, it stops at 1,000 pages.
   */
  scroll?: boolean;
  /**
   * Whether `param` is sent in the URL's query or in the request's body.
   */
  in?: 'query' | 'body';
  /**
   * The maximum number of pages to read from one list, including the first.
   */
  max?: number;
}
/**
 * Options for loading a page in a browser.
 */
export interface Render {
  /**
   * Waits until this CSS selector finds something, before any `actions` run. Without it, the browser waits until the page has stopped making requests.
   */
  wait_for?: string;
  /**
   * What to do in the browser before the page is read, such as clicking or typing.
   */
  actions?: Action | Action[];
  /**
   * The kinds of resource that the browser does not load, which saves time.
   */
  block?: ('image' | 'font' | 'media' | 'stylesheet')[];
}
/**
 * One thing to do in the browser before the page is read.
 */
export interface Action {
  /**
   * Clicks the first element that this CSS selector finds.
   */
  click?: string;
  /**
   * Types text into inputs. Map the CSS selector of each input to its text, which may be a template.
   */
  fill?: {
    [k: string]: string | number | boolean;
  };
  /**
   * Chooses options in drop-down lists. Map the CSS selector of each list to the option's value or label.
   */
  select?: {
    [k: string]: string | number | boolean;
  };
  /**
   * Presses this key, such as `Enter`.
   */
  press?: string;
  /**
   * Scrolls to the end of the page until nothing new loads. Give the maximum number of times to scroll, or `true` for 100.
   */
  scroll?: true | number;
  /**
   * Waits until this CSS selector finds something.
   */
  wait_for?: string;
  /**
   * Saves a picture of the whole page as a PNG file. Give a folder, in which the file is named after the URL, or a file name that ends in `.png`.
   */
  screenshot?: string;
  /**
   * Skips this action if its selector finds nothing within two seconds. Use it for something that is not always there, such as a cookie banner.
   */
  optional?: boolean;
}
/**
 * Options for skipping the pages that an earlier run has already scraped.
 */
export interface Once {
  /**
   * A template by which a page is recognised in later runs, instead of by its URL. It can use `page.url`, and the fields of the row that links to the page, as in `{{ item.sku }}`.
   */
  key?: string;
  after?: Duration;
}
/**
 * One step of the `pipeline`, which filters or changes items.
 */
export interface Step {
  require?: FieldNames;
  keep_if?: Condition;
  drop_if?: Condition;
  dedupe?: FieldNames;
  /**
   * Adds fields or replaces their values. Give each a fixed value, a template, or `cases` to choose by conditions.
   */
  set?: {
    [k: string]: unknown;
  };
  /**
   * Changes the values of fields. Map each field's name to its transforms.
   */
  transform?: {
    [k: string]: Transforms;
  };
  /**
   * Renames fields. Map each old name to the new one.
   */
  rename?: {
    [k: string]: string;
  };
  pick?: FieldNames;
  omit?: FieldNames;
  /**
   * Splits an item into several, one for each entry of this list field. An empty list gives one item, in which the field is null.
   */
  explode?: string;
  /**
   * Drops the items that are not valid by this JSON Schema.
   */
  validate?: {
    [k: string]: unknown;
  };
  download?: Download;
}
/**
 * A value for `set` that is chosen by conditions.
 */
export interface SetCases {
  /**
   * The values to choose from. The first whose `when` is true is used. Leave `when` off the last entry to make it the fallback.
   *
   * @minItems 1
   * @maxItems 1000
   */
  cases: SetCase[];
  /**
   * The value to use when no case gives one.
   */
  default?: unknown;
}
export interface SetCase {
  when?: Condition;
  /**
   * A fixed value, or a template such as `{{ item.id }}`.
   */
  value: unknown;
}
/**
 * Downloads the files, such as images or PDFs, whose URLs are in a field.
 */
export interface Download {
  /**
   * The field that holds a URL or a list of URLs.
   */
  field: string;
  /**
   * The folder to save the files in, relative to the working directory.
   */
  to: string;
  /**
   * The field in which to describe each saved file, as `{url, path, size, sha256}`. For a list of URLs it is a list. The default is the name of `field` with `_file` added.
   */
  into?: string;
  max_size?: Size;
}
/**
 * Writes all items to one file.
 */
export interface FileOutput {
  /**
   * The path of the file, relative to the working directory. It may be a template. `-` means standard output.
   */
  file: string;
  /**
   * The file's format. You need this only if the file's extension does not say it.
   */
  format?: 'jsonl' | 'json' | 'csv' | 'tsv' | 'xlsx' | 'xml' | 'parquet';
  /**
   * What to do if the file exists. `overwrite` replaces it when the run finishes, and `append` adds to it.
   */
  mode?: 'overwrite' | 'append';
  /**
   * In CSV and TSV, puts `'` before text that a spreadsheet would otherwise run as a formula, such as `=1+1`.
   */
  escape_formulas?: boolean;
  /**
   * In CSV, the character between cells. Spreadsheets in much of Europe expect `;`.
   */
  separator?: ',' | ';' | '\t' | '|' | ':' | '^' | '~' | ' ';
  /**
   * In CSV and TSV, starts the file with a byte-order mark. Excel needs this to read the file as UTF-8.
   */
  bom?: boolean;
  /**
   * Writes only the items that were scraped by the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Writes each item to a file of its own, in one folder.
 */
export interface FolderOutput {
  /**
   * The folder to write to, relative to the working directory. It may be a template.
   */
  folder: string;
  /**
   * The field whose value becomes the content of each file.
   */
  field: string;
  /**
   * The kind of file, which sets its extension: `.txt`, `.md` or `.html`. With `markdown`, the item's other fields are written at the top as front matter.
   */
  format?: 'text' | 'markdown' | 'html';
  /**
   * A template for each file's name. By default, the name is made from the page's URL.
   */
  name?: string;
  /**
   * Writes only the items that were scraped by the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Saves the HTTP responses, rather than the items, in a web archive (WARC) file.
 */
export interface WarcOutput {
  /**
   * The path of the archive, ending in `.warc` or `.warc.gz`. It may be a template.
   */
  warc: string;
  /**
   * What to do if the file exists. `overwrite` replaces it when the run finishes, and `append` adds to it.
   */
  mode?: 'overwrite' | 'append';
}
/**
 * Writes the items as an RSS 2.0 feed.
 */
export interface RssOutput {
  /**
   * The path of the feed's file. It may be a template.
   */
  rss: string;
  /**
   * Describes the feed itself, with RSS's own element names, such as `title`, `link`, `description`, `language`, `ttl` and `image`. A name with a prefix, such as `itunes:author`, is an extension element.
   */
  channel?: {
    [k: string]: unknown;
  };
  /**
   * Says what each entry of the feed holds. Map RSS's element names, such as `title`, `link`, `guid`, `pubDate`, `category` and `enclosure`, to templates. A field that already has such a name is used by default.
   */
  item?: {
    [k: string]: unknown;
  };
  /**
   * The XML namespaces of extension elements. Map each prefix to its URI.
   */
  namespaces?: {
    [k: string]: string;
  };
  /**
   * What to do if the feed exists. `overwrite` replaces it. `append` merges the new entries with the old ones, which it matches by `guid`.
   */
  mode?: 'overwrite' | 'append';
  /**
   * The maximum number of entries in the feed. The newest are kept.
   */
  keep?: number;
  /**
   * Writes only the items that were scraped by the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Uploads all items as one file to Amazon S3 or a compatible service. The file appears in the bucket when the run finishes.
 */
export interface S3Output {
  /**
   * The bucket, and the file's path in it. The file's extension decides the format. It may be a template.
   */
  s3: string;
  /**
   * The URL of the storage service. Leave it out for Amazon S3.
   */
  endpoint?: string;
  /**
   * Set this if the host name in `endpoint` already begins with the bucket's name, as some services require. The bucket is then left out of the URL's path.
   */
  bucket_in_host?: boolean;
  /**
   * The bucket's region.
   */
  region?: string;
  /**
   * The access key ID. Without it, requests are sent unsigned; AWS keys in the environment are never picked up.
   */
  access_key?: string;
  /**
   * The secret access key that belongs to `access_key`.
   */
  secret_key?: string;
  /**
   * The session token, if your keys are temporary ones.
   */
  session_token?: string;
  /**
   * The file's format. You need this only if the file's extension does not say it.
   */
  format?: 'jsonl' | 'json' | 'csv' | 'tsv' | 'xlsx' | 'xml' | 'parquet';
  /**
   * In CSV and TSV, puts `'` before text that a spreadsheet would otherwise run as a formula, such as `=1+1`.
   */
  escape_formulas?: boolean;
  /**
   * In CSV, the character between cells. Spreadsheets in much of Europe expect `;`.
   */
  separator?: ',' | ';' | '\t' | '|' | ':' | '^' | '~' | ' ';
  /**
   * In CSV and TSV, starts the file with a byte-order mark. Excel needs this to read the file as UTF-8.
   */
  bom?: boolean;
  /**
   * Writes only the items that were scraped by the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Writes each item as a row of a SQLite table.
 */
export interface SqliteOutput {
  /**
   * The path of the database file. It may be a template.
   */
  sqlite: string;
  /**
   * The name of the table, which may be a template. The default is the spider's name. A missing table or column is created from the spider's fields.
   */
  table?: string;
  key?: FieldNames;
  /**
   * Writes only the items that were scraped by the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Writes each item as a row of a PostgreSQL table.
 */
export interface PostgresOutput {
  /**
   * The URL of the database, such as `postgres://user@host/database`.
   */
  postgres: string;
  /**
   * The name of the table, which may be a template. The default is the spider's name. A missing table or column is created from the spider's fields.
   */
  table?: string;
  key?: FieldNames;
  /**
   * Writes only the items that were scraped by the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Writes each item as a document to Elasticsearch or OpenSearch.
 */
export interface ElasticsearchOutput {
  /**
   * The server's URL, with a user and password if it needs them.
   */
  elasticsearch: string;
  /**
   * The name of the index, which may be a template. The default is the spider's name.
   */
  index?: string;
  /**
   * The API key, if the server needs one.
   */
  api_key?: string;
  /**
   * The settings to create the index with, if it does not exist yet.
   */
  settings?: {
    [k: string]: unknown;
  };
  /**
   * The mappings to create the index with, if it does not exist yet. Fields that you leave out get a mapping that fits their `type`.
   */
  mappings?: {
    [k: string]: unknown;
  };
  key?: FieldNames;
  /**
   * The maximum number of items to send in one request.
   */
  batch?: number;
  /**
   * Writes only the items that were scraped by the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Writes each item as a document to MongoDB.
 */
export interface MongodbOutput {
  /**
   * The connection URL, ending in the database's name, such as `mongodb://host/database`.
   */
  mongodb: string;
  /**
   * The name of the collection, which may be a template. The default is the spider's name.
   */
  collection?: string;
  key?: FieldNames;
  /**
   * Writes only the items that were scraped by the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * Posts the items to a URL as JSON, in signed batches. Records of the run's requests, its log and its statistics are posted too.
 */
export interface WebhookOutput {
  /**
   * The URL to post to.
   */
  webhook: string;
  /**
   * A key that tells the receiver who is sending. It is sent in the `X-API-KEY` header.
   */
  api_key?: string;
  /**
   * The secret with which each request is signed, using HMAC-SHA256. The signature is sent in the `X-SIGNATURE` header.
   */
  secret?: string;
  /**
   * An id by which the receiver can tell runs apart, sent as `job_id`. The default is the run's id.
   */
  job_id?: string | number;
  /**
   * The maximum number of items to send in one request.
   */
  batch?: number;
  /**
   * Writes only the items that were scraped by the rules with these names.
   */
  rule?: string | string[];
  when?: Condition;
  changed?: FieldNames;
}
/**
 * How many requests the crawler may send in a given time. Retries, redirects and requests for robots.txt count too.
 */
export interface RateLimit {
  /**
   * The maximum number of requests to send in the time that `per` gives.
   */
  requests?: number;
  per?: Duration;
  /**
   * What the limit applies to: each `host` name separately, or the whole `crawl`.
   */
  scope?: 'host' | 'crawl';
  /**
   * Different limits for particular domains. Each also applies to the domain's subdomains.
   */
  hosts?: {
    [k: string]: 'none' | Rate;
  };
  /**
   * Slows down further when a server answers slowly or with errors.
   */
  adaptive?: boolean;
}
/**
 * The rate limit for one domain under `rate_limit.hosts`.
 */
export interface Rate {
  /**
   * The maximum number of requests to send in the time that `per` gives.
   */
  requests: number;
  per: Duration;
}
/**
 * How many requests may be in progress at the same time.
 */
export interface Concurrency {
  /**
   * The maximum number of requests in progress, for all hosts together.
   */
  total?: number;
  /**
   * The maximum number of requests in progress to any one host name.
   */
  per_host?: number;
}
/**
 * Cookies to start the crawl with.
 */
export interface Cookies {
  /**
   * The path of a cookies file in Netscape format, as curl and browser extensions write it, relative to the spider file.
   */
  file: string;
}
/**
 * HTTP authentication. Give `user` and `password`, or `bearer`. They are sent only to the origins (scheme, host and port) of the start URLs.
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
   * Uses only Digest authentication, so that the password itself is never sent. Without it, Basic is tried first.
   */
  digest?: boolean;
  /**
   * A token to send as `Authorization: Bearer TOKEN`.
   */
  bearer?: string;
}
/**
 * A login form to fill in and send before the crawl starts, and again whenever the login expires.
 */
export interface Login {
  /**
   * The URL of the page with the login form.
   */
  url: string;
  /**
   * A CSS selector for the login form. By default, the form with a password input is used.
   */
  form?: string;
  /**
   * The values to fill in, by the name of each input. Other inputs keep the values that the page gave them.
   */
  fields: {
    [k: string]: string | number | boolean;
  };
  /**
   * A CSS selector for something that the page shows only after a successful login, such as a logout link.
   */
  success: string;
  /**
   * A CSS selector for something that a page shows when you are no longer logged in. You do not need it if the site then answers 401 or 403, or redirects to the login page.
   */
  expired?: string;
}
/**
 * Which HTTPS certificates to trust. Certificates are always checked.
 */
export interface Tls {
  /**
   * The path of a PEM file with extra certificate authorities to trust, relative to the spider file.
   */
  ca: string;
}
/**
 * Limits that end the crawl, and limits on the size of what it reads.
 */
export interface Limits {
  /**
   * Ends the run after exactly this many pages. Sitemaps, robots.txt, retries and redirects do not count.
   */
  pages?: number;
  /**
   * Ends the run after exactly this many items.
   */
  items?: number;
  /**
   * Skips pages that are more than this many links away from a start URL. With 0, no links are followed.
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
   * The maximum number of redirects to follow from one URL.
   */
  redirects?: number;
  /**
   * Skips links whose URL has more characters than this.
   */
  url_length?: number;
  /**
   * Protects against links that grow without end, such as `/a/a/a/…`. A link is skipped if a path segment, or a query parameter with the same value, occurs in it more often than this.
   */
  url_repeats?: number;
  /**
   * How many levels deep a page's elements or JSON values may be nested. A deeper page fails.
   */
  nesting?: number;
}
/**
 * Says which differences between URLs do not matter. It is used only to recognise duplicates: a URL is still requested as it was written.
 */
export interface CanonicalRule {
  /**
   * The domains that this entry applies to, including their subdomains. By default it applies to all.
   */
  domains?: string | string[];
  /**
   * Query parameters to ignore when URLs are compared. `*` stands for any characters, as in `ref_*`.
   */
  drop_params?: string | string[];
  /**
   * The only query parameters that matter when URLs are compared. All others are ignored.
   */
  keep_params?: string | string[];
  /**
   * Parts of the path to ignore, by their position from 0. With `[0]`, `/en/lamp` and `/de/lamp` are the same page.
   */
  drop_segments?: number | number[];
  /**
   * Treats a host name with and without `www.` as the same.
   */
  strip_www?: boolean;
  /**
   * Treats a path with and without a final slash as the same.
   */
  strip_trailing_slash?: boolean;
  /**
   * Treats pages as duplicates if they have the same `<link rel=canonical>`. All are fetched, but only the first gives items.
   */
  rel_canonical?: boolean;
}
/**
 * Reads the rules for duplicate URLs from a file written for the Scrapy add-on duplicate-url-discarder.
 */
export interface CanonicalFile {
  /**
   * The path of the JSON file, relative to the spider file.
   */
  file: string;
}
/**
 * How long saved responses are used and kept.
 */
export interface Cache {
  max_age?: Duration;
  keep?: Duration;
}
/**
 * Checks on the finished run. A run that misses one fails with exit code 3.
 */
export interface Expect {
  /**
   * How many items the run must have.
   */
  items?: {
    /**
     * The minimum number of items. Give a number, a percentage of the items in the last complete run, or a template such as `{{ stats.total }}`.
     */
    min?: number | string;
    /**
     * The maximum number of items. Give a number, a percentage of the items in the last complete run, or a template.
     */
    max?: number | string;
    tolerance?: Percentage;
  };
  /**
   * How often each field must have a value. With `price: 95%`, at least 95% of the items must have a price.
   */
  coverage?: {
    [k: string]: Percentage;
  };
}
/**
 * Protects your outputs from bad data. It compares each item with its last accepted version from an earlier run, and holds items back if too many have changed.
 */
export interface Guard {
  key: FieldNames;
  /**
   * The fields to compare, each with the percentage of items in which it may change. By default, all fields except those in `key` are compared.
   */
  fields?:
    | string[]
    | {
        [k: string]: Percentage | GuardField;
      };
  threshold?: Percentage;
  /**
   * How many items are checked together. Items reach the outputs only after their batch has been checked.
   */
  batch?: number;
  /**
   * What happens when too many items have changed. `true` stops the run with exit code 3, and `false` only warns.
   */
  stop?: boolean;
  /**
   * Whether it counts as a change when a field was empty and now has a value.
   */
  null_to_value?: boolean;
  /**
   * Whether it counts as a change when a field had a value and is now empty.
   */
  value_to_null?: boolean;
}
/**
 * How the guard compares one field with its earlier value.
 */
export interface GuardField {
  threshold?: Percentage;
  transform?: Transforms;
  /**
   * Whether it counts as a change when this field was empty and now has a value. The default is the guard's own setting.
   */
  null_to_value?: boolean;
  /**
   * Whether it counts as a change when this field had a value and is now empty. The default is the guard's own setting.
   */
  value_to_null?: boolean;
}
/**
 * When `crawl serve` runs the spider.
 */
export interface Schedule {
  /**
   * The times to run at, as a cron expression: `0 6 * * *` is every day at 06:00. It has five fields, or six with the seconds first.
   */
  cron: string;
  /**
   * The time zone in which `cron` is read, as an IANA name such as `Europe/Berlin`.
   */
  timezone?: string;
  /**
   * Starts a run when `crawl serve` comes back, if one was due while it was down. It starts only one, however many were missed.
   */
  catch_up?: boolean;
}
/**
 * Reports the counters of a running crawl to Prometheus or InfluxDB.
 */
export interface Metrics {
  /**
   * The port on which Prometheus can read `/metrics` during the run. Only this machine can reach it, unless you pass `--metrics-host`.
   */
  prometheus?: number;
  influxdb?: Influxdb;
}
/**
 * An InfluxDB server to send the crawl's counters to. Give `database` for InfluxDB 1, or `org`, `bucket` and `token` for InfluxDB 2.
 */
export interface Influxdb {
  /**
   * The server's URL.
   */
  url: string;
  /**
   * The database to write to, for InfluxDB 1.
   */
  database?: string;
  /**
   * The user name, for InfluxDB 1.
   */
  user?: string;
  /**
   * The password, for InfluxDB 1.
   */
  password?: string;
  /**
   * The organisation that owns the bucket, for InfluxDB 2.
   */
  org?: string;
  /**
   * The bucket to write to, for InfluxDB 2.
   */
  bucket?: string;
  /**
   * The API token, for InfluxDB 2.
   */
  token?: string;
  interval?: Duration;
  /**
   * Extra tags to add to every data point.
   */
  tags?: {
    [k: string]: string;
  };
}
/**
 * Sends an e-mail with the run's statistics. If the guard wrote a CSV file of changes, it is attached.
 */
export interface EmailNotice {
  /**
   * The addresses to send the e-mail to.
   */
  email: string | string[];
  /**
   * The mail server to send through, as an `smtp://` or `smtps://` URL.
   */
  smtp: string;
  /**
   * The sender's address. The default is the first recipient's.
   */
  from?: string;
  /**
   * The subject line. It may be a template with values such as `{{ run.status }}` and `{{ run.items }}`, like a webhook notice's `body`. The default is `{{ run.headline }}`.
   */
  subject?: string;
  /**
   * When to send the message. `finish`: the run finished. `failure`: it failed. `guard`: the guard found too many changes. `warning`: it ended with a warning. `change`: items were added, removed or changed.
   */
  on?:
    ('finish' | 'failure' | 'guard' | 'warning' | 'change') | ('finish' | 'failure' | 'guard' | 'warning' | 'change')[];
}
/**
 * Sends a message to Slack.
 */
export interface SlackNotice {
  /**
   * The URL of a Slack incoming webhook. If you give `token`, put the id of a channel here instead.
   */
  slack: string;
  /**
   * The token of a Slack bot. With it, the guard's CSV file of changes is uploaded too.
   */
  token?: string;
  /**
   * The URL of the Slack API, which is used with `token`.
   */
  api_url?: string;
  /**
   * When to send the message. `finish`: the run finished. `failure`: it failed. `guard`: the guard found too many changes. `warning`: it ended with a warning. `change`: items were added, removed or changed.
   */
  on?:
    ('finish' | 'failure' | 'guard' | 'warning' | 'change') | ('finish' | 'failure' | 'guard' | 'warning' | 'change')[];
}
/**
 * Tells another service that a run has ended, with an HTTP request.
 */
export interface WebhookNotice {
  /**
   * The URL to send the request to.
   */
  webhook: string;
  /**
   * The HTTP method.
   */
  method?: 'POST' | 'PUT';
  headers?: Headers;
  body?: Body;
  /**
   * When to send the message. `finish`: the run finished. `failure`: it failed. `guard`: the guard found too many changes. `warning`: it ended with a warning. `change`: items were added, removed or changed.
   */
  on?:
    ('finish' | 'failure' | 'guard' | 'warning' | 'change') | ('finish' | 'failure' | 'guard' | 'warning' | 'change')[];
}
/**
 * One test: a saved page, and the items and links that the spider must get from it. `crawl test --record` writes these.
 */
export interface SpiderTest {
  /**
   * The URL that the page was saved from.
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
   * The name of the rule that should read the page. Without it, the URL decides which rule does.
   */
  rule?: string;
  /**
   * The params with which the page was recorded.
   */
  params?: {
    [k: string]: string | number | boolean;
  };
}
