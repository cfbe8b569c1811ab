# yaml-language-server: $schema=../schema/spider.schema.json
#
#   crawl run spiders/broken-links.yaml -a site=https://club.example/ -O broken.csv
name: broken-links
description: Each link or image on a site that does not work, with the page that has it.
params:
  site: null # The URL of the site or of one folder, as it is after any redirect.
start_urls: ["{{ params.site }}/"]
allowed_domains: "*" # Links to any host are checked, but only the site's own pages are read for more.
handle_status_codes: [400, 401, 403, 404, 405, 410, 429, 500, 502, 503, 504]
rules:
  - match: "^{{ params.site }}/"
    each: a[href], img[src], script[src], link[rel=stylesheet]
    scrape:
      page: { page: url }
      page_status: { page: status }
      text: [":scope", ":scope::attr(alt)"]
      link: { xpath: ./@href | ./@src, regex: "^[^#]+", type: url }
    follow:
      - css: "a:scope" # The row itself, if it is a link.
        # Not mailto: and the like, nor the links on an error page or on a site that a page redirected to.
        when: &checked
          link: { matches: "^https?:" }
          page_status: { lt: 400 }
          page: { contains: "{{ params.site }}" }
      # A target is checked once, however many rows are carried to it.
      - { url: "{{ item.link }}", rule: target, carry: true, when: *checked }
  - name: target
    scrape:
      # Null if the request failed, or robots.txt forbids it.
      status: { page: status }
pipeline:
  - keep_if: *checked
  - drop_if: { status: { lt: 400 } }
  - omit: [page_status]
  - dedupe: [page, link]
tests:
  - url: https://club.example/about
    response: broken-links.tests/about.http
    expected: broken-links.tests/about.expected.yaml
    params: { site: "https://club.example/" }
  - url: https://club.example/prices
    response: broken-links.tests/prices.http
    expected: broken-links.tests/prices.expected.yaml
    rule: target
    params: { site: "https://club.example/" }
