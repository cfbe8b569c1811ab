# What the spider must make of the saved page. `crawl test --update` rewrites this file.
items:
  - url: https://docs.example/2.0/guide/install.html
    title: Installing
    markdown: |-
      # Installing

      Tides needs `make`. Then read [Usage](https://docs.example/2.0/guide/usage.html#first).

      ```sh
      make install
      ```
links:
  - https://docs.example/2.0/guide/usage.html
  - https://docs.example/2.0/index.html
