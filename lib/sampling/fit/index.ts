import type { Task } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { sum } from '../../math/statistics.js';
import { message, say } from '../../messages.js';
import type { SampleRequest } from '../../methods/context.js';
import { classSizes } from '../../stages/blocks/table.js';
import { count } from '../../wording.js';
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
  saves?: boolean,
): Promise<FittedGuide> {
  const sizes = classSizes(population.table);
  if (sizes.length > LIMITS.guided.classes && sum(sizes) * sizes.length > LIMITS.guided.cells)
    throw new EvenkeelError(
      'LIMIT_EXCEEDED',
      say`A guided sample of more than ${LIMITS.guided.classes} classes is limited to ${count(LIMITS.guided.cells)} rows × classes, and this table has ${count(sum(sizes))} × ${sizes.length}. Join some classes, or use {method=rus}.`,
    );
  const fitted = await (scores === undefined
    ? trainPilots(population, key, saves)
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
