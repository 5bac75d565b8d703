import { GetExecutionHistoryCommand } from '@aws-sdk/client-sfn';
import { INLINE_LANES } from '../deployment.js';
import type { Cloud } from '../services.js';

/** An execution that passes this fails at once, and no Catch sees that. */
const MAX_EVENTS = 25_000;
/** As the definition allows: 40 after throttles, and 4 after other faults. */
const MAX_RETRIES = 44;
/** Each lane, and Advance, logs up to 9 events, and 3 more for each retry. */
const MAX_ROUND_EVENTS = (INLINE_LANES + 1) * (9 + 3 * MAX_RETRIES);
/** For a day of waiting while every function is throttled. */
const SPARE_EVENTS = 3000;

/** Whether an execution's history can take its next round, however often that is retried. */
export async function hasRoomForRound(
  { stepFunctions }: Cloud,
  executionArn: string,
  round: number,
): Promise<boolean> {
  const room = MAX_EVENTS - SPARE_EVENTS - MAX_ROUND_EVENTS;
  if ((round - 1) * MAX_ROUND_EVENTS < room) return true;
  const command = new GetExecutionHistoryCommand({
    executionArn,
    reverseOrder: true,
    maxResults: 1,
    includeExecutionData: false,
  });
  // Events are numbered from 1. Going on in a new execution is always safe, so do that when in doubt.
  return stepFunctions.send(command).then(
    ({ events }) => (events?.[0]?.id ?? Infinity) < room,
    () => false,
  );
}
