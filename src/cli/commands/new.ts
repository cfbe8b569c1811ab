// `crawl new` writes a spider from a page and examples.
import v8 from 'node:v8';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Example } from '../../authoring/new/examples.ts';
import type { NewOptions } from '../../authoring/new/new.ts';
import { UsageError } from '../../core/errors.ts';
import { examples } from '../help.ts';
import { portNumber, privateNetworkOption } from '../options.ts';
import { stopOnSignals } from '../signals.ts';

const MOST_EXAMPLES = 50;
const LONGEST_EXAMPLE = 20_000;

type NewFlags = Pick<NewOptions, 'force' | 'kind' | 'render' | 'allowPrivateNetwork' | 'localSite'> & {
  example?: Example[];
  overwrite?: string;
  pick?: boolean;
  port?: number;
};

function collectExample(pair: string, earlier: Example[] = []): Example[] {
  const equals = pair.indexOf('=');
  const [name, value] = [pair.slice(0, Math.max(0, equals)).trim(), pair.slice(equals + 1)];
  if (name === '' || value.trim() === '')
    throw new InvalidArgumentError('Write it as name="a value that the page shows".');
  if (!/^\p{L}[\p{L}\p{N}_ -]*$/u.test(name))
    throw new InvalidArgumentError('A name starts with a letter, and has letters, digits, spaces, `_` and `-`.');
  if (value.length > LONGEST_EXAMPLE || earlier.length >= MOST_EXAMPLES)
    throw new InvalidArgumentError(`There can be ${MOST_EXAMPLES} examples, of ${LONGEST_EXAMPLE} characters each.`);
  if (!earlier.some((example) => example.name === name)) return [...earlier, { name, values: [value] }];
  return earlier.map((example) => (example.name === name ? { name, values: [...example.values, value] } : example));
}

/** Drafting mostly takes a second or two, and V8 would spend more on optimising it than that saves. */
function optimiseLess(): void {
  v8.setFlagsFromString('--no-turbo-inlining');
  // Later versions of Node lack some of these, and V8 prints an error for a flag that it does not know.
  if (!process.versions.node.startsWith('20.')) return;
  // Only code that runs for long is optimised, and the HTTP parser, which reads a few pages, never.
  for (const flag of ['--interrupt-budget=2000000', '--no-wasm-dynamic-tiering', '--no-wasm-tier-up'])
    v8.setFlagsFromString(flag);
}

async function writeSpider(url: string, { example = [], overwrite, pick, port, ...flags }: NewFlags): Promise<void> {
  const options = { ...flags, examples: example, file: overwrite };
  if (pick) {
    const { runPicker } = await import('../../picker/picker.ts');
    return runPicker(url, { ...options, port, onListening: stopOnSignals });
  }
  if (port !== undefined) throw new UsageError('--port goes with --pick');
  const { newSpider } = await import('../../authoring/new/new.ts');
  // After the import, because Node cannot use its cache of compiled modules once a flag has changed.
  optimiseLess();
  await newSpider(url, options);
}

export function register(program: Command): void {
  program
    .command('new')
    .description('write a spider for a page, from example values that you type or click on')
    .addHelpText(
      'after',
      examples(
        'crawl new https://shop.example/ -e title="Desk lamp" -e price=19.99 -O shop.yaml',
        'crawl new https://shop.example/ --pick',
      ),
    )
    .argument('<url>', 'the page to scrape: a list of items, a page about one item, or a JSON API')
    .option(
      '-e, --example <name=value>',
      'a field to scrape, and the value that the page shows for it in one item; may be repeated',
      collectExample,
    )
    .option('--pick', 'open the page in your browser, so that you can click on what to scrape')
    .option('--port <port>', 'the port on which --pick shows the page (default: any free port)', portNumber)
    .option('-O, --overwrite <file>', 'write the spider to this file (default: standard output)')
    .option('--force', 'replace the spider file if it already exists')
    .addOption(
      new Option(
        '--kind <kind>',
        'whether the page lists many items or is about one; without it, the examples decide',
      ).choices(['list', 'detail']),
    )
    .option('--render', 'load pages in a browser, for a site that builds them with JavaScript')
    .option('--local-site <folder>', 'read the pages from this folder instead of from the real site')
    .addOption(privateNetworkOption())
    .action(writeSpider);
}
