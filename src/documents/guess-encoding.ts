// Guesses the encoding of bytes that declare none and are not valid UTF-8.
import { lazyPackage } from './lazy.ts';

const chardet = lazyPackage<typeof import('chardet')>('chardet');

export interface EncodingGuess {
  label: string;
  isSure: boolean;
}

const SAMPLE_BYTES = 16_384;
/** Of 100. chardet gives 10 to any encoding in which a short text is valid. */
const LEAST_CONFIDENCE = 30;
/** On a shorter text, a letter or two can give chardet great confidence in the wrong alphabet. */
const LEAST_SURE_BYTES = 12;
/** Latin text has its accents here and there. Other scripts have whole words of high bytes, or in Shift_JIS of pairs. */
const WORD_OF_OTHER_SCRIPT = /[\x80-\xff]{4,}|(?:[\x81-\x9f][\x40-\xfc]){2,}/g;
const LEAST_SHARE_IN_WORDS = 0.4;
/**
 * What Polish, Czech, Slovak and Turkish look like in windows-1252: `³`, `¹` or `ì` inside a word, `øí`,
 * or `ý` after a letter. Which of their encodings it is cannot be told from a few letters.
 */
const NOT_WESTERN = /[a-z\xf3][\xb1\xb3\xb6\xb9\xbc\xbe\xbf\xec\xf9]{1,2}[a-z\xf3]|\xf8\xed|[a-z]\xfd/;
const OTHER_SCRIPTS = /^(?:Shift_JIS|EUC-|GB18030|Big5|KOI8-R|windows-(?:125[1356]|874)|ISO-8859-[5-8])/;
/** The encodings that pages really use, where chardet names a subset or a superset. */
const LABELS: Record<string, string> = { GB18030: 'gbk' };

const highBytesIn = (text: string) => text.replace(/[^\x80-\xff]+/g, '').length;

/** Whether most characters beyond ASCII are valid, as in UTF-8 that was cut short or has a stray byte. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const beyondAscii = bytes.toString().replace(/[^\x80-\uffff]+/g, '');
  const valid = beyondAscii.replaceAll('\ufffd', '').length;
  return valid >= beyondAscii.length - valid;
}

/** The runs of text that have high bytes. Markup and English around them would drown them. */
function sampleOf(bytes: Buffer): string {
  let sample = '';
  for (const [run] of bytes
    .toString('latin1')
    .matchAll(/[\x80-\xff](?:[^<>"\n]{0,3}[\x80-\xff]){0,500}[\x40-\x7e]?/g)) {
    // Rows of no-break spaces or dots are no words.
    sample += `${run.replace(/(.)\1{2,}/g, ' ')} `;
    if (sample.length > SAMPLE_BYTES) break;
  }
  return sample;
}

/** Of the multi-byte encodings in which a short text is valid, the one whose common characters have such bytes. */
function likeliestOf(names: string[], sample: string): string | undefined {
  const isHangul = sample.replace(/[\xa1\xb0-\xc8][\xa1-\xfe]|[^\x80-\xff]/g, '') === '';
  const preferred = /[\x81-\x9f]/.test(sample) ? 'Shift_JIS' : isHangul ? 'EUC-KR' : 'GB18030';
  return names.includes(preferred) ? preferred : undefined;
}

export function guessEncoding(bytes: Buffer): EncodingGuess {
  if (isMostlyUtf8(bytes)) return { label: 'utf-8', isSure: true };
  const sample = sampleOf(bytes);
  const highBytes = highBytesIn(sample);
  const inWords = highBytesIn(sample.match(WORD_OF_OTHER_SCRIPT)?.join('') ?? '');
  if (inWords <= highBytes * LEAST_SHARE_IN_WORDS)
    return { label: 'windows-1252', isSure: !NOT_WESTERN.test(bytes.toString('latin1')) };
  const matches = chardet()
    .analyse(Buffer.from(sample, 'latin1'))
    .filter(({ name }) => OTHER_SCRIPTS.test(name));
  const confident = matches.find(({ confidence }) => confidence >= LEAST_CONFIDENCE)?.name;
  const isSure = confident !== undefined && highBytes >= LEAST_SURE_BYTES;
  const likeliest = likeliestOf(
    matches.map(({ name }) => name),
    sample,
  );
  const ranked = isSure || confident === 'windows-1251' ? [confident] : [likeliest, confident, matches[0]?.name];
  const name = ranked.find((other) => other !== undefined) ?? 'windows-1252';
  return { label: LABELS[name] ?? name, isSure };
}
