# What the spider must make of the saved page. `crawl test --update` rewrites this file.
items:
  - url: https://docs.example/manual/chapter.html
    title: Chapter 1. A sample
    headings:
      - Chapter 1. A sample
      - 1.1. Links
    first_paragraph: This page has the shape of a page of the manual, and none of its text.
    up: https://docs.example/manual/index.html
links:
  - https://docs.example/manual/index.html
  - https://docs.example/manual/next.html
