// Builds and updates the page's elements.
// Text only ever becomes a text node or an attribute's value here, so nothing that was scraped can become markup.

export type Child = Node | string | false | null | undefined | Child[];

const HANDLERS = [
  'onclick',
  'oninput',
  'onchange',
  'onsubmit',
  'onfocus',
  'onkeydown',
  'onblur',
  'onpointermove',
  'onpointerleave',
] as const;
type Handlers = Partial<Pick<GlobalEventHandlers, (typeof HANDLERS)[number]>>;
type Attributes = Handlers & Record<string, string | number | undefined | Handlers[keyof Handlers]>;
type PageElement = HTMLElement | SVGElement;

function fill(element: PageElement, attributes: Attributes, children: Child[]): PageElement {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') Object.assign(element, { [name]: value });
    // The page's policy refuses a style attribute, but not this.
    else if (name === 'style') element.style.cssText = String(value);
    else if (value !== undefined) element.setAttribute(name, String(value));
  }
  const append = (child: Child) => {
    if (Array.isArray(child)) child.forEach(append);
    // What is absent keeps its place, so that its neighbours stay the same nodes when it appears.
    else element.append(child || '');
  };
  append(children);
  return element;
}

/** `h('p.note', {id}, 'text')`. The children of a list that changes need a `data-key`. */
export function h(selector: string, attributes: Attributes = {}, ...children: Child[]): PageElement {
  const [tag = '', ...classes] = selector.split('.');
  return fill(document.createElement(tag), { class: classes.join(' ') || undefined, ...attributes }, children);
}

export const svg = (tag: string, attributes: Attributes, ...children: Child[]): PageElement =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

const isPageElement = (node: Node): node is PageElement => node instanceof HTMLElement || node instanceof SVGElement;
const keyOf = (node: Node) => (isPageElement(node) ? node.dataset.key : undefined);

function patchNode(shown: Node, wanted: Node): void {
  if (!isPageElement(shown) || !isPageElement(wanted)) {
    if (shown.nodeValue !== wanted.nodeValue) shown.nodeValue = wanted.nodeValue;
    return;
  }
  for (const name of shown.getAttributeNames()) if (!wanted.hasAttribute(name)) shown.removeAttribute(name);
  for (const name of wanted.getAttributeNames()) {
    const value = wanted.getAttribute(name) ?? '';
    if (shown.getAttribute(name) === value) continue;
    if (name === 'style') shown.style.cssText = value;
    else shown.setAttribute(name, value);
  }
  for (const name of HANDLERS) Object.assign(shown, { [name]: wanted[name] });
  patch(shown, [...wanted.childNodes]);
}

/** Makes the children of `parent` look like `wanted`. Nodes that stay keep their focus, scroll and selection. */
export function patch(parent: Node, wanted: Node[]): void {
  const keys = new Set(wanted.map(keyOf));
  for (const child of [...parent.childNodes]) if (keyOf(child) !== undefined && !keys.has(keyOf(child))) child.remove();
  let shown: ChildNode | null = parent.firstChild;
  for (const node of wanted) {
    if (!shown || keyOf(shown) !== keyOf(node)) {
      parent.insertBefore(node, shown);
      continue;
    }
    const next: ChildNode | null = shown.nextSibling;
    if (shown.nodeName === node.nodeName) patchNode(shown, node);
    else shown.replaceWith(node);
    shown = next;
  }
  while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
}
