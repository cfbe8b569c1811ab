import { expect, test } from 'vitest';
import { parseLines, project } from '../support/command.ts';
import { respond, serve } from '../support/site.ts';

test('over two runs -o appends and -O overwrites, and a failed run changes no file', async () => {
  const site = await serve({ '/': '<li><b>a, "b"</b><li><b>c</b><i>2</i>' });
  const spider = project({
    start_urls: site.url,
    retries: 0,
    rules: { each: 'li', scrape: { name: 'b', price: 'i' } },
  });
  const args = ['-o', 'o.csv', '-o', 'o.json', '-O', 'o.jsonl'];
  const codes = [(await spider.run(args)).code, (await spider.run(args)).code];
  site.routes['/'] = respond(500);
  codes.push((await spider.run(args)).code);

  const items = [
    { name: 'a, "b"', price: null },
    { name: 'c', price: '2' },
  ];
  expect(codes).toEqual([0, 0, 1]);
  expect(spider.read('o.csv')).toBe(`name,price\n${'"a, ""b""",\nc,2\n'.repeat(2)}`);
  expect(JSON.parse(spider.read('o.json'))).toEqual([...items, ...items]);
  expect(parseLines(spider.read('o.jsonl'))).toEqual(items);
});

test('scraped text is neither a template in the pipeline nor a formula in CSV', async () => {
  const site = await serve({ '/': '<h1>=1+{{ spider.name }}</h1><b>-5</b>' });
  const spider = project({
    start_urls: site.url,
    rules: { scrape: { text: 'h1', n: { css: 'b', type: 'number' } } },
    pipeline: { set: { copy: '{{ item.text }}' } },
    outputs: 'o.csv',
  });
  await spider.run();
  expect(spider.read('o.csv')).toBe("text,n,copy\n'=1+{{ spider.name }},-5,'=1+{{ spider.name }}\n");
});
