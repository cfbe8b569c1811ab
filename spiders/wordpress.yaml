# yaml-language-server: $schema=../schema/spider.schema.json
#
#   crawl run spiders/wordpress.yaml -a site=https://blog.example/ -O posts.jsonl
name: wordpress
description: Every post and page of a WordPress site, through its REST API, with the content as Markdown.
params:
  site: null # The URL of the home page, which may be in a subfolder.
  per_page: 100 # The most that WordPress allows. Lower it for a slow site.
start_urls:
  # Unlike /wp-json/, ?rest_route= also works without pretty permalinks. In the order of ids, a post
  # that is published during the crawl moves no other to the next page.
  - url: "{{ params.site }}/?rest_route=/wp/v2/{{ type }}&per_page={{ params.per_page }}&orderby=id&order=asc&_embed"
    for: { type: [posts, pages] }
rules:
  - each: $[*]
    scrape:
      id: { json: $.id, required: true }
      type: $.type
      url: $.link
      title: { json: $.title.rendered, as: text }
      author: { json: "$._embedded.author[0].name", as: text, default: null }
      published: { json: $.date_gmt, type: date }
      modified: { json: $.modified_gmt, type: date }
      categories: { json: "$._embedded['wp:term'][*][?@.taxonomy == 'category'].name", as: text, all: true, default: [] }
      tags: { json: "$._embedded['wp:term'][*][?@.taxonomy == 'post_tag'].name", as: text, all: true, default: [] }
      content: { json: $.content.rendered, as: markdown }
    paginate: { param: page }
tests:
  - url: https://blog.example/?rest_route=/wp/v2/posts&per_page=100&orderby=id&order=asc&_embed
    response: wordpress.tests/posts.http
    expected: wordpress.tests/posts.expected.yaml
    params: { site: "https://blog.example/" }
