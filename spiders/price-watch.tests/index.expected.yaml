# What the spider must make of the saved page. `crawl test --update` rewrites this file.
items:
  - sku: K-204
    name: Blue kettle
    price: 19.99
    stock: In stock
  - sku: T-118
    name: Clay teapot
    price: 24.5
    stock: In stock
  - sku: P-330
    name: Iron pan
    price: 39
    stock: In stock
  - sku: M-007
    name: Enamel mug
    price: 6.9
    stock: In stock
links: []
