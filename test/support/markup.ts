const words = (text: string) => text.trim().split(/\s+/);

const FAMILIES = [
  'p div span a b i em font nobr h1 h2 ul ol li dl dt dd br hr img pre button form input section dialog search x-y',
  'table tbody thead tfoot tr td th caption col colgroup table tr td td form input script p b a div',
  'html head body title meta link base script style noscript template p b div br',
  'svg math g path title desc foreignobject lineargradient a style mi annotation-xml p b font',
  'select option optgroup textarea label ruby rt rp rb rtc object marquee template iframe p b li td',
  'a b i p div td table li span',
  'a b i u s em div div p li h2 span form button',
  'table table tr tr td a b font font div p li span form input noscript select svg button h2 br',
  'font font font font b b p div',
  'form form div p b a li span svg template td table',
  'svg svg g a div span td table p b form select option',
  `abbr address applet area article aside basefont bgsound big blockquote center code details dir embed fieldset
   figcaption figure footer frame frameset h6 header hgroup image keygen listing main menu nav noembed noframes param
   plaintext s small source strike strong summary track tt u wbr xmp menuitem isindex span p li b`,
].map(words);
const ATTRIBUTES = [
  ...words(`id=a class="x" CLASS='y' href=/a?b=1&copy=2 href="é&amp;&lt" type=hidden hidden viewbox=1 xlink:href=#a
    color=red __proto__=1 constructor a= =b / "q" a="1"b='2' É=1 title=">" definitionurl=x encoding=text/html c=d/`),
  'alt = "a\r\nb"',
];
const TEXTS = [
  ' ',
  '\n',
  '\r\n',
  '\f',
  ' x ',
  '\nx',
  '< ',
  ...words('x é 😀 &amp; &amp &notit; &#10; &#32; &#x80; & > <3'),
];
const ODDITIES = [
  ...words(
    '<!--c--> <!--> <!---> <!----> <!--a--!> <!--<!--> <!--a---> <!-- --> <?x?> <!x> </3> </> <![CDATA[<b>]]> < </ <a',
  ),
  ...words('<script><!-- <script><!--<script> <script><!--<SCRIPT/></script>--> </script> </head> </head><meta>'),
  '<!doctype html>',
  '\0',
];
const DOCTYPES = [
  '',
  '<!DOCTYPE html>',
  '\n<!doctype html>\n',
  '<!DOCTYPE HTML PUBLIC "-//W3C//DTD HTML 4.01 Transitional//EN">',
  '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Transitional//EN" "http://www.w3.org/TR/xhtml1/DTD/xhtml1-transitional.dtd">',
];

/** Gives page after page of short, sloppy markup: the same ones for the same seed. */
export function sloppyPages(seed: number): () => string {
  let state = seed;
  const below = (limit: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = <T>(choices: T[]) => choices[below(choices.length)];

  return () => {
    const names = below(3) === 0 ? [...pick(FAMILIES), ...pick(FAMILIES)] : pick(FAMILIES);
    const unclosed: string[] = [];
    let page = pick(DOCTYPES);
    for (let left = 1 + below(24); left > 0; left--) {
      const roll = below(100);
      if (roll < 48) {
        const name = below(10) === 0 ? pick(names).toUpperCase() : pick(names);
        const attributes = Array.from({ length: Math.max(0, below(6) - 3) }, () => ` ${pick(ATTRIBUTES)}`);
        page += `<${name}${attributes.join('')}${below(12) === 0 ? '/' : ''}>`;
        if (name === 'table' && below(2) === 0) page += '<tr><td>';
        unclosed.push(name);
      } else if (roll < 64) page += `</${unclosed.pop() ?? 'p'}>`;
      else if (roll < 78) page += `</${pick(names)}${below(20) === 0 ? ' a=">"' : ''}>`;
      else page += pick(roll < 96 ? TEXTS : ODDITIES);
    }
    return page;
  };
}
