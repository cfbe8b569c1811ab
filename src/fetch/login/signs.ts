// Recognises login and logout URLs.

const LOGOUT = /(?:\/|[?&](?:\w+=)?)(?:log|sign)[-_]?(?:out|off)(?:\.(?:php|aspx?|jsp|do|cgi))?\/?(?:[?&;=]|$)/i;

/** `/logout`, `/users/sign_out`, `?action=logout` and the like. */
export const looksLikeLogout = (url: string): boolean => LOGOUT.test(url);

const LOGIN =
  /^https?:\/\/(?:(?:login|signin|sso)\.|[^?#]*\/(?:wp-)?(?:(?:log|sign)[-_]?[io]n|authorize|auth|sso|sessions?\/new)(?:\.\w+)?(?:[/?;]|$))/i;

/** `/login`, `/users/sign_in`, `/oauth/authorize`, `https://sso.shop.example/` and the like. */
export const looksLikeLogin = (url: string): boolean => LOGIN.test(url);

export const isNamedForLogin = (url: string): boolean => /log.?[io]n|sign.?[io]n|auth/i.test(new URL(url).pathname);

const hostAndPath = ({ host, pathname }: URL) => host + pathname.replace(/;.*/, '').replace(/\/$/, '');

/** Whether a URL is that login page, whatever it says about where to go afterwards. */
export function isLoginPage(url: string, loginUrl: string): boolean {
  const [page, login] = [URL.parse(url), URL.parse(loginUrl)];
  if (!page || !login || hostAndPath(page) !== hostAndPath(login)) return false;
  // A home page may hold the form, and yet be where a logged-in user is sent for any reason.
  if (login.pathname === '/' && !login.search) return /[?&](next|return|redirect|continue|login)/i.test(page.search);
  if (isNamedForLogin(loginUrl)) return true;
  const naming = [...login.searchParams].filter(([name]) => !/next|return|redirect|continue/i.test(name));
  return naming.every(([name, value]) => page.searchParams.get(name) === value);
}
