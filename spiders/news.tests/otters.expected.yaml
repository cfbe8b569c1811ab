# What the spider must make of the saved page. `crawl test --update` rewrites this file.
items:
  - url: https://news.example/articles/otters-are-back-on-the-mill-stream.html
    title: Otters are back on the mill stream
    section: Science
    published: 2026-03-14
    summary: Cameras on the mill stream have filmed an otter with two cubs, the first proof of breeding there since the 1960s.
    tags:
      - wildlife
      - rivers
links: []
