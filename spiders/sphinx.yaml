# yaml-language-server: $schema=../schema/spider.schema.json
#
#   crawl run spiders/sphinx.yaml -a site=https://docs.example/en/stable/ -a to=manual
name: sphinx
description: A Sphinx manual as a folder of Markdown files, one for each page.
params:
  site: null # The URL of the manual's folder, or of one part's, as it is after any redirect.
  to: manual # The folder to write.
start_urls: ["{{ params.site }}/"]
rules:
  # Indexes, the search page, sources and assets are not part of the text.
  - match:
      - /(genindex(-[^/]+)?|py-modindex|search)(\.html|/)
      - /_(sources|modules|static|images|downloads)/
  - match: '^{{ params.site }}/([^?]*(\.html|/))?$'
    scrape:
      url: { page: url, transform: { replace_regex: ['/index\.html$', /] } }
      title:
        css: ["[role=main] h1", main h1, h1, title]
        transform: { replace_regex: ['[¶#\x{F0C1}]$', ""] } # The sign that themes put after a heading.
      # Themes differ in what holds the text, so the narrowest comes first.
      markdown: { css: [article.bd-article, "[role=main]", main, div.body], as: markdown, required: true }
    follow: true
pipeline:
  - dedupe: [url] # guide/ and guide/index.html are one page.
outputs:
  - { folder: "{{ params.to }}", field: markdown }
tests:
  - url: https://docs.example/2.0/guide/install.html
    response: sphinx.tests/install.http
    expected: sphinx.tests/install.expected.yaml
    params: { site: "https://docs.example/2.0/" }
