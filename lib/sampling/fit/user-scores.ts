// With --scores, the user's own model stands in for the pilots.

import type { FeatureBins } from '../../classifiers/binning.js';
import { binSample } from '../../classifiers/boost/pilot.js';
import { evenedByClass } from '../../classifiers/classifier.js';
import { findLeaks, type Leak } from '../../classifiers/leaks.js';
import { type ChunkedArrays, readRange } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { className, say } from '../../messages.js';
import { invalidOption } from '../../options/option.js';
import { unitColumnsOf } from '../../stages/blocks/units.js';
import { classWeightTotals } from '../../stages/blocks/weights.js';
import { reportLeaks } from '../../stages/profile/leaks.js';
import type { DrawnRows } from '../../table/points.js';
import { learnerFeaturesOf } from '../../table/schema.js';
import type { Population } from '../population.js';
import { probabilitiesFrom } from '../priority.js';
import { drawPilotSample } from './draw.js';
import { type FittedGuide, judgeGuide } from './judge.js';
import { namedFeatures } from './pilots.js';

/** No model ranks this badly. */
const MAX_REVERSED_AUC = 0.35;

/** Finds the bins that the ladder learns from, and any leaks among the features, as a pilot would have. */
export const ladderBinsTask = defineTask(
  'ladder-bins',
  'train',
  async (
    { categorical, totals }: { categorical: boolean[]; totals: number[] },
    sample: ChunkedArrays<DrawnRows>,
    { scratch },
  ): Promise<{ bins: readonly FeatureBins[]; leaks: Leak[] }> => {
    const rows = await readRange(scratch, sample);
    const binned = binSample(rows, categorical, 2);
    const weights = rows.weight && evenedByClass(rows.weight, rows.label, 2);
    return { bins: binned.bins, leaks: findLeaks({ ...binned, weights }, totals) };
  },
  ({ categorical }, sample) => {
    const cells = sample.length * categorical.length;
    return { seconds: 1e-7 * cells, bytes: 8 * cells, result: { bins: [], leaks: [] } };
  },
);

export async function guideFromScores(
  population: Population,
  column: string,
  forLadder: boolean,
): Promise<FittedGuide> {
  const { planner, table } = population;
  const { classes, source, schema } = table;
  if (classes.length > 2)
    throw invalidOption(
      say`{scores} holds one probability, which cannot tell ${classes.length} classes apart. Drop it, and a pilot is trained.`,
    );
  const totals = classWeightTotals(table);
  const scores = { column, label: Number(totals[1] <= totals[0]) };
  const [position] = unitColumnsOf(source, {}, scores).scores;
  const sample = await drawPilotSample(population, [{ column: position, categorical: false }]);
  const fitted = await judgeGuide(population, { scores }, async () => {
    const { values, row, ...rest } = await readRange(planner.scratch, sample);
    return { ...rest, probabilities: probabilitiesFrom(values, scores, (at) => row[at]) };
  });
  const { guide, findings } = fitted;
  if (findings.rocAuc !== null && findings.rocAuc < MAX_REVERSED_AUC)
    throw invalidOption(
      say`{scores} must be the probabilities of the rare class ${className(classes[scores.label])}, but its rows have the lower ones (ROC AUC ${findings.rocAuc.toFixed(2)}). Take them from 1.`,
    );
  if (!forLadder) return fitted;
  const features = learnerFeaturesOf(schema);
  const [{ bins, leaks }] = await planner.map(
    ladderBinsTask,
    { categorical: features.map(({ categorical }) => categorical), totals },
    [await drawPilotSample(population, features)],
  );
  return {
    ...fitted,
    guide: { ...guide, pilots: { features: namedFeatures(schema), bins, models: [] } },
    findings: { ...findings, leaks: reportLeaks(planner, table, leaks) },
  };
}
