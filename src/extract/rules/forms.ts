// Compiles `form`, which sends a page's form, and makes the request of an ASP.NET postback link.
import { type Element, hasChildren } from 'domhandler';
import { CrawlError, PageError } from '../../core/errors.ts';
import { type Json, toText } from '../../core/json.ts';
import type { HttpRequest } from '../../core/request.ts';
import type { PageBody } from '../../documents/body.ts';
import { compileCss } from '../../documents/css.ts';
import {
  type Form,
  formAt,
  formsOf,
  isButton,
  isDisabled,
  selfAndAncestors,
  submits,
} from '../../documents/forms/form.ts';
import { postbackOf } from '../../documents/forms/postback.ts';
import { submissionOf } from '../../documents/forms/submission.ts';
import type { FormFields } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileValueTemplate, type TemplateNames, type TemplateValues } from '../../spec/template.ts';
import type { FieldContext } from '../fields/find.ts';
import { type Match, oncePerPage, type PageContext } from '../fields/page-context.ts';

/** A form, and what a click on the selected element adds to it. */
export interface ChosenForm {
  form: Form;
  button?: Element | undefined;
  postback?: Map<string, string> | undefined;
}

/** A `form` with its `fields`, compiled. */
export interface FormSender {
  /** What the selector finds, less what is disabled. Of several forms, those that have the `fields`. */
  find(scope: Match, page: PageContext): ChosenForm[];
  request(chosen: ChosenForm, values: TemplateValues, page: PageContext): HttpRequest;
  /** The names in the templates of `fields`. */
  names: string[];
}

export const pageForms = oncePerPage((body: PageBody) => formsOf(body.tree));

const isSwitchedOff = (control: Element) => isDisabled(control) || control.attribs['aria-disabled'] === 'true';

/** The form that an element stands for: it may be the form, hold it, or be a button or a postback link of it. */
export function chooseForm(match: Element, page: PageContext): ChosenForm | undefined {
  const forms = pageForms(page);
  const control = [...selfAndAncestors(match)].find((element) => isButton(element) || element.name === 'a');
  if (control && isSwitchedOff(control)) return undefined;
  const postback = postbackOf(control ?? match);
  // ASP.NET leaves a link that is switched off without its address.
  if (control?.name === 'a' && !postback && control.attribs.href === undefined) return undefined;
  const owner = control && forms.find(({ controls }) => controls.includes(control));
  const form = owner ?? formAt(match, forms) ?? (postback && forms[0]);
  if (form && control && submits(control)) return { form, button: control };
  return form && { form, postback };
}

/** `key` is the key of the spider that gives the fields. A form that cannot be sent so fails the page. */
export function formRequest(
  { form, button, postback }: ChosenForm,
  page: PageContext,
  { key, fields }: { key: string; fields: [string, string | string[]][] } = { key: '', fields: [] },
): HttpRequest {
  try {
    const request = submissionOf(form, { key, button, fields: new Map([...(postback ?? []), ...fields]) }, page.body);
    page.budget.spendOn(request);
    return request;
  } catch (error) {
    if (error instanceof PageError || !(error instanceof CrawlError)) throw error;
    throw new PageError('extraction', `the form cannot be sent: ${error.message}`);
  }
}

const asTexts = (value: Json) => (Array.isArray(value) ? value.map((entry) => toText(entry)) : toText(value));

/** `spiderPath` is that of the map that holds `form` and `fields`. */
export function compileForm(
  { form, fields = {} }: { form: string; fields?: FormFields | undefined },
  allowed: TemplateNames,
  context: FieldContext,
  spiderPath: SpiderPath,
): FormSender {
  context.use.markup = true;
  const at = spiderPath.at('form');
  const css = compileCss(form, at);
  if (css.attr !== undefined || css.ownText)
    at.error('selector', 'this selector must find an element; leave out `::text` or `::attr()`');
  const templates = Object.entries(fields).map(([name, value]) => ({
    name,
    template: compileValueTemplate(value, allowed, spiderPath.at('fields', name)),
  }));
  const key = spiderPath.at('fields').path.join('.');
  const names = templates.flatMap(({ template }) => template.names);
  const usesRow = names.some((name) => name.startsWith('item.'));
  const onPage = oncePerPage((body: PageBody) => (body.kind === 'html' ? css.all(body.tree, false) : []));
  const hasFields = ({ form: { controls } }: ChosenForm) =>
    templates.every(({ name }) => controls.some(({ attribs }) => attribs.name === name));
  function matchesIn(scope: Match, page: PageContext): Element[] {
    if (!context.inRow) return onPage(page);
    const row = page.nodeOf(scope);
    const own = row && hasChildren(row) ? css.all(row, false) : [];
    // A row sends its own form or button, or else fills its values into the page's one form.
    return own.length === 0 && usesRow && onPage(page).length === 1 ? onPage(page) : own;
  }
  return {
    find(scope, page) {
      const chosen = matchesIn(scope, page).flatMap((match) => chooseForm(match, page) ?? []);
      if (chosen.length === 0) page.tracer?.note(context.path, `\`${form}\` found no form that can be sent`);
      return chosen.some(hasFields) ? chosen.filter(hasFields) : chosen;
    },
    request: (chosen, values, page) =>
      formRequest(chosen, page, {
        key,
        fields: templates.map(({ name, template }) => [name, asTexts(template.value(values))]),
      }),
    names,
  };
}
