// The benchmark's job as a CheerioCrawler. Its arguments are the job, as JSON, and the folder that Crawlee is in.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

const job = JSON.parse(process.argv[2]);
const { CheerioCrawler, Configuration, LogLevel, log } = createRequire(path.join(process.argv[3], 'package.json'))(
  '@crawlee/cheerio',
);

log.setLevel(LogLevel.ERROR);
const output = fs.createWriteStream(job.output);
const regexps = [new RegExp(job.pattern)];

// https://crawlee.dev/js/docs/guides/scaling-crawlers: left alone, it starts low and scales up slowly.
const crawler = new CheerioCrawler(
  {
    minConcurrency: job.concurrency,
    maxConcurrency: job.concurrency,
    autoscaledPoolOptions: { desiredConcurrency: job.concurrency },
    // With this many large pages at once, the default time limits can lose one on a slow machine.
    navigationTimeoutSecs: 600,
    requestHandlerTimeoutSecs: 600,
    useSessionPool: false,
    persistCookiesPerSession: false,
    preNavigationHooks: [(_context, gotOptions) => Object.assign(gotOptions, { useHeaderGenerator: false })],
    async requestHandler({ $, request, response, enqueueLinks }) {
      if (response.statusCode !== 200) return;
      // In a browser's tree, which is the one that spiderfile reads, a noscript holds no elements.
      const paragraph = $('p')
        .toArray()
        .find((p) => $(p).closest('noscript').length === 0);
      const item = {
        url: request.url.split('#')[0],
        title: $('title').first().text(),
        headings: Array.from($('h2'), (heading) => $(heading).text()),
        first_paragraph: $(paragraph).text(),
      };
      output.write(`${JSON.stringify(item)}\n`);
      await enqueueLinks({ regexps });
    },
  },
  new Configuration({ persistStorage: false }),
);
await crawler.run(job.starts);
output.end();
