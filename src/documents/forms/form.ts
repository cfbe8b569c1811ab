// Finds a page's forms, and works out the values that one sends.
// https://html.spec.whatwg.org/multipage/form-control-infrastructure.html#constructing-the-form-data-set
import type { Document, Element, ParentNode } from 'domhandler';
import { CrawlError } from '../../core/errors.ts';
import { didYouMean } from '../../core/suggest.ts';
import { filterBelow, findBelow, isElement, nameSet } from '../nodes.ts';
import { rawTextOf, textOf } from '../text.ts';

const CONTROLS = nameSet('button input select textarea');
const MOST_NAMES_SHOWN = 20;
/** ASP.NET's script sets these, and sends the form without a button. A page that has no need of them leaves them out. */
const POSTBACK_INPUTS = ['__EVENTTARGET', '__EVENTARGUMENT'];

export interface FormEntry {
  name: string;
  value: string;
  /** A file input, in which no file is chosen. */
  isFile?: true;
}

export interface Form {
  element: Element;
  /** In tree order. */
  controls: Element[];
}

/** How a form is filled in and sent. */
export interface FormInput {
  /** By input name. `true` and `false` tick and clear a checkbox. A list is all that its name sends. */
  fields: ReadonlyMap<string, string | string[]>;
  /** The key of the spider that gives the fields, for errors. */
  key: string;
  /** The button to press, if one was chosen. */
  button?: Element | undefined;
}

export function typeOf({ name, attribs }: Element): string {
  const type = attribs.type?.toLowerCase();
  if (name === 'button') return type === 'button' || type === 'reset' ? type : 'submit';
  return name === 'input' ? (type ?? 'text') : name;
}

export const isButton = (control: Element): boolean => /^(submit|image|button|reset)$/.test(typeOf(control));
export const submits = (control: Element): boolean => /^(submit|image)$/.test(typeOf(control));
const isTickable = (control: Element) => /^(checkbox|radio)$/.test(typeOf(control));
const tickValue = ({ attribs }: Element) => attribs.value ?? 'on';
const optionValue = (option: Element) => option.attribs.value ?? textOf(option);
const optionsOf = (select: Element) => filterBelow(select, ({ name }) => name === 'option');

export function* selfAndAncestors(element: Element): Generator<Element> {
  for (let node: ParentNode | null = element; node && isElement(node); node = node.parent) yield node;
}

export function isDisabled(control: Element): boolean {
  let child: Element | undefined;
  for (const element of selfAndAncestors(control)) {
    const legend = () => element.children.find((node) => isElement(node) && node.name === 'legend');
    const reaches = !child || element.name === 'optgroup' || (element.name === 'fieldset' && child !== legend());
    if (element.name === 'datalist' || (reaches && 'disabled' in element.attribs)) return true;
    child = element;
  }
  return false;
}

/** The forms of a page, each with the controls that it owns. */
export function formsOf(tree: Document): Form[] {
  const elements = filterBelow(tree, ({ name }) => name === 'form' || CONTROLS.has(name));
  const forms = new Map<Element | undefined, Form>();
  const byId = new Map<string | undefined, Form>();
  for (const element of elements.filter(({ name }) => name === 'form')) {
    const form = { element, controls: [] };
    forms.set(element, form);
    if (!byId.has(element.attribs.id)) byId.set(element.attribs.id, form);
  }
  // A form that opens directly inside a table is left empty by the parser, yet owns the controls that follow.
  let openInTable: Form | undefined;
  for (const element of elements) {
    if (element.name === 'form') {
      const { parent, children } = element;
      const isInTable = parent && isElement(parent) && /^(table|tbody|thead|tfoot|tr)$/.test(parent.name);
      openInTable = isInTable && children.length === 0 ? forms.get(element) : undefined;
    } else if (element.attribs.form !== undefined) byId.get(element.attribs.form)?.controls.push(element);
    else
      (forms.get([...selfAndAncestors(element)].find(({ name }) => name === 'form')) ?? openInTable)?.controls.push(
        element,
      );
  }
  return [...forms.values()];
}

/** The form that a selector means: the match itself, the one around it, or the first inside it. */
export function formAt(match: Element, forms: Form[]): Form | undefined {
  const isForm = ({ name }: Element) => name === 'form';
  const element = [...selfAndAncestors(match)].find(isForm) ?? findBelow(match, isForm);
  return forms.find((form) => form.element === element);
}

function chosenOptions(select: Element): string[] {
  const options = optionsOf(select);
  const marked = options.filter(({ attribs }) => 'selected' in attribs);
  const first = Number(select.attribs.size) > 1 ? undefined : options.find((option) => !isDisabled(option));
  const chosen = 'multiple' in select.attribs ? marked : [marked.at(-1) ?? first ?? []].flat();
  return chosen.filter((option) => !isDisabled(option)).map(optionValue);
}

