import { classTotals } from '../../classifiers/classifier.js';
import { sequence } from '../../math/sequences.js';
import type { PilotFindings } from '../../methods/details.js';
import { ScoreAccumulator } from '../../metrics/score-accumulator.js';
import { classCounts } from '../../stages/blocks/table.js';
import type { Corrections } from '../../table/points.js';
import type { Population } from '../population.js';
import type { Guide } from '../sampler.js';
import { informationGain } from './information.js';

/** Below this ROC AUC the pilot has learned mostly noise, which would do harm. The sample is then uniform. */
const MIN_TRUSTED_AUC = 0.55;
/** A ROC AUC says nothing of a class with fewer rows. */
const MIN_RARE_ROWS = 5;

/** Rows with the probabilities that a model gives them without having seen them. */
export type HeldOutRows = Corrections & { label: Uint16Array; probabilities: Float64Array };

export interface FittedGuide {
  guide: Guide;
  /** Where the rows that it was judged on are stored, as `HeldOutRows`. */
  heldOutKey: string;
  findings: PilotFindings;
  /** For pilots that will be saved: by feature, a row that has each of its categories. */
  examples?: number[][];
}

/** Measures a model on held-out rows, and makes a guide of it. */
export async function judgeGuide(
  { planner, table }: Population,
  model: Omit<Guide, 'meanErrors'>,
  load: () => Promise<HeldOutRows>,
): Promise<FittedGuide> {
  const classes = classCounts(table);
  const untrusted = classes.map(() => 0);
  const { meanErrors, key, ...measured } = await planner.once(
    'guide',
    async (key) => {
      const rows = await load();
      await planner.scratch.putArrays(key, rows);
      const rocAuc = rocAucOf(rows, classes.length);
      const meanErrors = isTrusted(rocAuc) ? meanErrorsOf(rows, classes.length) : untrusted;
      const gain = rows.weight ? null : informationGain(rows, meanErrors, classes);
      return { rocAuc, key, meanErrors, informationGain: gain };
    },
    (key) => ({ rocAuc: 1, key, meanErrors: untrusted, informationGain: null }),
  );
  return {
    guide: { ...model, meanErrors },
    heldOutKey: key,
    findings: { ...measured, columns: [], leaks: [] },
  };
}

export function isTrusted(rocAuc: number | null): boolean {
  return rocAuc !== null && rocAuc >= MIN_TRUSTED_AUC;
}

/** Weights count, since an earlier guided sample holds mostly rows that are hard to tell apart. */
function rocAucOf({ label, probabilities, weight }: HeldOutRows, classes: number): number | null {
  const rows = classTotals({ labels: label, classes });
  const judged = sequence(classes).filter((each) => rows[each] >= MIN_RARE_ROWS);
  if (judged.length < 2) return null;
  const accumulator = new ScoreAccumulator([rows.map(() => 1)], classes === 2 ? [1] : judged);
  accumulator.add(label, probabilities, weight);
  return accumulator.scores[0].rocAuc;
}

function meanErrorsOf({ label, probabilities, weight }: HeldOutRows, classes: number): number[] {
  const [errors, totals] = [new Float64Array(classes), new Float64Array(classes)];
  for (const [at, each] of label.entries()) {
    errors[each] += (weight?.[at] ?? 1) * (1 - probabilities[at * classes + each]);
    totals[each] += weight?.[at] ?? 1;
  }
  return Array.from(errors, (error, each) => error / totals[each] || 0);
}
