import { dryRun } from '../commands/forecast.js';
import { type Job, readJob } from '../commands/job.js';
import { commandNamed } from '../commands/registry.js';
import { type Outcome, withMessages } from '../commands/summary.js';
import { ForecastPlanner, type StageForecast } from '../engine/forecast-planner.js';
import type { Planner } from '../engine/planner.js';
import { ReplayPlanner, SUSPENDED } from '../engine/replay.js';
import type { Round } from '../engine/stage-files.js';
import { compareKeys, summarizeTrace, type Trace } from '../engine/trace.js';
import { systemCode } from '../errors.js';
import { sum } from '../math/statistics.js';
import type { Scratch } from '../store/scratch.js';
import { PLAN_ID } from './generated/plan-id.js';
import { allowingReplacement, REDONE_WARNING, recordPlan } from './plan-record.js';

export type Advanced =
  { round: Round; forecast(): Promise<StageForecast[]> } | { outcome: Outcome };

/**
 * Takes a job as far as it can go without running a task, and says what to run next. It keeps no
 * state but the store's, so calling it again after a crash resumes the job.
 */
export async function advance(scratch: Scratch): Promise<Advanced> {
  const stored = await readJob(scratch);
  const { redone, published } = await recordPlan(scratch);
  const job = allowingReplacement(stored, published);
  const trace: Trace = { waiting: [], timings: [], totals: new Map(), warnings: [] };
  const planner = new ReplayPlanner(scratch, job.sizing, trace, `${PLAN_ID}/`);
  if (redone) planner.warn(REDONE_WARNING);
  try {
    const outcome = await followPlan(planner, job);
    const { warnings, stages } = summarizeTrace(trace);
    const summary = {
      command: job.command,
      ...outcome.summary,
      ...withMessages(outcome.summary, { warnings }),
      stages,
    };
    return { outcome: { ...outcome, summary } };
  } catch (error) {
    if (error !== SUSPENDED) throw error;
  }
  const waiting = trace.waiting.sort((a, b) => compareKeys(a.tasks[0].stage, b.tasks[0].stage));
  const { name, kind } = waiting[0];
  const alike = waiting.filter((stage) => stage.kind === kind);
  return {
    forecast: () => forecastSoFar(planner, job),
    round: {
      name,
      kind,
      tasks: alike.flatMap(({ tasks }) => tasks),
      total: sum(alike.map(({ total }) => total)),
    },
  };
}

function followPlan(planner: Planner, job: Job): Promise<Outcome> {
  const command = commandNamed(job.command);
  return (job.forecastSizings ? dryRun : command.plan)(planner, job, command);
}

/** The whole job's stages, as far as estimates and the finished stages can tell them. */
async function forecastSoFar(replayed: ReplayPlanner, job: Job): Promise<StageForecast[]> {
  const planner = new ForecastPlanner(replayed, job.sizing, new Map(replayed.firstValues));
  // The plan gets no further where it needs a real result. A real refusal is met when it is replayed.
  await followPlan(planner, job).catch((error) => {
    if (systemCode(error) === 'CLOUD_FAILURE') throw error;
  });
  return planner.stages;
}
