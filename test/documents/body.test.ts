import { describe, expect, test } from 'vitest';
import { encodingName, isBinaryType } from '../../src/documents/body.ts';
import { innerHtmlOf } from '../../src/documents/html.ts';
import { textOf } from '../../src/documents/text.ts';
import { bodyOf, bytes } from './page.ts';

const failure = (reason) => expect.objectContaining({ name: 'PageError', reason });
const padding = `<!-- ${'x'.repeat(5000)} -->`;

describe('encodings', () => {
  test('a late declaration is found after a `>` in an attribute', () => {
    expect(bodyOf(`${padding}<meta name="a>b" charset=koi8-r>`).encoding).toBe('KOI8-R');
  });

  test.each([
    [
      'a byte-order mark over all else',
      '\ufeff<p>Ёж',
      { type: 'text/html; charset=koi8-r', encoding: 'gbk' },
      'UTF-8',
      'Ёж',
    ],
    ['UTF-16', Buffer.from('\ufeff<p>Ёж', 'utf16le'), {}, 'UTF-16LE', 'Ёж'],
    [
      'the forced label over the header',
      bytes('\xe6'),
      { type: 'text/html;charset=utf-8', encoding: 'cp1251' },
      'windows-1251',
      'ж',
    ],
    [
      'the header over a meta tag',
      bytes('<meta charset=utf-8>\x80'),
      { type: 'text/html; charset="latin1"' },
      'windows-1252',
      '€',
    ],
    [
      'a meta tag after an unknown header',
      bytes('<meta charset=sjis>\x93\xfa'),
      { type: 'text/html; charset=none' },
      'Shift_JIS',
      '日',
    ],
    [
      'a late meta tag',
      bytes(`${padding}<META content='text/html;charset=gb2312' http-equiv=Content-Type>\xd6\xd0`),
      {},
      'GBK',
      '中',
    ],
    [
      'no meta tag in a comment or attribute',
      '<!--<meta charset=gbk>--><a title="<meta charset=gbk>">é',
      {},
      'UTF-8',
      'é',
    ],
    ['no meta tag in a late script', `${padding}<script>'<meta charset=gbk>'</script>é`, {}, 'UTF-8', 'é'],
    ['a meta tag that claims UTF-16', '<meta charset=utf-16>é', {}, 'UTF-8', 'é'],
    [
      'an XML declaration',
      bytes('<?xml version="1.0" encoding="ISO-8859-2"?><a>\xb1</a>'),
      { type: 'text/xml' },
      'ISO-8859-2',
      'ą',
    ],
    ['windows-1252 when it is not UTF-8', bytes('\x93\xe9\x94'), {}, 'windows-1252', '“é”'],
    ['a bad byte in declared UTF-8', bytes('<meta charset=utf-8>a\xe9b'), {}, 'UTF-8', 'a\ufffdb'],
  ])('%s', (_name, content, options, encoding, text) => {
    const body = bodyOf(content, options);
    expect([body.encoding, textOf(body.tree)]).toEqual([encoding, text]);
  });

  test('a rendered page is UTF-8 whatever it declares', () => {
    const body = bodyOf('<meta charset=gbk>é', { encoding: 'big5' });
    body.response.rendered = true;
    expect(textOf(body.tree)).toBe('é');
  });

  test('labels have WHATWG names', () => {
    expect([' Latin1 ', 'utf8', 'ks_c_5601-1987', 'klingon'].map(encodingName)).toEqual([
      'windows-1252',
      'UTF-8',
      'EUC-KR',
      undefined,
    ]);
  });
});

