// Scores `crawl new` and `crawl repair` on the tasks of manuals.ts, and prints the totals.
import fs from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { stringify } from 'yaml';
import { POSTS, startWordPress } from '../../support/wordpress.ts';
import { manualTasks } from './manuals.ts';
import { REDESIGNS } from './redesigns.ts';
import { exampleArguments, examplesAmong, inScratch, score } from './scoring.ts';

const ATTEMPTS = 2;
const WORKING = 0.95;
const THEMES = ['twentytwentyone', 'twentytwentythree', 'twentytwentytwo'];
const HELD_OUT_THEME = 'twentytwentytwo';

const words = process.argv.slice(2);
const filter = words.find((word) => word !== 'new' && word !== 'repair');
const wants = (command, { label, heldOut }) =>
  !words.includes(command === 'new' ? 'repair' : 'new') &&
  (!filter || filter === (heldOut ? 'held-out' : 'tuned') || label.includes(filter));
const detail = (text) => process.env.VERBOSE && console.error(text);
/** The spiders that get broken, by their example. */
const written = new Map();
const results = { new: [], repair: [] };

async function measureNew({ label, heldOut }, truth, isList, starts = truth) {
  const attempts = examplesAmong(starts, ATTEMPTS).map((example) =>
    inScratch(async ({ crawl, items, spider, file }) => {
      const { stdout, stderr } = await crawl('new', example.url, ...exampleArguments(example.item));
      fs.writeFileSync(file, stdout);
      const others = truth.filter((entry) => entry !== example);
      const { right, extra } = score(others, await items(), isList);
      detail(
        `${example.url} of ${others.length}: ${JSON.stringify(right)}\n${spider() ? JSON.stringify(spider().rules) : stderr}`,
      );
      const counts = Object.values<number>(right);
      return {
        right: counts.reduce((all, each) => all + each),
        values: counts.length * others.length,
        extra: Math.max(0, extra - 1),
      };
    }),
  );
  const row = { label, heldOut, ...totalOf(await Promise.all(attempts), ['right', 'values', 'extra']) };
  results.new.push(row);
  console.log(`new     ${label}: ${row.right} of ${row.values} values right, ${row.extra} other items`);
}

/** `change` redesigns the site. `gone` names the fields that the new design does not show. */
async function measureRepair(
  { label, heldOut },
  { truth, isList, starts = truth, change, gone = [], evidence = 'run' },
) {
  const row = { label, heldOut, broken: 0, fixed: 0, wrong: 0, gone: 0 };
  await inScratch(async ({ crawl, items, spider, file }) => {
    const [example] = examplesAmong(starts, 1);
    const text = written.get(example) ?? (await crawl('new', example.url, ...exampleArguments(example.item))).stdout;
    written.set(example, text);
    fs.writeFileSync(file, text);
    if (!spider()) return;
    // Without `require`, a broken first field does not hide the others. Only the scored pages are crawled.
    const { name, start_urls, rules } = spider();
    const { follow: _, ...rule } = rules[0];
    const urls = isList ? start_urls : truth.map(({ url }) => url);
    fs.writeFileSync(file, stringify({ name, rate_limit: 'none', start_urls: urls, rules: [rule] }));
    const working = async () => {
      const { right } = score(truth, await items(), isList);
      return Object.keys(right).filter((field) => right[field] >= WORKING * truth.length);
    };
    const before = await working();
    if (evidence === 'test') await crawl('test', 'spider.yaml', '--record', example.url);
    await change();
    const intact = await working();
    const { stderr } = await crawl(
      'repair',
      'spider.yaml',
      '--write',
      ...(evidence === 'test' ? ['--state-dir', 'none'] : []),
    );
    const after = await working();
    detail(`${JSON.stringify(rule)}\n${stderr}${JSON.stringify({ before, intact, after })}`);
    for (const field of before) {
      const isChanged = !isDeepStrictEqual(rule.scrape[field], spider().rules[0].scrape[field]);
      if (gone.includes(field)) row.gone++;
      else if (!intact.includes(field)) row.broken++;
      if (after.includes(field)) row.fixed += Number(!intact.includes(field));
      else if (isChanged) row.wrong++;
    }
  });
  results.repair.push(row);
  console.log(
    `repair  ${label}: ${row.fixed} of ${row.broken} mended, ${row.wrong} wrongly, ${row.gone} gone from the site`,
  );
}

