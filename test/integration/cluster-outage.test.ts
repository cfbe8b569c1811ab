import { expect, test } from 'vitest';
import { parseLines, project } from '../support/command.ts';
import { anchors, page, respond, serve } from '../support/site.ts';
import { says, startRedis, startWorkers, titles } from './cluster.ts';

test('workers wait out an outage, and a resume gives new ones the cookies of the run', async () => {
  const paths = Array.from({ length: 80 }, (_, index) => `/p${index}`);
  let [served, downAfter] = [0, 20];
  const site = await serve({
    '/': respond(200, { 'content-type': 'text/html', 'set-cookie': 'money=EUR' }, anchors(paths)),
    '*': (request, response) =>
      (++served > downAfter ? respond(503) : page(`<h1>${request.url} ${request.headers.cookie}</h1>`))(
        request,
        response,
      ),
  });
  const redis = await startRedis();
  await startWorkers(2, redis.url);
  const spider = project({
    start_urls: site.url,
    rules: [{ match: '/p', scrape: { title: 'h1' } }],
    outputs: 'o.jsonl',
  });
  const first = spider.start(['--redis', redis.url]);
  await says(first, 'is failing');
  first.child.kill('SIGTERM');
  await first;

  const second = spider.start(['--redis', redis.url, '--resume']);
  await says(second, 'is failing');
  downAfter = Infinity;
  expect((await second).code).toBe(0);
  expect(titles(parseLines(spider.read('o.jsonl')))).toEqual(paths.map((path) => `${path} money=EUR`).sort());
});
