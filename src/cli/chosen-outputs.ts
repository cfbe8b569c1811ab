// Finds the outputs of a spider that `--to` names.
import { UsageError } from '../core/errors.ts';
import type { OutputPlan } from '../outputs/types.ts';

function matching(name: string, outputs: readonly OutputPlan[]): OutputPlan[] {
  if (/^\d+$/.test(name)) return outputs.filter((_, index) => index + 1 === Number(name));
  const exact = outputs.filter(({ label }) => label === name);
  return exact.length > 0 ? exact : outputs.filter(({ label }) => label.toLowerCase().includes(name.toLowerCase()));
}

/** Each name is `all`, an output's number, or a part of its label that no other has. */
export function chooseOutputs(names: readonly string[], outputs: readonly OutputPlan[]): OutputPlan[] {
  const chosen = names.flatMap((name) => {
    if (name === 'all') return outputs.filter(({ kinds }) => kinds.includes('item'));
    const found = matching(name, outputs);
    if (found.length === 1) return found;
    const list = outputs.map(({ label }, index) => `\n  ${index + 1}  ${label}`).join('');
    const fault = found.length === 0 ? 'no output' : `${found.length} outputs`;
    throw new UsageError(
      `--to ${name} names ${fault}. Give \`all\`, or a number or a part of a name from these:${list}`,
    );
  });
  return [...new Set(chosen)];
}
