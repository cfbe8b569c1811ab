# yaml-language-server: $schema=../schema/spider.schema.json
#
#   crawl run spiders/postgres-manual.yaml -a site=http://127.0.0.1:8080/ -O manual.jsonl
name: postgres-manual
description: One item for each page of a copy of the PostgreSQL manual that you serve yourself.
params:
  site: null # The URL of the folder that holds the manual's index.html.
start_urls: ["{{ params.site }}/index.html"]
rate_limit: none # Take this line out for a server that is not yours.
rules:
  - match: \.html$
    scrape:
      url: { page: url }
      title: title
      headings: { css: h2, all: true }
      first_paragraph: p
      up: { css: "a[accesskey=u]", attr: href, type: url }
    # The manual's pages are all in one folder, so links with a slash in them lead out of it.
    follow: "a[href]:not([href*='/'])"
tests:
  - url: https://docs.example/manual/chapter.html
    response: postgres-manual.tests/manual-chapter.http
    expected: postgres-manual.tests/manual-chapter.expected.yaml
    params: { site: "https://docs.example/manual/" }
