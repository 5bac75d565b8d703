import type { Job } from '../commands/job.js';
import { message } from '../messages.js';
import { abandonUploads, type Output, publishedOutputs } from '../stages/output/assemble.js';
import type { Scratch } from '../store/scratch.js';
import { PLAN_ID } from './generated/plan-id.js';

export const PLAN_RECORD_KEY = `plans/${PLAN_ID}.json`;

export const REDONE_WARNING = message`REDONE_BY_RELEASE: Another release of evenkeel began this job. Its finished tasks did not fit this one, and were redone.`;

/** Stored when this code first plans a job. Any change of the code makes another plan. */
interface PlanRecord {
  /** Whether another plan had worked on the job before. */
  redone: boolean;
  /** The outputs that the other plan had published. They are the job's own, so it may replace them. */
  published: string[];
}

/** Records that this plan works on a job, and gives up the uploads that another plan left open. */
export function recordPlan(scratch: Scratch): Promise<PlanRecord> {
  return scratch.remembered(PLAN_RECORD_KEY, async () => {
    // Every plan stores a value before its first stage, and this one has stored none yet.
    const redone = (await scratch.list('values')).length > 0;
    if (!redone) return { redone, published: [] };
    await abandonUploads(scratch);
    return { redone, published: await publishedOutputs(scratch) };
  });
}

export function allowingReplacement(job: Job, locations: readonly string[]): Job {
  const allow = (output?: Output): Output | undefined =>
    output && locations.includes(output.location) ? { ...output, replace: true } : output;
  const { model, report } = job.sideOutputs ?? {};
  return {
    ...job,
    output: allow(job.output),
    sideOutputs: { model: allow(model), report: allow(report) },
  };
}
