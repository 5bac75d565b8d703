// --scores: the user's own model stands in for the pilots.

import { DEFAULT_BOOSTING, learnBoosted } from '../../classifiers/boost/learn.js';
import { type ChunkedArrays, readRange } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import type { MethodContext } from '../../methods/context.js';
import { type StoredModel, storeModel } from '../../methods/stored-model.js';
import { invalidOption } from '../../options/option.js';
import type { DrawnRows } from '../../table/points.js';
import { quoted } from '../../wording.js';
import { probabilitiesFrom } from '../priority.js';
import type { Guide } from '../score/candidates.js';
import { binSample, guideSample, judgeGuide } from './pilots.js';

/** No model ranks this badly. */
const MAX_REVERSED_AUC = 0.35;

/** The ladder learns from a pilot's bins. This stores those with a model of no trees. */
export const ladderBinsTask = defineTask(
  'ladder-bins',
  'train',
  async (
    categorical: readonly boolean[],
    sample: ChunkedArrays<DrawnRows>,
    { scratch, key },
  ): Promise<StoredModel> => {
    const binned = binSample(await readRange(scratch, sample), categorical, 2);
    return storeModel(
      scratch,
      key,
      learnBoosted(binned, { ...DEFAULT_BOOSTING, rounds: 0 }),
      binned.bins,
    );
  },
  (categorical, sample, { key }) => {
    const cells = sample.length * categorical.length;
    return { seconds: 1e-7 * cells, bytes: 8 * cells, writes: 2, result: { key } };
  },
);

export async function guideFromScores(
  context: MethodContext,
  reference: number,
  column: string,
  forLadder: boolean,
): Promise<Guide> {
  const { planner, classes, classTotals } = context;
  if (classes.length > 2)
    throw invalidOption(
      `--scores holds one probability, which cannot tell ${classes.length} classes apart. Drop it, and a pilot is trained.`,
    );
  const scores = { column, label: Number(classTotals[1] <= classTotals[0]) };
  const sample = await guideSample(context, reference, { column });
  const judged = await judgeGuide(context, async () => {
    const { values, row, ...rest } = await readRange(planner.scratch, sample);
    return { ...rest, probabilities: probabilitiesFrom(values, scores, (at) => row[at]) };
  });
  if (judged.rocAuc !== null && judged.rocAuc < MAX_REVERSED_AUC)
    throw invalidOption(
      `--scores must be the probabilities of the rare class ${quoted(classes[scores.label].name)}, but its rows have the lower ones (ROC AUC ${judged.rocAuc.toFixed(2)}). Take them from 1.`,
    );
  const models = forLadder
    ? await planner.map(ladderBinsTask, context.learnerCategorical, [
        await guideSample(context, reference),
      ])
    : [];
  return { ...judged, scores, models };
}
