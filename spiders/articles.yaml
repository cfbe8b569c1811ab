# yaml-language-server: $schema=../schema/spider.schema.json
#
#   crawl run spiders/articles.yaml -a site=https://news.example/ -a since=7d -O articles.jsonl
name: articles
description: The articles in a site's sitemaps, with title, author, date and the text as Markdown.
params:
  site: null # The URL of the home page.
  sitemap: robots.txt # Or, if that names no sitemap, the path of a sitemap or feed.
  since: "1970-01-01" # A date, or a duration such as 7d.
start_urls:
  - sitemap: "{{ params.site }}/{{ params.sitemap }}"
    since: "{{ params.since }}"
rules:
  # Sitemaps also list the home page and archives, which are not articles.
  - match: ['^{{ params.site }}/$', /(category|tag|author)/]
  - scrape:
      url: { page: url }
      title: { article: title }
      author: { article: author, default: null }
      published: { article: published }
      markdown: { article: markdown }
pipeline:
  - require: [published, markdown] # Take `published` out to keep pages with no date.
tests:
  - url: https://news.example/2026/ferry
    response: articles.tests/ferry.http
    expected: articles.tests/ferry.expected.yaml
    params: { site: "https://news.example/" }
