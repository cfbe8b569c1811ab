import { expect, test } from 'vitest';
import { PageBody } from '../../../src/documents/body.ts';
import { submissionOf } from '../../../src/documents/forms/submission.ts';
import { compileLogin } from '../../../src/fetch/login/compile.ts';
import { automaticRequestOf, loginFormOf } from '../../../src/fetch/login/pages.ts';
import { isLoginPage, looksLikeLogout } from '../../../src/fetch/login/signs.ts';
import { problemsOf, spiderPathOf } from '../../support/spider-path.ts';

const URL = 'https://site.example/a/login?from=x';
const pageOf = (html) =>
  new PageBody(
    { url: URL, status: 200, headers: { 'content-type': 'text/html' }, body: Buffer.from(html) },
    { nesting: 100 },
  );

function send(html, fields = {}, form = { form: 'form' } as object) {
  const plan = compileLogin(spiderPathOf({ login: { url: URL, fields, success: 'p', ...form } }));
  const page = pageOf(html);
  return submissionOf(loginFormOf(page, plan), { fields: plan.fields, key: 'login.fields' }, page);
}

test.each([
  ['<input name=a value="1 2"><input type=hidden name=b value=é&amp;><input value=x>', {}, 'a=1+2&b=%C3%A9%26'],
  ['<input name=a disabled><fieldset disabled><legend><input name=b></legend><input name=c></fieldset>', {}, 'b='],
  ['<input type=checkbox name=a checked><input type=checkbox name=b value=1>', {}, 'a=on'],
  ['<input type=hidden name=a value=0><input type=checkbox name=a value=1>', { a: true }, 'a=0&a=1'],
  ['<input type=hidden name=a value=0><input type=checkbox name=a value=1 checked>', { a: false }, 'a=0'],
  ['<input type=radio name=a value=1 checked><input type=radio name=a value=2 checked>', {}, 'a=2'],
  ['<input type=radio name=a value=1 checked><input type=radio name=a value=2>', { a: 2 }, 'a=2'],
  ['<select name=a><option disabled>x<option> y  z </select><select name=b multiple><option>x</select>', {}, 'a=y+z'],
  ['<select name=a multiple><option selected>x<option selected value=2>y</select>', {}, 'a=x&a=2'],
  ['<select name=a><option>x<option value=de>German</select>', { a: 'German' }, 'a=de'],
  ['<textarea name=a>\nx\ny</textarea><input type=hidden name=_charset_>', {}, 'a=x%0D%0Ay&_charset_=UTF-8'],
  ['<button type=button name=a></button><button name=b value=1></button><input type=submit name=c>', {}, 'b=1'],
  ['<button name=do value=join></button><button name=do value=enter></button>', { do: 'enter' }, 'do=enter'],
  ['<input type=image name=go><input type=reset name=r><input type=file name=f>', {}, 'go.x=0&go.y=0&f='],
  ['<input name=a form=other><template><input name=b></template></form><input name=c form=f>', {}, 'c='],
])('%s with %j sends %s', (controls, fields, body) => {
  expect(send(`<form id=f method=POST>${controls}</form>`, fields).body).toBe(body);
});

test('a form inside a table owns the inputs in its rows', () => {
  expect(send('<table><form method=post><tr><td><input name=a></td></tr></form></table>', { a: 1 }).body).toBe('a=1');
});

test('the action, the method and the type come from the button, then the form', () => {
  expect(send('<base href=/b/><form method=post></form>')).toMatchObject({
    url: URL,
    headers: { origin: 'https://site.example' },
  });
  expect(send('<base href=/b/><form action="go?old#x"><input name=q value=1></form>')).toEqual({
    url: 'https://site.example/b/go?q=1',
  });
  const button = '<button formaction=/up formmethod=post formenctype=multipart/form-data></button>';
  const { url, headers, body } = send(`<form action=/no><input name=a value=é>${button}</form>`);
  const boundary = headers['content-type'].split('boundary=')[1];
  expect(url).toBe('https://site.example/up');
  expect(body).toBe(`--${boundary}\r\nContent-Disposition: form-data; name="a"\r\n\r\né\r\n--${boundary}--\r\n`);
});

test("values go in the page's encoding, or the form's", () => {
  const form = (attribute) => `<meta charset=latin1><form method=post ${attribute}><input name=a></form>`;
  expect(send(form(''), { a: 'é€ %20+&☃' }).body).toBe('a=%E9%80+%2520%2B%26%26%239731%3B');
  expect(send(form('accept-charset="nonsense shift_jis"'), { a: '表' }).body).toBe('a=%95%5C');
});

test('without a selector, the form to log in with wins over search and sign-up', () => {
  const password = '<input type=password name=p>';
  const html = `<form><input name=q></form><form action=/join>${password}${password}</form><form action=/in>${password}</form>`;
  expect(send(html, { p: 1 }, {}).url).toBe('https://site.example/in?p=1');
});

test('what the form lacks is named', () => {
  expect(() => send('<form><input name=username></form>', { usrname: 1 })).toThrow('did you mean `username`?');
  expect(() => send('<form><input name=a></form>', { email: 1 })).toThrow('no input named `email`; it has `a`');
  expect(() => send('<form action="javascript:go()"></form>')).toThrow('no http or https URL');
});

test('only a bare page that sends a hidden form is passed through', () => {
  const relay = '<body onload="document.forms[0].submit()"><form method=post action=/acs><input type=hidden name=t>';
  expect(automaticRequestOf(pageOf(relay))).toMatchObject({ url: 'https://site.example/acs', body: 't=' });
  expect(automaticRequestOf(pageOf(`${relay}<a href=/>Home</a>`))).toBeUndefined();
});

test.each([
  ['/login', '/login/?next=/a', true],
  ['/login', '/login/help', false],
  ['/index.php?page=enter&next=/', '/index.php?page=enter', true],
  ['/index.php?page=enter', '/index.php?page=news', false],
  ['/', '/', false],
  ['/', '/?returnUrl=/a', true],
])('with the form at %s, %s is the login page: %s', (login, path, expected) => {
  expect(isLoginPage(`https://a.example${path}`, `https://a.example${login}`)).toBe(expected);
});

test('URLs that log out are known by their shape', () => {
  const out = ['/logout', '/users/sign_out/', '/Account/LogOff?a=1', '/logout.php', '/wp-login.php?action=logout&n=1'];
  expect([...out, '/logout-tips', '/blogout', '/logout/help'].filter(looksLikeLogout)).toEqual(out);
});

test('mistakes are reported at their keys', () => {
  const login = { url: 'shop.example/login', fields: { a: '{{ secrets.x }}' }, success: 'a[' };
  const spiderPath = spiderPathOf({ cookies: false, login });
  compileLogin(spiderPath);
  expect(problemsOf(spiderPath).map((line) => line.split(':')[0])).toEqual([
    'cookies',
    'login.url',
    'login.fields.a',
    'login.success',
  ]);
});