describe('content types', () => {
  test.each([
    [null, '<!DOCTYPE html><p>x', 'html', 'text/html'],
    [null, '<?xml version="1.0"?><a/>', 'xml', 'text/xml'],
    [null, '%PDF-1.7', 'binary', 'application/pdf'],
    [null, '', 'text', 'text/plain'],
    [null, '<form action=/x>', 'html', 'text/plain'],
    [null, '<BASE href=/>', 'html', 'text/plain'],
    [null, 'Warning: no such key\n<html>', 'html', 'text/plain'],
    ['text/plain', 'Begin with <html>', 'text', 'text/plain'],
    ['nonsense', '<html>', 'html', 'text/html'],
    ['Text/HTML ; x=y', 'x', 'html', 'text/html'],
    [['text/plain', 'text/html'], 'x', 'html', 'text/html'],
    ['text/plain', '\ufeff\n<!-- c --><h1>x', 'html', 'text/plain'],
    ['text/plain', 'a < b', 'text', 'text/plain'],
    ['application/octet-stream', '<html>', 'html', 'application/octet-stream'],
    ['application/octet-stream', 'a,b', 'text', 'application/octet-stream'],
    ['text/html', '[{"a":"<a href=x>"}]', 'json', 'text/html'],
    ['application/octet-stream', '\0\x01', 'binary', 'application/octet-stream'],
    ['text/html', '<?xml version="1.0"?><rss/>', 'xml', 'text/html'],
    ['application/atom+xml', '<x/>', 'xml', 'application/atom+xml'],
    ['application/xhtml+xml', '<html/>', 'html', 'application/xhtml+xml'],
    ['application/vnd.api+json', '{}', 'json', 'application/vnd.api+json'],
  ])('%s with %j is %s', (type, content, kind, contentType) => {
    const body = bodyOf(content, { type });
    expect([body.kind, body.contentType]).toEqual([kind, contentType]);
  });

  test('only a label that leaves no doubt is binary', () => {
    const binary = ['image/png', 'application/pdf', 'video/mp4', 'application/zip'];
    const doubtful = ['application/octet-stream', 'image/svg+xml', 'text/html', 'application/x-what', undefined];
    const isBinary = (type) => isBinaryType({ url: '', status: 200, headers: { 'content-type': type } });
    expect([...binary, ...doubtful].filter(isBinary)).toEqual(binary);
  });
});

describe('JSON', () => {
  test.each(['', '\ufeff', ")]}',\n", ")]}'\n", 'while(1);', 'for (;;);'])(
    'is read after %j, whatever the label',
    (prefix) => {
      expect(bodyOf(`${prefix}{"id":12345678901234567890}`).json).toEqual({ id: 12345678901234567890n });
    },
  );

  test('is undefined for anything else', () => {
    expect(['', '<p>', '{"a":'].map((text) => bodyOf(text).json)).toEqual([undefined, undefined, undefined]);
  });

  test('has a nesting limit, which brackets in strings do not count against', () => {
    expect(bodyOf('[["\\"[[[["]]', { nesting: 2 }).json).toEqual([['"[[[[']]);
    expect(() => bodyOf('[[[1]]]', { nesting: 2 }).json).toThrow(failure('nesting'));
  });
});

describe('XML', () => {
  const xml = (text, options = {}) => bodyOf(text, { type: 'application/xml', ...options }).tree;

  test('keeps case, prefixes and CDATA', () => {
    const feed = '<rss><pubDate dc:a="1 &amp; 2"/><link>x</link><dc:t><![CDATA[<b>&amp;]]></dc:t></rss>';
    expect(innerHtmlOf(xml(feed), true)).toBe(feed);
  });

  test("decodes HTML's entities, and never expands declared ones", () => {
    const doctype = '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY x "&y;&y;"><!ENTITY y SYSTEM "other.txt">]>';
    expect(textOf(xml(`${doctype}<a>&x; &eacute;&#233; &amp;lt; a&copy=1</a>`))).toBe('&x; éé &lt; a&copy=1');
  });

  test('XHTML closes empty elements and keeps CDATA', () => {
    const page = '<html><head><script src="a"/><title/></head><body><b/>a<br/><![CDATA[<&>]]></body></html>';
    expect(innerHtmlOf(bodyOf(page, { type: 'application/xhtml+xml' }).tree, false)).toBe(
      '<html><head><script src="a"></script><title></title></head><body><b></b>a<br>&lt;&amp;&gt;</body></html>',
    );
  });
});

describe('limits', () => {
  const parsers = [
    ['the fast parser', '', 'text/html'],
    ['parse5', '<b><p></b></p>', 'text/html'],
    ['the XML parser', '', 'text/xml'],
  ];

  test.each(parsers)('%s stops at the nesting limit', (_name, start, type) => {
    expect(() => bodyOf(start + '<div>'.repeat(200_000), { type }).tree).toThrow(failure('nesting'));
    expect(textOf(bodyOf(`${start}${'<div>'.repeat(1998)}deep`, { type }).tree)).toBe('deep');
  });

  test.each(parsers)('%s refuses an element with endless attributes', (_name, start, type) => {
    const attributes = Array.from({ length: 50_000 }, (_, index) => `a${index}="1"`).join(' ');
    expect(() => bodyOf(`${start}<p ${attributes}>`, { type }).tree).toThrow(failure('too_complex'));
  });

  test('parse5 reads an attribute of megabytes whole', () => {
    const data = 'ab'.repeat(600_000);
    expect(bodyOf(`<b><p></b><a href="${data}">`).linking.map(({ attribs }) => attribs.href === data)).toEqual([true]);
  });

  test('a page may not have endless parts', () => {
    expect(() => bodyOf(`<p${' id'.repeat(999)}>`.repeat(3001)).tree).toThrow(failure('too_complex'));
  });
});
