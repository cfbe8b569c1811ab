// Decides whether a field is broken, and whether the evidence for a new source is good enough to act on.
import { hasValue, type Json } from '../../core/json.ts';
import { count } from '../../core/units.ts';
import { excerpt } from '../../extract/fields/page-context.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import { shareOf } from '../infer/lists.ts';
import { valuesOf } from '../infer/page.ts';
import { currentLocationsOf, type FieldSample, tryCandidates } from './candidates.ts';
import { type Choice, choose } from './choice.ts';
import { doubtAbout, type Evidence, LEAST_AGREEMENT, lostEntriesOf, shown, unitOf } from './doubts.ts';
import { RESTYLED } from './resemblance.ts';
import type { Finding, RepairStatus } from './result.ts';
import { type ScrapedField, withoutDefault } from './scraped-field.ts';
import { givesConstant, hasSlipped } from './slipped.ts';

async function decideFix(scrapedField: ScrapedField, evidence: Evidence, choice?: Choice): Promise<RepairStatus> {
  const { samples } = evidence;
  const known = samples.filter(({ earlier }) => hasValue(earlier));
  const first = known[0] as FieldSample;
  const unit = unitOf(first.root);
  if (!choice) {
    const { current, hasFormer } = await currentLocationsOf(scrapedField, first);
    const form = optionsOf(scrapedField.field).type === 'date' ? ', or need another `locale`, or now have a time' : '';
    const absence = hasFormer ? 'are now shown only as former values' : `are not in today's ${unit}s${form}`;
    const where = current.length > 0 ? 'are still there, at least in part, but no one selector gives them' : absence;
    return { explanation: `Its earlier values, such as ${excerpt(first.earlier)}, ${where}.` };
  }
  const doubt = await doubtAbout(choice, scrapedField, evidence);
  if (doubt) return { explanation: doubt };
  const { best, witnesses } = choice;
  const [witness] = witnesses;
  const [lost] = lostEntriesOf(scrapedField, best, samples);
  const elsewhere = best.values.slice(samples.length).filter(hasValue).length;
  const more = elsewhere > 0 ? `, and a value in ${count(elsewhere, `other ${unit}`)}` : '';
  const sentences = [
    `It gives ${best.agreeing.length} of ${count(known.length, 'earlier value')}${more}.`,
    best.agreeing.length < known.length && 'The rest are no longer on their pages.',
    lost && `It leaves out entries such as ${excerpt(lost.earlier)}.`,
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
