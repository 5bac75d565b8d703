import { toFailure } from '../../errors.js';
import { refuseUnwritable } from '../../formats/output-format.js';
import { invalidOption } from '../../options/option.js';
import { findFile, findFolder } from '../../stages/open/folders.js';
import { notFound } from '../../store/faults.js';
import { printable } from '../../wording.js';
import { CALLBACK_KEY } from '../announce.js';
import { CloudJob } from '../cloud-job.js';
import { idOf, isReadable, JOB_FILE, urlIn } from '../deployment.js';
import type { StepEvent } from '../events.js';
import type { Services } from '../services.js';
import { resolveOptions } from './job-file.js';
import { launch } from './launch.js';

/** Starts a job for a step of another state machine, which waits for its token. What is thrown fails that step. */
export function startForStep(services: Services, event: StepEvent): Promise<{ jobIds: string[] }> {
  return start(services, event).catch((error) => {
    const { code, message } = toFailure(error);
    // The step's error takes this name, as it does when the job itself fails.
    throw Object.assign(new Error(message), { name: `Evenkeel.${code}` });
  });
}

async function start(
  services: Services,
  { taskToken, input: location, output, options }: StepEvent,
): Promise<{ jobIds: string[] }> {
  const { deployment, store, env } = services;
  const outputs = urlIn(deployment, deployment.outputPrefix);
  if (!isReadable(deployment, location))
    throw invalidOption(
      `${printable(location)} is neither under the stack's input prefix nor in one of its readBuckets.`,
    );
  if (!output.startsWith(outputs) || output === outputs || output.split('/').includes('..'))
    throw invalidOption(`The output must lie under ${outputs}.`);
  refuseUnwritable(output);
  const resolved = resolveOptions(JSON.parse(env.EVENKEEL_DEFAULTS ?? '{}'), options);
  const [name, seenAt] = [printable(location), Date.now()];
  const file = await store.head(location);
  const inputs = urlIn(deployment, deployment.inputPrefix);
  const top = location.startsWith(inputs) ? inputs : undefined;
  const input = file?.size
    ? await findFile(store, name, file)
    : await findFolder(store, name, location.replace(/\/$/, ''), [JOB_FILE], top);
  if (!input) throw notFound(location);
  const job = new CloudJob(services, idOf(taskToken));
  await launch(services, job, {
    input,
    output,
    options: resolved,
    seenAt,
    records: { [CALLBACK_KEY]: { taskToken } },
  });
  return { jobIds: [job.id] };
}
