import { EvenkeelError } from '../../errors.js';
import { message, say, type Text } from '../../messages.js';
import type { MethodContext, Synthesis } from '../context.js';
import type { ClassTarget } from '../targets.js';

/** Why a class cannot be raised, and what to do about it: a sentence each. */
export interface NoParents {
  reason: Text;
  advice: Text;
}

/** Raises the classes that have parents, and warns of the others. It fails only if none has any. */
export async function raiseEach(
  context: MethodContext,
  targets: readonly ClassTarget[],
  plan: (
    branch: MethodContext,
    target: ClassTarget,
    at: number,
  ) => Promise<Synthesis[] | NoParents>,
): Promise<void> {
  const plans = await context.each(targets, plan);
  const left = plans.filter((each) => 'reason' in each);
  if (left.length > 0 && left.length === targets.length)
    throw new EvenkeelError('NOTHING_TO_WORK_ON', say`${left[0].reason} ${left[0].advice}`);
  for (const { reason, advice } of left)
    context.planner.warn(message`CLASS_NOT_RAISED: ${reason} It is left as it is. ${advice}`);
  await context.add(plans.flatMap((each) => ('reason' in each ? [] : each)));
}
