// Takes the fragment off a URL, or keeps it where it is a route: `#/…` or `#!/…`, by which a script picks a page.

export function withoutFragment(url: string): string {
  const hash = url.indexOf('#');
  return hash < 0 ? url : url.slice(0, hash);
}

/** With its `#`. Empty if the URL has no fragment, or one that names a place in the page. */
export function routeOf(url: string): string {
  const hash = url.indexOf('#');
  return hash >= 0 && (url.startsWith('#/', hash) || url.startsWith('#!/', hash)) ? url.slice(hash) : '';
}

/** The URL with no fragment but a route. */
export const withRouteOnly = (url: string): string => (routeOf(url) ? url : withoutFragment(url));
