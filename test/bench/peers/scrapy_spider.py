"""The benchmark's job as a Scrapy CrawlSpider. Its one argument is the job, as JSON."""
import json
import sys

from scrapy.crawler import CrawlerProcess
from scrapy.linkextractors import LinkExtractor
from scrapy.spiders import CrawlSpider, Rule

job = json.loads(sys.argv[1])


class Manual(CrawlSpider):
    name = "bench"
    start_urls = job["starts"]
    allowed_domains = [job["host"]] if "host" in job else []
    # The pattern already limits the host and the extension.
    rules = [Rule(LinkExtractor(allow=job["pattern"], deny_extensions=[]), callback="parse_page", follow=True)]

    def start_requests(self):
        # By default start URLs bypass the duplicate filter, and would be fetched twice.
        return (request.replace(dont_filter=False) for request in super().start_requests())

    def parse_page(self, response):
        yield {
            "url": response.url.partition("#")[0],
            "title": response.xpath("string(/descendant::title[1])").get(),
            "headings": response.xpath("//h2").xpath("string()").getall(),
            # In a browser's tree, which is the one that spiderfile reads, a noscript holds no elements.
            "first_paragraph": response.xpath("string(/descendant::p[not(ancestor::noscript)][1])").get(),
        }

    parse_start_url = parse_page


# https://docs.scrapy.org/en/latest/topics/broad-crawls.html, and whatever else this job can do without.
process = CrawlerProcess({
    "CONCURRENT_REQUESTS": job["concurrency"],
    "CONCURRENT_REQUESTS_PER_DOMAIN": job["concurrency"],
    "LOG_LEVEL": "ERROR",
    "COOKIES_ENABLED": False,
    "RETRY_ENABLED": False,
    "REDIRECT_ENABLED": False,
    "METAREFRESH_ENABLED": False,
    "REFERER_ENABLED": False,
    "ROBOTSTXT_OBEY": False,
    "HTTPPROXY_ENABLED": False,
    "TELNETCONSOLE_ENABLED": False,
    "REQUEST_FINGERPRINTER_IMPLEMENTATION": "2.7",
    "FEEDS": {job["output"]: {"format": "jsonlines", "encoding": "utf-8"}},
})
process.crawl(Manual)
process.start()
