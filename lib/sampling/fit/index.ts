import type { Task } from '../../engine/task.js';
import { message, say } from '../../messages.js';
import type { SampleRequest } from '../../methods/context.js';
import type { Population } from '../population.js';
import type { FittedGuide } from './judge.js';
import { markKeyedPartTask, markPartTask } from './part.js';
import { pilotTask, trainPilots } from './pilots.js';
import { guideFromScores, ladderBinsTask } from './user-scores.js';

export const FIT_TASKS: readonly Task[] = [
  markPartTask,
  markKeyedPartTask,
  pilotTask,
  ladderBinsTask,
];

/** A model whose ROC AUC is below this is a poor guide. */
const MIN_USEFUL_AUC = 0.65;

/** Trains the pilots, or else checks the user's scores. */
export async function fitGuide(
  population: Population,
  { scores, key, size }: SampleRequest,
): Promise<FittedGuide> {
  const fitted = await (scores === undefined
    ? trainPilots(population, key)
    : guideFromScores(population, scores, 'quality' in size));
  const { rocAuc } = fitted.findings;
  // A job that chooses its size does without such a pilot, and says so.
  const isKept = 'counts' in size || scores !== undefined;
  if (isKept && (rocAuc === null || rocAuc < MIN_USEFUL_AUC)) {
    const found =
      rocAuc === null
        ? `has too few rare rows to ${scores === undefined ? 'learn from' : 'be judged on'}`
        : `finds little that tells the classes apart (ROC AUC ${rocAuc.toFixed(2)})`;
    population.planner.warn(
      message`WEAK_PILOT: The ${scores === undefined ? 'pilot model' : say`model behind {scores}`} ${found}, so guided is hardly better than rus {weights} here.`,
    );
  }
  return fitted;
}
