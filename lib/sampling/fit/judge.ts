import { classTotals } from '../../classifiers/classifier.js';
import { sequence } from '../../math/sequences.js';
import { ScoreAccumulator } from '../../metrics/score-accumulator.js';
import type { Corrections } from '../../table/points.js';
import type { Population } from '../population.js';
import type { Guide } from '../sampler.js';

/** Below this ROC AUC the pilot has learned mostly noise, which would do harm. The sample is then uniform. */
const MIN_TRUSTED_AUC = 0.55;
/** A ROC AUC says nothing of a class with fewer rows. */
const MIN_RARE_ROWS = 5;

/** Rows with the probabilities that a model gives them without having seen them. */
export type HeldOutRows = Corrections & { label: Uint16Array; probabilities: Float64Array };

/** The rows that a guide was judged on. */
export interface PilotSample {
  /** Where they are stored, as `HeldOutRows`. */
  key: string;
  /** It is null where the rare rows were too few. */
  rocAuc: number | null;
}

export interface FittedGuide {
  guide: Guide;
  pilotSample: PilotSample;
}

/** Measures a model on held-out rows, and makes a guide of it. */
export async function judgeGuide(
  { planner, table: { classes } }: Population,
  model: Omit<Guide, 'meanErrors'>,
  load: () => Promise<HeldOutRows>,
): Promise<FittedGuide> {
  const untrusted = classes.map(() => 0);
  const { meanErrors, ...pilotSample } = await planner.once(
    'guide',
    async (key) => {
      const rows = await load();
      await planner.scratch.putArrays(key, rows);
      const rocAuc = rocAucOf(rows, classes.length);
      const meanErrors = isTrusted(rocAuc) ? meanErrorsOf(rows, classes.length) : untrusted;
      return { rocAuc, key, meanErrors };
    },
    (key) => ({ rocAuc: 1, key, meanErrors: untrusted }),
  );
  return { guide: { ...model, meanErrors }, pilotSample };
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
