// Decides whether a field is broken, and whether the evidence for a new source is good enough to act on.
import { hasValue, type Json, toText } from '../../core/json.ts';
import { count } from '../../core/units.ts';
import { excerpt } from '../../extract/fields/page-context.ts';
import { shareOf, sum } from '../infer/lists.ts';
import { SHARED_WORD, SYNONYM } from '../infer/names.ts';
import { isRow, type SearchRoot, valuesOf } from '../infer/page.ts';
import { yamlValue } from '../infer/yaml-text.ts';
import { currentLocationsOf, type FieldSample, type TestedCandidate, tryCandidates } from './candidates.ts';
import { type Choice, choose, distinctValues } from './choice.ts';
import { weightOf } from './pairs.ts';
import { isCode, isNumeric, RESTYLED } from './resemblance.ts';
import type { Finding, RepairStatus } from './result.ts';
import { type ScrapedField, withoutDefault } from './scraped-field.ts';
import { givesConstant, hasSlipped } from './slipped.ts';

/** More than one distinctive value, or three short ones, needs no further confirmation. */
const ENOUGH_WEIGHT = 1.5;

// A shorter value could match by chance. Less length is needed where the names around it fit the field.
const SHORTEST_NAMED_VALUE = 4;
const SHORTEST_UNNAMED_VALUE = 12;
/** A text of this length is in no place by chance. */
const SHORTEST_UNCONFIRMED_VALUE = 60;

/** Lists get edited, so one in this many may differ. */
const LISTS_PER_EDITED_LIST = 10;

/** The share of the earlier values that a new source must give. The rest must be gone from their pages. */
export const LEAST_AGREEMENT = 0.8;

export interface Evidence {
  samples: FieldSample[];
  /** Gives roots for which no earlier value is known. It may load pages. */
  findOthers(): Promise<SearchRoot[]>;
  /** Another field that had the same values. */
  sameValuesAs?: string | undefined;
}

const shown = ({ field }: TestedCandidate) => `\`${yamlValue(field)}\``;

export const unitOf = (root: SearchRoot | undefined): string => (root && isRow(root) ? 'row' : 'page');

/** Why the values that the best candidate gives are too little evidence, if they are. */
function whyTooLittleEvidence({ best, witnesses }: Choice): string | undefined {
  const values = distinctValues(best.agreeing.map(({ earlier }) => earlier));
  if (sum(values.map(weightOf)) >= ENOUGH_WEIGHT) return undefined;
  const [value = null] = values;
  const { length } = toText(value);
  const unit = unitOf(best.foundIn);
  const variesElsewhere = distinctValues(best.values).length > values.length;
  const witnessScore = Math.max(0, ...witnesses.map(({ nameScore }) => nameScore));
  // A site may have one author or one currency. Then only the name of the place can show that it is the right one.
  const isNamed = isNumeric(value)
    ? best.nameScore >= SHARED_WORD &&
      (length >= SHORTEST_NAMED_VALUE || values.length > 1 || witnessScore >= SHARED_WORD)
    : best.nameScore >= SHARED_WORD ||
      (Math.max(best.nameScore, witnessScore) >= SYNONYM && length >= SHORTEST_NAMED_VALUE);
  if (isNamed) return undefined;
  const guess = `${shown(best)} may be right.`;
  if (values.length === 1 && best.agreeing.length > 1)
    return `Its value was ${excerpt(value)} in every ${unit}, and a constant does not show which place is meant. ${guess}`;
  const shortest = best.nameScore >= SYNONYM ? SHORTEST_NAMED_VALUE : SHORTEST_UNNAMED_VALUE;
  if (length < shortest && !isCode(value)) {
    const few = values.length > 1 ? `${values.length} short values, such as` : 'One short value,';
    return `${few} ${excerpt(value)}, could match by chance. ${guess}`;
  }
  if (variesElsewhere || (best.values.length === 1 && length >= SHORTEST_UNCONFIRMED_VALUE)) return undefined;
  return `${shown(best)} gives the one earlier value, but no other ${unit} confirms it.`;
}

/** Why the best candidate does not give what the field gave, if it does not. */
async function whyNotSame(scrapedField: ScrapedField, best: TestedCandidate, samples: FieldSample[]) {
  const known = samples.filter(({ earlier }) => hasValue(earlier));
  const missed = known.filter((sample) => !best.agreeing.includes(sample));
  if (best.agreeing.length < known.length * LEAST_AGREEMENT)
    return `gives only ${best.agreeing.length} of ${count(known.length, 'earlier value')}; the values may have changed`;
  for (const sample of missed) {
    // A list that has gained or lost entries still has some.
    const isList = Array.isArray(best.values[samples.indexOf(sample)]);
    if (isList && missed.length <= known.length / LISTS_PER_EDITED_LIST) continue;
    const { current } = await currentLocationsOf(scrapedField, sample);
    if (current.length > 0) return `misses ${excerpt(sample.earlier)}, which is still on ${sample.root.page.url}`;
  }
  const invents = best.extraValues > (samples.length - known.length) * (1 - LEAST_AGREEMENT);
  return invents ? 'also finds values where there were none' : undefined;
}

