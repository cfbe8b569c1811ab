# What the spider must make of the saved page. `crawl test --update` rewrites this file.
items:
  - url: https://shop.example/product/kettle
    name: Blue kettle
    sku: K-204
    brand: Hearth
    price: 19.99
    currency: EUR
    availability: InStock
    image: https://shop.example/images/kettle.jpg
    description: Holds two litres.
links:
  - https://shop.example/product/teapot
  - https://shop.example/kitchen/
