import { PLANS } from '../commands/index.js';
import { readJob } from '../commands/job.js';
import type { Outcome } from '../commands/summary.js';
import { ReplayPlanner, SUSPENDED } from '../engine/replay.js';
import type { Round } from '../engine/stage-files.js';
import { compare, digest, type Trace } from '../engine/trace.js';
import { sum } from '../math/statistics.js';
import type { Scratch } from '../store/scratch.js';

export type Advanced = { round: Round } | { outcome: Outcome };

/**
 * Takes a job as far as it can go without running a task, and says what to run next. It keeps no
 * state but the store's, so calling it again after a crash resumes the job.
 */
export async function advance(scratch: Scratch): Promise<Advanced> {
  const job = await readJob(scratch);
  const trace: Trace = { waiting: [], timings: [], warnings: [] };
  try {
    const outcome = await PLANS[job.command](new ReplayPlanner(scratch, job.sizing, trace), job);
    return { outcome: { ...outcome, summary: { ...outcome.summary, ...digest(trace) } } };
  } catch (error) {
    if (error !== SUSPENDED) throw error;
  }
  const waiting = trace.waiting.sort((a, b) => compare(a.tasks[0].stage, b.tasks[0].stage));
  const { name, kind } = waiting[0];
  const alike = waiting.filter((stage) => stage.kind === kind);
  return {
    round: {
      name,
      kind,
      tasks: alike.flatMap(({ tasks }) => tasks),
      total: sum(alike.map(({ total }) => total)),
    },
  };
}