async function decideFix(scrapedField: ScrapedField, evidence: Evidence, choice?: Choice): Promise<RepairStatus> {
  const { samples, sameValuesAs } = evidence;
  const known = samples.filter(({ earlier }) => hasValue(earlier));
  const first = known[0] as FieldSample;
  const unit = unitOf(first.root);
  if (!choice) {
    const { current, hasFormer } = await currentLocationsOf(scrapedField, first);
    const absence = hasFormer ? 'are now shown only as former values' : `are not in today's ${unit}s`;
    const where = current.length > 0 ? 'are still there, at least in part, but no one selector gives them' : absence;
    return { explanation: `Its earlier values, such as ${excerpt(first.earlier)}, ${where}.` };
  }
  const {
    best,
    witnesses: [witness],
    rival,
  } = choice;
  const difference = await whyNotSame(scrapedField, best, samples);
  if (difference) return { explanation: `The best candidate, ${shown(best)}, ${difference}.` };
  const weakness = whyTooLittleEvidence(choice);
  if (weakness) return { explanation: weakness };
  if (sameValuesAs !== undefined && best.nameScore < SHARED_WORD)
    return {
      explanation: `Its values were the same as those of \`${sameValuesAs}\`, so ${shown(best)} may be the place of that field.`,
    };
  if (rival) return { explanation: `Its earlier values are in unrelated places: ${shown(best)} and ${shown(rival)}.` };
  const elsewhere = best.values.slice(samples.length).filter(hasValue).length;
  const more = elsewhere > 0 ? `, and a value in ${count(elsewhere, `other ${unit}`)}` : '';
  const sentences = [
    `It gives ${best.agreeing.length} of ${count(known.length, 'earlier value')}${more}.`,
    best.agreeing.length < known.length && 'The rest are no longer on their pages.',
    witness && `${shown(witness)} agrees.`,
  ];
  return { fix: best.field, explanation: sentences.filter(Boolean).join(' ') };
}

/** Undefined if it still works, or if nothing is known of it. */
export async function repairField(scrapedField: ScrapedField, evidence: Evidence): Promise<Finding | undefined> {
  const { samples } = evidence;
  const field = withoutDefault(scrapedField.field);
  const filled = samples.filter(({ earlier }) => hasValue(earlier));
  const liveValues = await valuesOf(
    field,
    filled.map(({ root }) => root),
  );
  const known = filled.map((sample, index) => ({
    ...sample,
    now: liveValues[index] ?? null,
    at: samples.indexOf(sample),
  }));
  const empty = known.filter(({ now }) => !hasValue(now));
  const isUnchanged = (now: Json | undefined, earlier: Json) => scrapedField.fit(now, earlier) >= RESTYLED;
  const agreement = shareOf(known, ({ now, earlier }) => isUnchanged(now, earlier));
  const stillAgrees = agreement > 1 - LEAST_AGREEMENT;
  if (known.length === 0 || (empty.length === 0 && stillAgrees)) return undefined;

  const others = await evidence.findOthers();
  const choice = choose(await tryCandidates(scrapedField, samples, others), samples);
  const recovered = (choice?.best.agreeing.length ?? 0) / known.length;
  const among = count(known.length, unitOf(known[0]?.root));
  const isMostlyEmpty = empty.length >= known.length / 2;
  const hasBetterSource = recovered >= LEAST_AGREEMENT && recovered > agreement;
  if (isMostlyEmpty || (empty.length > 0 && hasBetterSource)) {
    const symptom = `finds nothing in ${empty.length < known.length ? `${empty.length} of ` : ''}${among}`;
    return { symptom, ...(await decideFix(scrapedField, evidence, choice)) };
  }
  if (stillAgrees) return undefined;

  // It finds something else. Either the selector matches the wrong element, or the site has new values.
  const live = { known, everywhere: [...liveValues, ...(await valuesOf(field, others))].filter(hasValue) };
  const isConstant = givesConstant(live, choice);
  // A list that is nearly the same was edited, unless it has only taken in strays and another place has it as it was.
  const isNearlySame = known.every(({ now, earlier }) => scrapedField.gives(now, earlier));
  const isKeptElsewhere = samples.every(
    ({ earlier }, at) => !hasValue(earlier) || isUnchanged(choice?.best.values[at], earlier),
  );
  if (isNearlySame ? !isKeptElsewhere : !isConstant && !hasBetterSource) return undefined;
  const now = excerpt(live.everywhere[0] ?? null);
  const symptom = isConstant ? `gives ${now} everywhere` : `gives other values in ${among}, such as ${now}`;
  const status = await decideFix(scrapedField, evidence, choice);
  if (!choice || (await hasSlipped(scrapedField, live, choice))) return { symptom, ...status };
  if (status.fix === undefined || isNearlySame) return undefined;
  const explanation = `The values may simply have changed. If not, ${shown(choice.best)} gives the earlier ones.`;
  return { symptom, explanation };
}