function ownValues(control: Element, peers: Element[]): string[] {
  const type = typeOf(control);
  const isTicked = (one: Element) => 'checked' in one.attribs && typeOf(one) === type;
  if (type === 'select') return chosenOptions(control);
  if (type === 'textarea') return [rawTextOf(control)];
  if (type === 'checkbox') return isTicked(control) ? [tickValue(control)] : [];
  if (type === 'radio') return peers.findLast(isTicked) === control ? [tickValue(control)] : [];
  const { value = '' } = control.attribs;
  return [type === 'file' ? '' : type === 'hidden' ? value : value.replace(/[\r\n]/g, '')];
}

/** The control that a person would put this value into. A hidden twin of a checkbox keeps its own. */
function targetOf(key: string, text: string, peers: Element[]): Element | undefined {
  const tickable = peers.filter(isTickable);
  const typed = peers.find((peer) => !isTickable(peer) && typeOf(peer) !== 'hidden');
  if (tickable.length === 0 || typed) return typed ?? peers[0];
  const target = tickable.find((peer) => tickValue(peer) === text);
  if (target || text === 'false') return target;
  if (tickable.length === 1) return tickable[0];
  throw new CrawlError(`\`${key}\` must be one of ${listed(tickable.map(tickValue))}`);
}

function givenValue(control: Element, text: string): string {
  if (isTickable(control)) return text === 'true' ? tickValue(control) : text;
  const options = optionsOf(control);
  const labelled = options.find((option) => textOf(option) === text);
  return labelled && !options.some((option) => optionValue(option) === text) ? optionValue(labelled) : text;
}

/** What a group of checkboxes, or a list that takes several options, sends for these values. */
function givenValues(key: string, texts: string[], peers: Element[]): string[] {
  return texts.flatMap((text) => {
    const target = targetOf(key, text, peers);
    return target ? givenValue(target, text) : [];
  });
}

const listed = (names: string[]) =>
  names
    .slice(0, MOST_NAMES_SHOWN)
    .map((name) => `\`${name.slice(0, 80)}\``)
    .join(', ');

function buttonEntries(button: Element, given: string | undefined): FormEntry[] {
  const { name = '', value = button.name === 'input' ? 'Submit' : '' } = button.attribs;
  if (typeOf(button) === 'image')
    return ['x', 'y'].map((axis) => ({ name: name ? `${name}.${axis}` : axis, value: '0' }));
  return name ? [{ name, value: given === undefined || given === 'true' ? value : given }] : [];
}

/** What a form sends once it is filled in. Unless a button was chosen, it is the one that `fields` names, or the first. */
export function fillIn(
  { controls }: Form,
  { fields, key, button: chosen }: FormInput,
): { entries: FormEntry[]; submitter: Element | undefined } {
  const byName = new Map<string, Element[]>();
  for (const control of controls) {
    const { name } = control.attribs;
    if (name && (submits(control) || !isButton(control))) byName.set(name, [...(byName.get(name) ?? []), control]);
  }
  for (const name of fields.keys()) {
    if (byName.has(name) || POSTBACK_INPUTS.includes(name)) continue;
    const hint = didYouMean(name, byName.keys()) || `; it has ${listed([...byName.keys()]) || 'none with a name'}`;
    throw new CrawlError(`the form has no input named \`${name}\`${hint}`);
  }
  const buttons = controls.filter(submits);
  const named = buttons.filter(({ attribs }) => fields.has(attribs.name ?? ''));
  const exact = named.find(({ attribs }) => fields.get(attribs.name ?? '') === attribs.value);
  // Scripts often enable the button only once the inputs are filled.
  const first = buttons.find((button) => !isDisabled(button)) ?? buttons[0];
  const submitter = chosen ?? exact ?? named[0] ?? (fields.get('__EVENTTARGET') ? undefined : first);

  const entries = controls.flatMap((control): FormEntry[] => {
    const { name = '' } = control.attribs;
    const given = fields.get(name);
    if (isButton(control)) return control === submitter ? buttonEntries(control, given?.toString()) : [];
    const peers = byName.get(name)?.filter((peer) => !isButton(peer));
    if (!peers) return [];
    if (Array.isArray(given))
      return control === peers[0] ? givenValues(`${key}.${name}`, given, peers).map((value) => ({ name, value })) : [];
    if (given !== undefined && control === targetOf(`${key}.${name}`, given, peers))
      return [{ name, value: givenValue(control, given) }];
    if (isDisabled(control) || (given !== undefined && isTickable(control))) return [];
    return ownValues(control, peers).map((value) => ({
      name,
      value,
      ...(typeOf(control) === 'file' && { isFile: true }),
    }));
  });
  for (const [name, value] of fields) if (!byName.has(name)) entries.push({ name, value: value.toString() });
  return { entries, submitter };
}
