// Gathers all the warnings that the evidence of a run gives.
import type { RaisedWarning } from '../../core/warnings.ts';
import { type Evidence, rulesOf } from './evidence.ts';
import { loginRedirectWarning } from './login-warnings.ts';
import { coverageWarnings, fewerItemsWarning } from './loss-warnings.ts';
import { missingCarryWarning, missingEachWarning, unreachedWarning } from './rule-warnings.ts';
import { eachWarning, fieldWarnings, paginateWarning } from './selector-warnings.ts';

/** The warnings about a crawl that has finished. Causes come before their effects. */
export function findWarnings(evidence: Evidence): RaisedWarning[] {
  const rules = rulesOf(evidence);
  const withoutRows = rules.flatMap((rule) => eachWarning(evidence, rule) ?? []);
  const warnings = [
    loginRedirectWarning(evidence),
    ...withoutRows,
    ...rules.flatMap((rule) => [
      ...fieldWarnings(evidence, rule),
      paginateWarning(evidence, rule),
      // A list without rows leads nowhere, and has been named already.
      withoutRows.length > 0 ? undefined : unreachedWarning(evidence, rule),
      missingEachWarning(rule),
      missingCarryWarning(evidence, rule, rules),
    ]),
    fewerItemsWarning(evidence),
    ...coverageWarnings(evidence),
  ];
  return warnings.filter((warning) => warning !== undefined);
}
