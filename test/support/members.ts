import { moved, page, respond, serve } from './site.ts';

export const LOGIN_FORM = `<form method=post action=/session><input type=hidden name=token value=t>
  <input name=user><input type=password name=password><button>Log in</button></form>`;
export const PASSWORD = { CRAWL_SECRET_PASSWORD: 'open sesame' };

/**
 * A site whose `routes` need a login, and the spider keys for it. `refuse` answers whoever has none. `sessions` holds
 * the live sessions, and `logins()` counts the forms that were sent.
 */
export async function membersSite(routes, { refuse = moved('/login?next=%2F'), login = {} } = {}) {
  const sessions = new Set();
  const guarded = (route) => (request, response) => {
    const isMember = sessions.has(/sid=(\d+)/.exec(request.headers.cookie ?? '')?.[1]);
    (isMember ? (typeof route === 'string' ? page(route) : route) : refuse)(request, response);
  };
  const logins = () => site.requests.filter(({ path }) => path === '/session').length;
  const site = await serve({
    '/login': LOGIN_FORM,
    '/login?next=%2F': LOGIN_FORM,
    '/session': (request, response) => {
      const password = new URLSearchParams(request.body).get('password');
      if (password !== PASSWORD.CRAWL_SECRET_PASSWORD)
        return page(`<h1>Shop</h1><p class=error>${password} is wrong</p>${LOGIN_FORM}`)(request, response);
      sessions.add(String(logins()));
      respond(303, { location: '/account', 'set-cookie': `sid=${logins()}; HttpOnly` })(request, response);
    },
    '/account': guarded('<p id=member>Hello</p>'),
    ...Object.fromEntries(Object.entries(routes).map(([path, route]) => [path, guarded(route)])),
  });
  const fields = { user: 'me', password: '{{ secrets.password }}' };
  const keys = {
    start_urls: [`${site.url}/`],
    secrets: ['password'],
    login: { url: `${site.url}/login`, fields, success: '#member', ...login },
  };
  return { ...site, sessions, logins, keys };
}
