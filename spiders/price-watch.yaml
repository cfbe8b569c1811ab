# yaml-language-server: $schema=../schema/spider.schema.json
#
# Start something that prints what it is sent, and run the spider for two days of the demo shop:
#
#   node -e "http.createServer((q, r) => q.on('data', (d) => console.log('' + d)).on('end', () => r.end())).listen(8099, '127.0.0.1')" &
#   crawl run spiders/price-watch.yaml -a hook=http://127.0.0.1:8099/
#   crawl run spiders/price-watch.yaml -a hook=http://127.0.0.1:8099/ -a day=tuesday
#
# For a real shop, change the start URL and the selectors, and remove `local_sites` and `day`.
name: price-watch
description: A shop's prices, with an alert when a product comes, goes or changes.
params:
  hook: null # The URL that gets the alert. docs/reference/monitoring.md shows e-mail and Slack too.
  day: monday # Or tuesday, when the demo shop has changed.
remember_by: [] # Each run is compared with the last one, whatever its params.
start_urls: [https://shop.example/]
local_sites:
  https://shop.example: price-watch-site/{{ params.day }} # This folder stands in for the site.
rules:
  - each: .product
    scrape:
      sku: { attr: data-sku }
      name: h2
      price: { css: .price, type: number }
      stock: .stock
pipeline:
  - require: [sku, price]
outputs:
  - file: price-history.csv # Gains a row for each product that is new or differs.
    mode: append
    changed: [sku] # The alert tells products apart by this key too.
notify:
  - webhook: "{{ params.hook }}"
    on: [change, failure] # The first run sends nothing, since it has nothing to compare with.
    body: { text: "{{ run.summary }}" }
tests:
  - url: https://shop.example/
    response: price-watch.tests/index.http
    expected: price-watch.tests/index.expected.yaml
    params: { hook: "https://hooks.example/alerts" }