async function measureManual(task) {
  if (!wants('new', task) && !wants('repair', task)) return;
  const { served, truth, isList } = await task.open();
  if (wants('new', task)) await measureNew(task, truth, isList);
  for (const [name, redesign] of wants('repair', task) ? Object.entries(REDESIGNS) : []) {
    const pages = new Map();
    const change = () => (served.redesign = (html) => pages.get(html) ?? pages.set(html, redesign(html)).get(html));
    const sample = isList ? truth : truth.filter((_, index) => index % Math.ceil(truth.length / 60) === 0);
    await measureRepair({ ...task, label: `${task.label}, ${name}` }, { truth: sample, isList, change });
    served.redesign = undefined;
  }
  served.stop();
}

/** The truth is what was put into the database. Only Twenty Twenty-One lists a post's category and tags. */
function postsOf(links, base, theme, isList) {
  const truth = POSTS.map(({ title, date, author, category, content, ...post }, index) => {
    const tags = post.tags.toSorted();
    const [intro, rest] = content.replace(/<\/?p>/g, '').split('\n');
    const listed = { url: links[index], excerpt: `${intro} ${rest}`, ...(theme === THEMES[0] && { category, tags }) };
    const item = { title, date: date.slice(0, 10), ...(isList ? listed : { author, category, tags, intro }) };
    return { url: isList ? `${base}/` : links[index], item };
  }).reverse();
  return { truth, isList, starts: isList ? truth.slice(0, 5) : truth };
}

/** The two block themes share most of their markup, so each change is to or from the classic one. */
async function measureWordPress(from) {
  const site = await startWordPress(from);
  try {
    const posts = await (await fetch(`${site.url}/wp-json/wp/v2/posts?per_page=100&order=asc`)).json();
    const links = posts.map(({ link }) => link);
    for (const isList of [false, true]) {
      const task = postsOf(links, site.url, from, isList);
      const label = `WordPress ${isList ? 'list' : 'posts'}: ${from}`;
      const named = { label, heldOut: from === HELD_OUT_THEME };
      if (wants('new', named)) await measureNew(named, task.truth, isList, task.starts);
      for (const to of from === THEMES[0] ? THEMES.slice(1) : THEMES.slice(0, 1)) {
        for (const evidence of ['run', 'test']) {
          const heldOut = [from, to].includes(HELD_OUT_THEME);
          const change = { label: `${label} to ${to}, from a ${evidence}`, heldOut };
          if (!wants('repair', change)) continue;
          const gone = isList && to !== THEMES[0] ? ['category', 'tags'] : [];
          await measureRepair(change, { ...task, change: () => site.switchTheme(to), gone, evidence });
          await site.switchTheme(from);
        }
      }
    }
  } finally {
    await site.stop();
  }
}

function totalOf(rows, keys) {
  return Object.fromEntries(keys.map((key) => [key, rows.reduce((all, row) => all + row[key], 0)]));
}

// Most of the time goes to waiting for the rate limit, so sites are measured side by side.
const pending = [...manualTasks];
const measureManuals = async () => {
  for (let task = pending.shift(); task; task = pending.shift()) await measureManual(task);
};
const measuring = [...THEMES.map(measureWordPress), ...Array.from({ length: 4 }, measureManuals)];
// After a failure, the others must still get to stop their servers.
await Promise.all(measuring).catch(async (error) => {
  pending.length = 0;
  await Promise.allSettled(measuring);
  throw error;
});

for (const heldOut of [false, true]) {
  const [made, repaired] = [results.new, results.repair].map((rows) => rows.filter((row) => row.heldOut === heldOut));
  const { right, values } = totalOf(made, ['right', 'values']);
  const { fixed, broken, wrong, gone } = totalOf(repaired, ['fixed', 'broken', 'wrong', 'gone']);
  const mean = made.reduce((all, row) => all + row.right / row.values, 0) / made.length;
  const percent = (share) => `${(100 * share).toFixed(1)}%`;
  const group = heldOut ? 'Held out' : 'Tuned on';
  if (values)
    console.log(
      `${group}, new: ${right} of ${values} values (${percent(right / values)}); mean of ${made.length} tasks ${percent(mean)}`,
    );
  if (broken)
    console.log(
      `${group}, repair: ${fixed} of ${broken} mended (${percent(fixed / broken)}), ${wrong} wrongly, ${gone} gone`,
    );
}
