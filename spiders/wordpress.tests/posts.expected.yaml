# What the spider must make of the saved page. `crawl test --update` rewrites this file.
items:
  - id: 5
    type: post
    url: https://blog.example/2024/02/bread-butter-pudding-three-ways/
    title: Bread & butter pudding, three ways
    author: Garden club
    published: 2024-02-01T08:03:00.000Z
    modified: 2024-02-01T08:03:00.000Z
    categories:
      - Kitchen
    tags:
      - baking
    content: |-
      ## The plain way

      Butter the bread, and let it *soak* for an hour.

      - 6 slices
      - 2 [eggs](https://blog.example/tag/eggs/)
next: https://blog.example/?rest_route=/wp/v2/posts&per_page=100&orderby=id&order=asc&_embed&page=2
links: []
