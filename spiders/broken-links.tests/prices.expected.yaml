# What the spider must make of the saved page. `crawl test --update` rewrites this file.
items: []
carried:
  - row:
      status: 404
links: []
