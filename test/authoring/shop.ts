export const PRODUCTS = [
  { name: 'Blue kettle', price: 19.99, slug: 'blue-kettle', sku: 'KT-100', day: '2026-03-04', brand: 'Northware' },
  { name: 'Red toaster', price: 34.5, slug: 'red-toaster', sku: 'TS-210', day: '2026-03-25', brand: 'Ember' },
  { name: 'Steel pan', price: 1299, slug: 'steel-pan', sku: 'PN-330', day: '2026-04-01', brand: 'Northware' },
  { name: 'Oak board', price: 12.25, slug: 'oak-board', sku: 'BD-045', day: '2026-05-12', brand: 'Grain & Co' },
  { name: 'Glass jug', price: 8.75, slug: 'glass-jug', sku: 'JG-512', day: '2026-06-30', brand: 'Clearly' },
  { name: 'Tea towel', price: 4.15, slug: 'tea-towel', sku: 'TW-618', day: '2026-07-07', brand: 'Ember' },
];

export const dollars = (price) => `$${price.toLocaleString('en-US', { minimumFractionDigits: 2 })}`;

export const each = (write, products = PRODUCTS) => products.map(write).join('\n');

/** A page with a menu, whose entries repeat as rows do. */
export const layout = (main, head = '') => `<!doctype html><html><head><title>Shop</title>${head}</head><body>
<nav><ul><li><a href="/">Home</a></li><li><a href="/about">About</a></li><li><a href="/logout">Leave</a></li></ul></nav>
<main>${main}</main></body></html>`;

/** A page for each product, under /product/. */
export const productPages = (write, products = PRODUCTS) =>
  Object.fromEntries(products.map((product, index) => [`/product/${product.slug}`, write(product, index)]));

export const productLinks = each(({ slug }) => `<a href="/product/${slug}">see</a>`);

export const picked = (...names) =>
  PRODUCTS.map((product) => Object.fromEntries(names.map((name) => [name, product[name]])));
