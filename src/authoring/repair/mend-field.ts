// Decides whether a field is broken, and whether the evidence for a new source is good enough to act on.

import { hasValue, type Json, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { count } from '../../core/units.ts';
import { excerpt } from '../../extract/fields/page-context.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import { shareOf, sum, uniqueBy } from '../infer/lists.ts';
import { ancestorsOf, isChrome } from '../infer/names.ts';
import { elementOf, isRow, type SearchRoot, valuesOf } from '../infer/page.ts';
import { yamlValue } from '../infer/yaml-text.ts';
import { type Case, placesOf, type Tried, tryCandidates } from './candidates.ts';
import type { RepairResult, RepairStatus } from './findings.ts';
import { weightOf } from './pairs.ts';
import { bare, keyOf, type Subject } from './subject.ts';

/** The share of the earlier values that a new source must give. The rest must be gone from their pages. */
const LEAST_AGREEMENT = 0.8;

interface Evidence {
  cases: Case[];
  /** Another field that had the same values. */
  twin?: string | undefined;
}

const shown = ({ field }: Tried) => `\`${yamlValue(field)}\``;
const distinct = (values: Json[]) => uniqueBy(values.filter(hasValue), keyOf);
const unitOf = (cases: Case[]) => (cases[0] && isRow(cases[0].scope) ? 'row' : 'page');

/** Two numbers or dates can be equal without being the same thing. Two texts hardly are. */
function isFigure(value: Json): boolean {
  const text = toText(toList(value)[0]);
  return typeof value === 'boolean' || (text.match(/\p{L}/gu)?.length ?? 0) < 3 || /^\d{4}-\d\d-\d\d/.test(text);
}

function isSamePlace(one: Tried, other: Tried): boolean {
  const [first, second] = [one.spot.element, other.spot.element];
  if (!first || !second) return one.spot.json === other.spot.json && first === second;
  if (first === second) return one.spot.json === other.spot.json;
  return ancestorsOf(first).includes(second) || ancestorsOf(second).includes(first);
}

/** Another place that gives the earlier values just as well, if nothing speaks for the best one. */
function rivalOf(best: Tried, tried: Tried[], figures: boolean): Tried | undefined {
  const equals = tried.filter(
    (other) =>
      other.seed === best.seed && other.agreeing.length === best.agreeing.length && other.surplus === best.surplus,
  );
  // Each place is represented by its best selector.
  const places = equals.filter((other, index) => !equals.slice(0, index).some((better) => isSamePlace(better, other)));
  return places.find((other) => {
    if (isSamePlace(best, other) || distinct(other.values).length < Math.min(2, distinct(best.values).length))
      return false;
    const conflicts = other.values.some(
      (value, index) => hasValue(value) && hasValue(best.values[index]) && keyOf(value) !== keyOf(best.values[index]),
    );
    const isAside = other.spot.element !== undefined && isChrome(other.spot.element, elementOf(other.seed.match));
    if (isAside || best.named - other.named >= 0.3) return false;
    // If both are named for the field and never differ, they show one thing twice.
    return (
      conflicts ||
      (figures && Math.min(best.named, other.named) < 0.7) ||
      (figures && !other.spot.source && !best.spot.source && best.values.length < 8)
    );
  });
}

function whyThin(best: Tried, { cases }: Evidence): string | undefined {
  const values = distinct(best.agreeing.map(({ earlier }) => earlier));
  const [value = null] = values;
  const unit = unitOf(cases);
  if (values.length === 1 && best.agreeing.length > 1)
    return `Its value was ${excerpt(value)} in every ${unit}, and a constant does not show which place is meant.`;
  if (sum(values.map(weightOf)) >= 1.5) return undefined;
  const few = `${count(values.length, 'earlier value')}, such as ${excerpt(value)},`;
  if (toText(value).length < (best.named >= 0.5 ? 4 : 12) && !(values.length > 1 && best.named >= 0.7))
    return `${values.length > 1 ? few : `One short value, ${excerpt(value)},`} could match by chance. ${shown(best)} may be right.`;
  const elsewhere = distinct(best.values).length - values.length;
  return elsewhere > 0 ? undefined : `${shown(best)} gives the one earlier value, but no other ${unit} confirms it.`;
}

async function verdictOn(subject: Subject, evidence: Evidence, tried: Tried[]): Promise<RepairStatus> {
  const { cases, twin } = evidence;
  const known = cases.filter(({ earlier }) => hasValue(earlier));
  const [best] = tried;
  if (!best) {
    const { hasFormer } = await placesOf(subject, known[0] as Case);
    const where = hasFormer ? 'are now shown only as former values' : `are not in today's ${unitOf(cases)}s`;
    return { verdict: `Its earlier values, such as ${excerpt(known[0]?.earlier ?? null)}, ${where}.` };
  }
  const missed = known.filter((each) => !best.agreeing.includes(each));
  const tally = `${best.agreeing.length} of ${count(known.length, 'earlier value')}`;
  if (best.agreeing.length < known.length * LEAST_AGREEMENT)
    return { verdict: `The best candidate, ${shown(best)}, gives only ${tally}; the values may have changed.` };
  for (const each of missed) {
    const value = best.values[cases.indexOf(each)];
    // A list that has gained or lost an entry still has its first.
    if (
      (await placesOf(subject, each)).current.length > 0 &&
      !(Array.isArray(value) && missed.length <= known.length / 10)
    )
      return {
        verdict: `The best candidate, ${shown(best)}, misses ${excerpt(each.earlier)}, which is still on ${each.scope.page.url}.`,
      };
  }
  if (best.surplus > (cases.length - known.length) * (1 - LEAST_AGREEMENT))
    return { verdict: `The best candidate, ${shown(best)}, also finds values where there were none.` };
  const thin = whyThin(best, evidence);
  if (thin) return { verdict: thin };
  if (twin !== undefined && best.named < 0.7)
    return {
      verdict: `Its values were the same as those of \`${twin}\`, so ${shown(best)} may be the place of that field.`,
    };
  const rival = rivalOf(
    best,
    tried,
    known.every(({ earlier }) => isFigure(earlier)),
  );
  if (rival) return { verdict: `Its earlier values are in unrelated places: ${shown(best)} and ${shown(rival)}.` };
  const elsewhere = best.values.slice(cases.length).filter(hasValue).length;
  const more = elsewhere > 0 ? `, and a value in ${count(elsewhere, `other ${unitOf(cases)}`)}` : '';
  const gone = missed.length > 0 ? ' The rest are no longer on their pages.' : '';
  return { mend: best.field, verdict: `It gives ${tally}${more}.${gone}` };
}

/** Undefined if it still works, or if nothing is known of it. `findOthers` gives scopes with no earlier values. */
export async function mendField(
  subject: Subject,
  evidence: Evidence,
  findOthers: () => Promise<SearchRoot[]>,
): Promise<Omit<RepairResult, 'name' | 'path'> | undefined> {
  const { cases } = evidence;
  const known = cases.filter(({ earlier }) => hasValue(earlier));
  const today = await valuesOf(
    bare(subject.field),
    known.map(({ scope }) => scope),
  );
  const empty = known.filter((_, index) => !hasValue(today[index]));
  const agreement = shareOf(known, ({ earlier }, index) => subject.gives(today[index], earlier));
  if (known.length === 0 || (empty.length === 0 && agreement > 1 - LEAST_AGREEMENT)) return undefined;

  const others = await findOthers();
  const tried = await tryCandidates(subject, cases, others);
  const recovered = (tried[0]?.agreeing.length ?? 0) / known.length;
  const among = count(known.length, unitOf(cases));
  if (empty.length >= known.length / 2 || (empty.length > 0 && recovered >= LEAST_AGREEMENT && recovered > agreement)) {
    const symptom = `finds nothing in ${empty.length < known.length ? `${empty.length} of ` : ''}${among}`;
    return { symptom, ...(await verdictOn(subject, evidence, tried)) };
  }
  if (agreement > 1 - LEAST_AGREEMENT) return undefined;

  // It finds something else. Either the selector has slipped, or the site has new values.
  const everywhere = [...today, ...(await valuesOf(bare(subject.field), others))].filter(hasValue);
  const earlier = distinct(known.map((each) => each.earlier));
  const isStuck =
    everywhere.length > 2 &&
    distinct(everywhere).length === 1 &&
    (earlier.length > 1 || distinct(tried[0]?.values ?? []).length > 1);
  if (!isStuck && recovered < LEAST_AGREEMENT) return undefined;
  const [now = null] = everywhere;
  const symptom = isStuck
    ? `gives ${excerpt(now)} everywhere`
    : `gives other values in ${among}, such as ${excerpt(now)}`;
  const verdict = await verdictOn(subject, evidence, tried);
  // A list that has gained entries from elsewhere has a better-named home.
  const isMixed = Array.isArray(now) && (tried[0]?.named ?? 0) >= 0.7 && !earlier.every(isFigure);
  const hasSlipped =
    isStuck || isMixed || (earlier.length > 2 && !earlier.every(isFigure) && optionsOf(subject.field).type !== 'url');
  if (hasSlipped || verdict.mend === undefined) return isStuck || hasSlipped ? { symptom, ...verdict } : undefined;
  return {
    symptom,
    verdict: `The values may simply have changed. If not, \`${yamlValue(verdict.mend)}\` gives the earlier ones.`,
  };
}
