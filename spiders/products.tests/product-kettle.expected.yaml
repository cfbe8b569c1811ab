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
dropped:
  - by: require price
    row:
      url: https://shop.example/product/teapot
      name: Teapot
      sku: null
      brand: null
      price: null
      currency: null
      availability: null
      image: null
      description: null
links:
  - https://shop.example/product/teapot
  - https://shop.example/kitchen/
