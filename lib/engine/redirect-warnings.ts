import type { Message } from '../messages.js';
import type { Planner } from './planner.js';

/** A planner whose warnings, and those of its branches, go to `warn` in place of the summary. */
export function withWarningsTo(planner: Planner, warn: (message: Message) => void): Planner {
  const each: Planner['each'] = (items, branch) =>
    planner.each(items, (item, inner, index) => branch(item, withWarningsTo(inner, warn), index));
  return {
    scratch: planner.scratch,
    sizing: planner.sizing,
    map: planner.map.bind(planner),
    reduce: planner.reduce.bind(planner),
    once: planner.once.bind(planner),
    totalOf: planner.totalOf.bind(planner),
    taskSeconds: planner.taskSeconds.bind(planner),
    soFar: planner.soFar.bind(planner),
    each,
    warn,
  };
}
