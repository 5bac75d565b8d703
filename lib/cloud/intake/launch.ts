import { JOB_FORMAT_VERSION } from '../../commands/job.js';
import { commandNamed } from '../../commands/registry.js';
import type { FileInput } from '../../stages/open/input.js';
import type { Output } from '../../stages/output/assemble.js';
import type { CloudJob } from '../cloud-job.js';
import { claimFor, cloudSizing, SIDE_FILES } from '../deployment.js';
import type { Services } from '../services.js';
import type { Resolved } from './job-file.js';

export interface Launch {
  input: FileInput;
  /** Under the output prefix. With a closing slash, it is a folder of parts. */
  output: string;
  options: Resolved;
  /** When the input was seen. Of several jobs for one output, the latest wins. */
  seenAt: number;
  /** Further records of the job, by key. */
  records: Record<string, unknown>;
}

/** Stores and starts a job that the stack itself was asked for. Doing so again starts no second one. */
export async function launch(
  { deployment, env }: Services,
  job: CloudJob,
  { input, output, options, seenAt, records }: Launch,
): Promise<void> {
  const { command, settings, run } = options;
  const location = output.replace(/\/$/, '');
  const isIncremental = settings.incremental !== undefined;
  const claim = claimFor(deployment, location, seenAt, job.id, isIncremental);
  const beside = (suffix: string): Output => ({
    location: location + suffix,
    replace: true,
    claim,
  });
  // Whoever can drop a job file may lower the stack's limit, and not raise it.
  const maxCost = Math.min(run.maxCost ?? Infinity, Number(env.EVENKEEL_MAX_COST ?? Infinity));
  if (!(await job.status())) {
    for (const [key, record] of Object.entries(records)) await job.scratch.putJson(key, record);
    await job.create({
      formatVersion: JOB_FORMAT_VERSION,
      command,
      input,
      output: { ...beside(''), ...(location !== output && !isIncremental && { folder: true }) },
      sideOutputs: {
        report:
          commandNamed(command).writes.includes('report') && !isIncremental
            ? beside(SIDE_FILES.report)
            : undefined,
        model: settings.steps.some(({ model }) => model) ? beside(SIDE_FILES.model) : undefined,
      },
      maxCost: maxCost < Infinity ? maxCost : undefined,
      seenAt,
      settings,
      sizing: cloudSizing(deployment, input.file.size, run),
    });
  }
  await job.start(env.EVENKEEL_STATE_MACHINE as string, 1);
}
