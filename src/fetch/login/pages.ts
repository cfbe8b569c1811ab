// Reads the pages of a login: their form, where they lead, and their error message.
import type { Element } from 'domhandler';
import type { HttpRequest } from '../../core/request.ts';
import type { PageBody } from '../../documents/body.ts';
import { type Form, formAt, formsOf, isButton, typeOf } from '../../documents/forms/form.ts';
import { submissionOf } from '../../documents/forms/submission.ts';
import { refreshOf } from '../../documents/links.ts';
import { filterBelow, findBelow } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';
import type { LoginPlan } from './compile.ts';

const ERROR_MARK = /error|alert|invalid|danger|warning|flash/i;

const isPassword = (element: Element) => typeOf(element) === 'password';
export const asksForPassword = (page: PageBody): boolean => findBelow(page.tree, isPassword) !== null;

const passwords = ({ controls }: Form) => controls.filter(isPassword).length;
const hasInputs = ({ controls }: Form, fields: LoginPlan['fields']) =>
  [...fields.keys()].every((name) => controls.some(({ attribs }) => attribs.name === name));

/** Forms for signing up, or for a new password, ask for it twice. */
export const holdsLoginForm = (page: PageBody, { fields }: LoginPlan): boolean =>
  formsOf(page.tree).some((form) => passwords(form) === 1 && hasInputs(form, fields));

/** Without a selector, it is the form that has all the inputs and a password, and least like one for signing up. */
export function loginFormOf(page: PageBody, { form: selector, fields }: LoginPlan): Form | undefined {
  const forms = formsOf(page.tree);
  const hasFields = (form: Form) => hasInputs(form, fields);
  const candidates = selector
    ? selector.all(page.tree, false).flatMap((match) => formAt(match, forms) ?? [])
    : forms.filter(passwords).sort((a, b) => passwords(a) - passwords(b));
  const unmarked = selector || fields.size === 0 ? undefined : forms.find(hasFields);
  return candidates.find(hasFields) ?? candidates[0] ?? unmarked;
}

/** Where a page leads by itself: by a refresh, or by the hidden form that single sign-on sends with a script. */
export function automaticRequestOf(page: PageBody): HttpRequest | undefined {
  const refresh = refreshOf(page);
  if (refresh && refresh.url !== page.response.url) return { url: refresh.url };
  const [form, other] = formsOf(page.tree);
  const isHidden = form?.controls.every((control) => typeOf(control) === 'hidden' || isButton(control));
  // A page with links is meant to be read, and its hidden form may well be the one that logs out.
  const isRelay = page.text.includes('.submit()') && !page.linking.some(({ name }) => name === 'a');
  return form && !other && isHidden && isRelay
    ? submissionOf(form, { fields: new Map(), key: 'login.fields' }, page)
    : undefined;
}

/** The page's error message if it marks one, or else its text. */
export function errorTextOf(page: PageBody): string {
  if (page.kind !== 'html') return page.kind === 'binary' ? '' : page.text.trim().replace(/\s+/g, ' ');
  const marked = filterBelow(
    page.tree,
    ({ name, attribs }) =>
      !/^(html|body|form|script|style)$/.test(name) &&
      !('hidden' in attribs) &&
      ERROR_MARK.test(`${attribs.role} ${attribs.id} ${attribs.class}`),
  );
  return marked.slice(0, 20).map(textOf).find(Boolean) ?? textOf(page.tree);
}
