# What the spider must make of the saved page. `crawl test --update` rewrites this file.
items:
  - url: https://news.example/2026/ferry
    title: The ferry gets a winter timetable
    author: Transport desk
    published: 2026-03-04T09:30:00.000Z
    markdown: |-
      The island ferry will run all year from November, with four crossings on weekdays and two on Sundays. Until now it stopped when the clocks went back, and islanders had to take the long road over the causeway.

      ## Fares stay the same

      A return still costs £4, and bicycles go free. The [full timetable](https://news.example/timetable) will be posted at both piers, and crossings that the weather stops will be announced by six in the morning.
links: []
