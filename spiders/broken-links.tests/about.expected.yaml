# What the spider must make of the saved page. `crawl test --update` rewrites this file.
items: []
carried:
  - to: https://club.example/logo.png
    row:
      page: https://club.example/about
      page_status: 200
      text: Logo
      link: https://club.example/logo.png
  - to: https://club.example/prices
    row:
      page: https://club.example/about
      page_status: 200
      text: Prices
      link: https://club.example/prices
  - to: https://partner.example/
    row:
      page: https://club.example/about
      page_status: 200
      text: Our partner
      link: https://partner.example/
dropped:
  - by: keep_if link, page_status, page
    row:
      page: https://club.example/about
      page_status: 200
      text: Write to us
      link: mailto:desk@club.example
  - by: keep_if link, page_status, page
    row:
      page: https://club.example/about
      page_status: 200
      text: Back to top
      link: null
links:
  - url: https://club.example/logo.png
    rule: target
  - url: https://club.example/prices
    rule: target
  - url: https://partner.example/
    rule: target
  - https://club.example/prices
