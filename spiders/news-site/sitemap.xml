<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
  <url><loc>https://news.example/articles/sea-wall-mural-finished-after-200-days.html</loc><lastmod>2026-03-26</lastmod></url>
  <url><loc>https://news.example/articles/oyster-farm-ships-its-first-harvest.html</loc><lastmod>2026-03-25</lastmod></url>
  <url><loc>https://news.example/articles/dimmer-street-lamps-bring-back-the-moths.html</loc><lastmod>2026-03-24</lastmod></url>
  <url><loc>https://news.example/articles/lower-speed-limit-cuts-crashes-near-schools.html</loc><lastmod>2026-03-23</lastmod></url>
  <url><loc>https://news.example/articles/theatre-takes-the-tempest-to-the-dry-dock.html</loc><lastmod>2026-03-21</lastmod></url>
  <url><loc>https://news.example/articles/fewer-empty-shops-on-the-high-street.html</loc><lastmod>2026-03-20</lastmod></url>
  <url><loc>https://news.example/articles/old-mine-water-to-heat-900-homes.html</loc><lastmod>2026-03-19</lastmod></url>
  <url><loc>https://news.example/articles/one-ticket-for-bus-train-and-ferry.html</loc><lastmod>2026-03-18</lastmod></url>
  <url><loc>https://news.example/articles/lighthouse-lens-goes-on-show.html</loc><lastmod>2026-03-17</lastmod></url>
  <url><loc>https://news.example/articles/cafes-and-bakers-share-one-delivery-van.html</loc><lastmod>2026-03-16</lastmod></url>
  <url><loc>https://news.example/articles/otters-are-back-on-the-mill-stream.html</loc><lastmod>2026-03-14</lastmod></url>
  <url><loc>https://news.example/articles/station-lifts-open-two-years-late.html</loc><lastmod>2026-03-13</lastmod></url>
  <url><loc>https://news.example/articles/shanty-festival-adds-a-third-day.html</loc><lastmod>2026-03-12</lastmod></url>
  <url><loc>https://news.example/articles/boatyard-wins-order-for-two-electric-ferries.html</loc><lastmod>2026-03-11</lastmod></url>
  <url><loc>https://news.example/articles/school-balloon-reaches-31-kilometres.html</loc><lastmod>2026-03-10</lastmod></url>
  <url><loc>https://news.example/articles/cycle-counts-up-by-a-third-on-the-quay.html</loc><lastmod>2026-03-09</lastmod></url>
  <url><loc>https://news.example/articles/lost-harbour-film-found-in-a-cinema-loft.html</loc><lastmod>2026-03-08</lastmod></url>
  <url><loc>https://news.example/articles/rope-works-to-become-forty-workshops.html</loc><lastmod>2026-03-07</lastmod></url>
  <url><loc>https://news.example/articles/tide-gauge-records-highest-water-since-1953.html</loc><lastmod>2026-03-06</lastmod></url>
  <url><loc>https://news.example/articles/swing-bridge-to-close-for-six-weeks.html</loc><lastmod>2026-03-05</lastmod></url>
  <url><loc>https://news.example/articles/library-opens-on-sundays-after-record-year.html</loc><lastmod>2026-03-04</lastmod></url>
  <url><loc>https://news.example/articles/fish-market-moves-its-auction-online.html</loc><lastmod>2026-03-03</lastmod></url>
  <url><loc>https://news.example/articles/seagrass-meadow-doubles-in-five-years.html</loc><lastmod>2026-03-02</lastmod></url>
  <url><loc>https://news.example/articles/night-buses-return-on-three-routes.html</loc><lastmod>2026-03-02</lastmod></url>
</urlset>
