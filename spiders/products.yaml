# yaml-language-server: $schema=../schema/spider.schema.json
#
#   crawl run spiders/products.yaml -a site=https://shop.example/ -a path=/product/ -O products.csv
name: products
description: The schema.org products of a shop, from JSON-LD, microdata or RDFa.
params:
  site: null # The page to start from.
  path: / # Text in the URLs of product pages. Set it if listings describe products too, with less detail.
start_urls: ["{{ params.site }}"]
canonicalize:
  - drop_params: [sort, sort_by, order, orderby] # A list in another order has the same products.
rules:
  - match: ['/(cart|basket|checkout|account|my-account|login|search)([/?]|$)', '[?&]add[-_]to[-_]']
  - match: "{{ params.path }}"
    each: { structured: Product }
    scrape:
      url: { json: [$.url, $.offers.url], type: url, default: "{{ page.url }}" }
      name: { json: $.name, as: text }
      sku: { json: $.sku, type: string, default: null } # With a default, a shop may lack it without a warning.
      brand: { json: [$.brand..name, $.brand], default: null }
      # `..` reads one offer and a list of offers alike. schema.org prices have a decimal point.
      price: { json: [$.offers..lowPrice, $.offers..price], type: number, locale: en }
      currency: { json: $.offers..priceCurrency, default: null }
      availability: { json: $.offers..availability, regex: '\w+$', default: null }
      image: { json: [$.image..contentUrl, $.image..url, "$.image[0]", $.image], type: url, default: null }
      description: { json: $.description, as: text, default: null }
    follow: true
  - follow: true
pipeline:
  - require: [name, price] # A product with no offer is mostly a mention of one that has its own page.
  - dedupe: [name, sku]
tests:
  - url: https://shop.example/product/kettle
    response: products.tests/product-kettle.http
    expected: products.tests/product-kettle.expected.yaml
    params: { site: "https://shop.example/" }
