// Repairs a field that reads a table's `column`: the column's header, the selector in its cells, or both.
import { hasValue } from '../../core/json.ts';
import { count } from '../../core/units.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { sampleEvenly, shareOf } from '../infer/lists.ts';
import { likeness } from '../infer/names.ts';
import type { FieldSample } from './candidates.ts';
import { distinctValues } from './choice.ts';
import { type Evidence, LEAST_AGREEMENT } from './doubts.ts';
import { repairField } from './repair-field.ts';
import type { Finding } from './result.ts';
import { cellIn, columnsOf } from './rows.ts';
import type { ScrapedField } from './scraped-field.ts';

/** Every cell of these rows is searched. */
const MOST_ROWS_SEARCHED = 20;

/** The columns whose cells hold the earlier values. */
async function columnsHolding(scrapedField: ScrapedField, samples: FieldSample[]): Promise<string[]> {
  const holding: string[] = [];
  for (const column of new Set(samples.flatMap(({ root }) => columnsOf(root)))) {
    const found = [];
    for (const { root, earlier } of samples) found.push(await scrapedField.locationsOf(earlier, cellIn(root, column)));
    if (shareOf(found, ({ length }) => length > 0) >= LEAST_AGREEMENT) holding.push(column);
  }
  return holding;
}

/** `scrapedField` is the field without its `column`, and the roots of `evidence` are the table's rows. */
export async function repairColumn(
  scrapedField: ScrapedField,
  column: string,
  evidence: Evidence,
): Promise<Finding | undefined> {
  const withColumn = (field: Field, name: string) => ({ column: name, ...optionsOf(field) });
  const repairCells = async (name: string) => {
    const finding = await repairField(scrapedField, {
      ...evidence,
      samples: evidence.samples.map(({ root, earlier }) => ({ root: cellIn(root, name), earlier })),
      findOthers: async () => (await evidence.findOthers()).map((row) => cellIn(row, name)),
    });
    return finding?.fix === undefined ? finding : { ...finding, fix: withColumn(finding.fix as Field, name) };
  };
  const known = evidence.samples.filter(({ earlier }) => hasValue(earlier));
  if (known.length === 0 || known.some(({ root }) => columnsOf(root).includes(column))) return repairCells(column);

  const symptom = `finds no column \`${column}\` in ${count(known.length, 'row')}`;
  const holding = await columnsHolding(scrapedField, sampleEvenly(known, MOST_ROWS_SEARCHED));
  const named = holding.filter((name) => likeness(`${scrapedField.name} ${column}`, name) > 0);
  const [found, other] = named.length > 0 ? named : holding;
  if (found === undefined) return { symptom, explanation: "No column of today's table has its earlier values." };
  if (other !== undefined)
    return { symptom, explanation: `Its earlier values are in two columns: \`${found}\` and \`${other}\`.` };
  const isConstant = distinctValues(known.map(({ earlier }) => earlier)).length < 2;
  if (named.length === 0 && (isConstant || evidence.sameValuesAs !== undefined))
    return {
      symptom,
      explanation: `The column \`${found}\` has its earlier values, but they are too alike to show that it is meant.`,
    };
  const inCells = await repairCells(found);
  if (inCells) return { ...inCells, symptom };
  return {
    symptom,
    fix: withColumn(scrapedField.field, found),
    explanation: `The column \`${found}\` has its earlier values.`,
  };
}
