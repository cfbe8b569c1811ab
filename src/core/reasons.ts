// Every reason under which a URL is skipped, an item dropped or a request failed.
// The strings are stored in the state and shown in summaries, so none may be renamed.

/** Why a run ended. */
export type EndReason =
  | 'done' // Nothing was left to fetch.
  | 'page_limit' // `limits.pages` was reached.
  | 'item_limit' // `limits.items` was reached.
  | 'time_limit' // `limits.time` was reached.
  | 'output_closed' // Nobody reads the output any more, as after `| head`.
  | 'stopped' // A signal, `crawl control` or the calling program stopped it.
  | 'no_start_url' // No start URL could be read.
  | 'error_limit' // `limits.errors` was reached.
  | 'incomplete' // Too much was lost. `--resume` fetches it.
  | 'login' // The site refused the login.
  | 'output' // An output could not be written.
  | 'error' // Something unexpected went wrong.
  | 'expect' // The run did not meet its `expect`.
  | 'strict' // The run has a warning, and `--strict` was given.
  | 'guard'; // The data changed more than `guard` allows.

/** Why a URL was not fetched. */
export type SkipReason =
  | UrlSkip
  | `resource_${FailureReason}` // A request that a rendered page made failed.
  | EndReason; // It was still queued when the run ended, usually at a limit.

/** The URL itself is not wanted, or not allowed. */
export type UrlSkip =
  | 'invalid_url' // The link is not a valid URL.
  | 'scheme' // It is not http or https.
  | 'nofollow' // It is marked nofollow, and the spider respects that.
  | 'when' // Its row does not meet the `when` of `follow`.
  | 'empty_field' // A field in its URL template is empty.
  | 'max_pages' // `paginate.max` was reached.
  | 'no_body' // The body for the next page's request could not be made.
  | 'logout' // It would end the login.
  | 'since' // Its date in the sitemap is before `since`.
  | 'only' // The sitemap does not match the `only` of its entry.
  | 'page_trap' // It comes from a page that the site gives at ever new addresses.
  | 'sitemap_cut_short' // A sitemap broke off. This counts the sitemap, not its URLs.
  | 'sitemap_depth' // Sitemap indexes are nested too deep.
  | 'offsite' // Its host is outside the allowed domains.
  | 'url_length' // It is longer than `limits.url_length`.
  | 'url_trap' // A part of it repeats more than `limits.url_repeats` times.
  | 'no_rule' // No rule matches it.
  | 'denied' // The rule that matches it has nothing to do.
  | 'depth' // It lies deeper than `limits.depth`.
  | 'duplicate' // The same request was queued before.
  | 'once' // An earlier run finished it.
  | 'robots' // robots.txt does not allow it.
  | 'past_last_page'; // A numbered next page answered 400 or 404, which ends the list.

/** Why a row or an item was left out. A pipeline step's reason names the step and then its fields. */
export type DropReason =
  | 'not_a_page' // The response is binary or has no content.
  | 'not_json' // The rows are read from JSON, and the page is not JSON.
  | 'refresh_page' // The page only leads on to another, by a meta refresh.
  | 'empty_page' // A next page has nothing on it.
  | 'repeated_page' // A next page has the rows of the first page or the one before.
  | 'page_trap' // The site gives this page at ever new addresses.
  | 'canonical' // A page with the same `rel=canonical` was read before.
  | 'once' // An earlier run finished its page.
  | 'item_limit' // `limits.items` was reached.
  | `required ${string}` // A `required` field has no value.
  | `require ${string}` // A `require` step found a field without a value.
  | `${'keep_if' | 'drop_if'} ${string}` // That step's condition left it out.
  | `dedupe ${string}` // An earlier item had the same values in these fields.
  | 'validate' // It does not fit a `validate` step's schema.
  | `validate ${string}` // The same, where one field is at fault.
  | `${'set' | 'transform'} ${string}: too large` // The step would make too large a value.
  | `explode ${string}: too many` // The step would make too many items of it.
  | `refused by ${string}`; // The output with this label would not take it.

/** Why a request failed. To a command that loads a single page, a skip is a failure too. */
export type FailureReason = NetworkFailure | SiteFailure | ReadingFailure | BrowserFailure | CrawlerFailure | UrlSkip;

/** No whole response arrived. */
type NetworkFailure =
  | 'bad_url' // The URL cannot be requested.
  | 'bad_request' // The request cannot be sent as it is written.
  | 'private_address' // The address guard refused the host's address.
  | 'dns' // The host name was not found, or could not be looked up.
  | 'connection' // The connection failed, or closed too early.
  | 'tls' // The certificate was refused, or the handshake failed.
  | 'proxy' // The proxy could not be reached, or refused the request.
  | 'timeout' // The response did not arrive in time.
  | 'bad_response' // The response is not valid HTTP.
  | 'bad_encoding' // The body could not be decompressed.
  | 'too_large'; // A response, a file or a message to a worker is over its size limit.

/** The site's answer does not let the request go on. */
type SiteFailure =
  | `http_${number}` // The response has a status that the spider does not handle.
  | 'redirects' // There were more redirects than `limits.redirects`.
  | 'bad_redirect' // A redirect leads to what is no URL.
  | 'secret_in_redirect' // A redirect would send a body with a secret to another origin.
  | 'robots_unreachable' // robots.txt could not be read, so it allows nothing.
  | 'crawl_delay' // robots.txt asks for too long a Crawl-delay.
  | 'retry_after' // The host asks for too long a pause.
  | 'outage' // The host was down for longer than `limits.outage`.
  | 'blocked' // The host has begun to refuse everything, so it is no longer asked.
  | 'login' // A request of the login got a status that is worth a retry.
  | 'logged_out'; // The site still asks for a login.

/** The response arrived, and could not be read. */
type ReadingFailure =
  | 'not_json' // The rule reads JSON, and the page is not JSON.
  | 'error_page' // An error with a good status stands in the place of a list.
  | 'bad_archive' // A gzip, zip or .xlsx file is damaged, or a zip does not hold exactly one file.
  | 'bad_table' // A CSV file has a quote that is never closed.
  | 'not_a_file' // A web page came in the place of a file to download.
  | 'not_a_sitemap' // The response is no sitemap.
  | 'response_size' // A sitemap, or a page to record as a test, is too large.
  | 'nesting' // Elements, lists or objects are nested too deep.
  | 'too_complex' // The page has too many parts, or takes too much memory or too many steps to read.
  | 'too_much_data' // The fields give too much text or too many values.
  | 'extraction_timeout' // Reading the page took too long.
  | 'extraction'; // Reading the page failed unexpectedly.

/** A page could not be rendered. */
type BrowserFailure =
  | 'render' // The browser or one of the rule's actions failed.
  | 'render_timeout' // The page was not ready in time.
  | 'browser_crash' // The browser crashed.
  | 'binary_body' // The page sends a request whose body is not text.
  | 'limit'; // The page makes too many requests.

/** The cause lies with the crawler, and not with the site. */
type CrawlerFailure =
  | 'stopped' // The run stopped while the request was under way.
  | 'not_cached' // It is not in the cache, and `--offline` makes no request.
  | 'not_saved' // The body could not be written to disk.
  | 'handed_back' // A worker gave the request back unfinished, so it is queued again.
  | 'worker_lost' // Workers were lost while they had the request.
  | 'bad_message' // A worker's result is not valid.
  | 'no_response' // An authoring command has no response to read.
  | 'hidden'; // A credential was taken out of a recorded test's URL, so it cannot be fetched again.
