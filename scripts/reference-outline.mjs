// What the reference page needs beyond the schema: its opening, the order of its sections, and their links.

export const OPENING = `# Spider reference

This page lists every key that a spider file can have. Use it to look a key up. If you are new to spiders, start with
[the tutorial](../guide/tutorial.md).

Begin at the [top level](#top-level), and follow the links in the Value column to the keys inside. For this spider, you
would go from \`rules\` to [rule](#rule), and from its \`scrape\` on to [field options](#field-options):

\`\`\`yaml
name: shop
start_urls: [https://shop.example/]
rules:
  - each: .product
    scrape:
      price: { css: .price, type: number }
\`\`\`

In the Value column, \`/\` separates alternatives, and a "map" is a set of keys with their values. The Default column
shows what applies when you leave a key out, or says that the key is required. A [template](pipeline.md#templates) is text
with placeholders, such as \`https://shop.example/{{ params.category }}\`.`;

/** Every definition of the schema under its heading, with the page that explains it, if one does. */
export const GROUPS = {
  'Where a crawl starts': {
    start: 'urls.md#start-urls',
    start_request: 'requests.md',
    start_file: 'urls.md#from-a-file',
    start_sitemap: 'urls.md#from-sitemaps-and-feeds',
  },
  'What to do with a page': {
    rule: 'rules.md',
    follow_entry: 'rules.md#follow',
    paginate: 'rules.md#paginate',
    render: 'javascript.md',
    action: 'javascript.md#waiting-and-actions',
    once: '../guide/repeating.md#only-new-pages',
  },
  'What to scrape': {
    fields: null,
    field: 'fields.md#selectors',
    field_options: 'fields.md#the-stages',
    transforms: null,
    transform_step: 'values.md#transforms',
  },
  'Filtering and changing items': {
    step: 'pipeline.md',
    set_cases: 'pipeline.md#set-by-cases',
    download: 'downloads.md',
    condition: 'pipeline.md#conditions',
    operators: 'pipeline.md#conditions',
  },
  'Where items go': {
    output: 'outputs.md',
    file_output: 'outputs.md',
    folder_output: 'outputs.md#one-file-for-each-page',
    warc_output: 'outputs.md#warc',
    rss_output: 'outputs.md#rss',
    s3_output: 's3.md',
    sqlite_output: 'databases.md#sqlite-and-postgresql',
    postgres_output: 'databases.md#sqlite-and-postgresql',
    elasticsearch_output: 'databases.md#elasticsearch-and-opensearch',
    mongodb_output: 'databases.md#mongodb',
    webhook_output: 'databases.md#webhook',
  },
  'Building requests': {
    headers: 'fetching.md#headers-and-authentication',
    body: 'requests.md#bodies',
    form_fields: 'requests.md#forms',
    variables: 'requests.md#many-requests-from-one-entry',
    range: 'requests.md#many-requests-from-one-entry',
    rows_file: 'requests.md#csv-files',
    file_lookup: 'requests.md#look-ups',
    url_lookup: 'requests.md#look-ups',
  },
  'Fetching pages': {
    login: 'login.md',
    auth: 'fetching.md#headers-and-authentication',
    cookies: 'fetching.md#cookies',
    tls: 'fetching.md#https',
    cache: 'fetching.md#the-cache',
    canonical_rule: 'urls.md#duplicates',
    canonical_file: 'urls.md#duplicate-url-discarder-rules',
  },
  'Speed and limits': {
    rate_limit: 'running.md#rate-and-concurrency',
    rate: null,
    concurrency: 'running.md#rate-and-concurrency',
    limits: 'running.md#limits',
  },
  'Checking the results': {
    expect: '../guide/repeating.md#expectations',
    guard: '../guide/repeating.md#the-guard',
    guard_field: '../guide/repeating.md#the-guard',
    spider_test: 'testing.md',
  },
  'Schedules and monitoring': {
    schedule: '../guide/dashboard.md',
    metrics: 'monitoring.md',
    influxdb: 'monitoring.md#influxdb-and-grafana',
    notice: 'monitoring.md#notices',
    email_notice: 'monitoring.md#e-mail',
    slack_notice: 'monitoring.md#slack',
    webhook_notice: 'monitoring.md#webhook',
  },
  'Common values': {
    duration: null,
    size: null,
    percentage: null,
    field_names: null,
    selectors: 'fields.md#selectors',
  },
};
