// The JSON Lines and JSON array formats.
import { isObject } from '../../core/json.ts';
import { CannotAppendError, inEncodingOf } from '../files/old-file.ts';
import { type Encoder, type Format, itemsOf } from './types.ts';

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function lines(head: string, lineEnd: string): Encoder {
  return {
    head,
    add: (entries) => itemsOf(entries).reduce((text, { json }) => text + json + lineEnd, ''),
    foot: () => '',
  };
}

export const jsonLines: Format = {
  begin: () => lines('', '\n'),
  extend(old) {
    const start = old.head.trimStart();
    if (start.startsWith('[')) throw new CannotAppendError('it holds a JSON array, not JSON Lines');
    // A line may be longer than the part of the file that was read.
    const firstIsWhole = old.isWhole || start.includes('\n');
    if (start && !(firstIsWhole ? isObject(parsed(start.split('\n', 1)[0] ?? '')) : start.startsWith('{')))
      throw new CannotAppendError('its first line is not a JSON object');
    const lastStart = old.tail.lastIndexOf('\n') + 1;
    const last = old.tail.slice(lastStart);
    if (last.trim() && (old.isWhole || lastStart > 0) && parsed(last) === undefined)
      throw new CannotAppendError('its last line is cut off, or is not JSON');
    const lineEnd = old.head.includes('\r\n') ? '\r\n' : '\n';
    return { ...inEncodingOf(old, lines(last ? lineEnd : '', lineEnd)), footLength: 0 };
  },
};

function array(head: string, hasItems: boolean): Encoder {
  let separator = hasItems ? ',\n' : '\n';
  return {
    head,
    add(entries) {
      let text = '';
      for (const { json } of itemsOf(entries)) {
        text += separator + json;
        separator = ',\n';
      }
      return text;
    },
    foot: () => '\n]\n',
  };
}

export const jsonArray: Format = {
  begin: () => array('[', false),
  extend(old) {
    if (old.isBlank) return { ...inEncodingOf(old, array('[', false)), footLength: 0 };
    if (!old.head.trimStart().startsWith('[')) throw new CannotAppendError('it does not hold a JSON array');
    const closed = old.tail.trimEnd();
    if (!closed.endsWith(']')) throw new CannotAppendError('its JSON array has no closing `]`');
    if (old.isWhole && parsed(closed) === undefined) throw new CannotAppendError('it is not valid JSON');
    const body = closed.slice(0, -1).trimEnd();
    const footLength = old.encode(old.tail.slice(body.length)).length;
    return { ...inEncodingOf(old, array('', !body.endsWith('['))), footLength };
  },
};
