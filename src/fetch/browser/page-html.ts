// Gives the HTML of a page in the browser, with its open shadow DOM as part of it.

/**
 * Runs in the page. A host's children are those of its shadow root, with each slot replaced by what fills it, as the
 * browser shows them. Children that fill no slot follow. Null if the HTML is longer than `mostLength`.
 */
export function pageHtml(mostLength: number): string | null {
  // Its custom elements are not upgraded, so making a copy runs none of the page's code.
  const inert = document.implementation.createHTMLDocument();
  const childrenOf = (node: Node): Node[] => {
    const own = [...node.childNodes];
    if (!(node instanceof Element) || !node.shadowRoot) return own;
    return [...node.shadowRoot.childNodes, ...own.filter((child) => !(child as Element | Text).assignedSlot)];
  };
  const copyInto = (parent: Node, node: Node): void => {
    if (node instanceof HTMLSlotElement && node.getRootNode() instanceof ShadowRoot) {
      const assigned = node.assignedNodes();
      for (const child of assigned.length > 0 ? assigned : childrenOf(node)) copyInto(parent, child);
      return;
    }
    const copy = parent.appendChild(inert.importNode(node, node instanceof HTMLTemplateElement));
    for (const child of childrenOf(node)) copyInto(copy, child);
  };

  let html = document.documentElement?.outerHTML ?? '';
  if ([...document.querySelectorAll('*')].some((element) => element.shadowRoot)) {
    const copies = inert.createDocumentFragment();
    copyInto(copies, document.documentElement);
    html = copies.firstElementChild?.outerHTML ?? html;
  }
  const doctype = document.doctype ? new XMLSerializer().serializeToString(document.doctype) : '';
  return html.length > mostLength ? null : doctype + html;
}
