# yaml-language-server: $schema=../schema/spider.schema.json
name: news
description: Every article of a small demo news site.
start_urls: [https://news.example/]
local_sites:
  https://news.example: news-site # This folder stands in for the site, so no network is needed.
rate_limit: { requests: 50, per: 1s }
rules:
  - match: /articles/
    scrape:
      url: { page: url }
      title: h1
      section: .section
      published: { css: time, attr: datetime, type: date }
      summary: .story p
      tags: { css: .tags li, all: true }
  - match: /sections/
    follow: true
pipeline:
  - require: [title, published]
tests:
  - url: https://news.example/articles/otters-are-back-on-the-mill-stream.html
    response: news.tests/otters.http
    expected: news.tests/otters.expected.yaml
