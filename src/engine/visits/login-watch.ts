// Spots the signs that a login has expired.
import { tally } from '../../core/item.ts';
import type { CrawlRequest } from '../../core/request.ts';
import type { HttpResponse } from '../../core/response.ts';
import { PageBody } from '../../documents/body.ts';
import { parseContentType } from '../../documents/content-type.ts';
import type { PageResult } from '../../extract/types.ts';
import type { LoginPlan } from '../../fetch/login/compile.ts';
import { Login, type LoginContext } from '../../fetch/login/login.ts';
import { isLoginPage, isNamedForLogin, looksLikeLogout } from '../../fetch/login/signs.ts';
import type { PartFile } from '../../fetch/part-file.ts';
import type { Visit } from './visit.ts';

const LARGEST_LOGIN_PAGE_BYTES = 2 * 2 ** 20;

/** Logs in, and tells from each answer whether the login still holds. */
export class LoginWatch {
  readonly login: Login;

  constructor(
    private readonly plan: LoginPlan,
    private readonly context: LoginContext,
  ) {
    this.login = new Login(plan, context);
  }

  readonly isLoginPage = (url: string): boolean =>
    [this.plan.url, this.login.traces.formUrl].some((login) => login !== undefined && isLoginPage(url, login));

  /** Whether an answer shows that the login has expired. */
  detectLogout(request: CrawlRequest, { outcome, status, offline, loggedOut }: Visit): Visit['loggedOut'] {
    if (request.kind === 'robots' || status === undefined || this.isLoginPage(request.url)) return undefined;
    const result = outcome.kind === 'page' ? outcome.result : undefined;
    const next = outcome.kind === 'redirect' ? outcome.to.url : result?.refresh;
    if (result?.loggedOut) return 'surely';
    if (next !== undefined && this.isLoginPage(next)) return this.#isAlsoHome(next) ? 'perhaps' : 'surely';
    if (status === 401 || status === 403) return 'perhaps';
    return loggedOut ?? (!offline && this.login.hasLostCookies ? 'perhaps' : undefined);
  }

  /** `login.url` may be a members' page that shows the form to guests. Members are sent there too. */
  #isAlsoHome(url: string): boolean {
    const { homeUrl } = this.login.traces;
    return homeUrl !== undefined && !isNamedForLogin(url) && isLoginPage(url, homeUrl);
  }

  /** False if what came in the place of a file is a page that matches `login.expired`. */
  readonly isNoLoginForm = async (response: HttpResponse, part: PartFile): Promise<boolean> => {
    const { expired } = this.plan;
    if (!expired || parseContentType(response).essence !== 'text/html' || part.size > LARGEST_LOGIN_PAGE_BYTES)
      return true;
    const { tree } = new PageBody({ ...response, body: await part.read() }, this.context.bodyOptions);
    return expired.first(tree, false) === null;
  };

  /** Some sites show a logged-out user the same pages with less on them, so logging out is best not done at all. */
  skipLogoutLinks(result: PageResult): void {
    const kept = result.links.filter((url) => !looksLikeLogout(url));
    if (kept.length === result.links.length) return;
    result.skipped ??= {};
    tally(result.skipped, 'logout', result.links.length - kept.length);
    result.links = kept;
  }
}
