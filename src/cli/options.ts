// The flags that several commands share.
import { InvalidArgumentError, Option } from 'commander';
import { messageOf } from '../core/errors.ts';
import { AllowedAddresses } from '../net/allowed-addresses.ts';
import { DEFAULT_STATE_DIR } from '../state/folder.ts';

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function collectParam(pair: string, earlier: Record<string, string> = {}): Record<string, string> {
  const equals = pair.indexOf('=');
  if (equals < 1) throw new InvalidArgumentError('Write it as name=value.');
  return { ...earlier, [pair.slice(0, equals)]: pair.slice(equals + 1) };
}

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(text);
}

export function portNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('It must be from 0 to 65535.');
  return Number(text);
}

/** Its value is the flag `arg`. */
export const paramOption = () =>
  new Option('-a, --arg <name=value>', "set one of the spider's `params`; may be repeated").argParser(collectParam);

export const setOption = () =>
  new Option(
    '--set <key.path=value>',
    'override a key of the spider without editing its file, as in limits.pages=10; may be repeated',
  ).argParser(collect);

export const stateDirOption = () =>
  new Option('--state-dir <dir>', 'the folder in which runs are stored').default(DEFAULT_STATE_DIR);

export const privateNetworkOption = () =>
  new Option('--allow-private-network', 'let the spider connect to private addresses, such as 192.168.x.x');

function collectAddress(text: string, earlier: string[] = []): string[] {
  try {
    new AllowedAddresses([text]);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
  return [...earlier, text];
}

/** Its value is the flag `allowAddress`. */
export const allowAddressOption = () =>
  new Option(
    '--allow-address <host-or-cidr>',
    'let outputs, notices and metrics connect to this private host or range, while pages there still cannot be crawled; may be repeated',
  ).argParser(collectAddress);

/** Their values are the flags `output` and `overwrite`. */
export const outputOptions = () => [
  new Option(
    '-o, --output <file>',
    "append the items to this file instead of the spider's `outputs`; its extension sets the format; may be repeated",
  ).argParser(collect),
  new Option('-O, --overwrite <file>', 'like -o, but replace the file; may be repeated').argParser(collect),
];

export interface OutputFlags {
  output?: string[];
  overwrite?: string[];
}

export const outputFiles = ({ output = [], overwrite = [] }: OutputFlags) => [
  ...output.map((file) => ({ file, mode: 'append' as const })),
  ...overwrite.map((file) => ({ file, mode: 'overwrite' as const })),
];
