# yaml-language-server: $schema=../schema/spider.schema.json
#
#   crawl run spiders/products.yaml -a site=https://shop.example/ -a path=/product/ -O products.csv
name: products
description: The products of a shop, with no selectors.
params:
  site: null # The page to start from.
  path: / # Text in the URLs of product pages. Set it if other pages are taken for products.
start_urls: ["{{ params.site }}"]
canonicalize:
  - drop_params: [sort, sort_by, order, orderby] # A list in another order has the same products.
rules:
  - match: ['/(cart|basket|checkout|account|my-account|login|search)([/?]|$)', '[?&]add[-_]to[-_]']
  - match: "{{ params.path }}"
    each: { product: all } # The page's product, or several if they have no pages of their own.
    scrape:
      url: { json: $.url, type: url }
      name: { product: name }
      sku: { product: sku, default: null } # With a default, a shop may lack it without a warning.
      brand: { product: brand, default: null }
      price: { product: price }
      currency: { product: currency, default: null }
      availability: { product: availability, default: null }
      image: { product: image, default: null }
      description: { json: $.description, type: string, default: null }
      identity: { product: sku, default: "{{ item.url }}", internal: true }
    follow: true
  - follow: true
pipeline:
  - require: [name, price] # Take `price` out to keep sold-out products that show none.
  - dedupe: [name, identity, price] # One product may have several addresses.
tests:
  - url: https://shop.example/product/kettle
    response: products.tests/product-kettle.http
    expected: products.tests/product-kettle.expected.yaml
    params: { site: "https://shop.example/" }
