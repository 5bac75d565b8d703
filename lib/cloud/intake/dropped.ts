// What a dropped file and a dropped folder share: their options, their output's name, and their job or its refusal.

import { type Failure, failureLine, isInputFault, toFailure } from '../../errors.js';
import { invalidOption } from '../../options/option.js';
import type { FileInput } from '../../stages/open/input.js';
import { announce } from '../announce.js';
import { CloudJob, TRIGGERED_KEY } from '../cloud-job.js';
import { claimFor, type Deployment, REFUSED_MESSAGE, SIDE_FILES, urlIn } from '../deployment.js';
import { retryableError } from '../retryable.js';
import type { Services } from '../services.js';
import { nearestJobFile, type Resolved, resolveOptions } from './job-file.js';
import { launch } from './launch.js';

export interface Drop {
  jobId: string;
  /** The input's location, with its parts' extension if it is a folder. */
  stem: string;
  /** When the input was seen. Of several jobs for one output, the latest wins. */
  seenAt: number;
}

/** Resolves to the failure where the input or its options are at fault, which no retry would cure. */
export function orRefusal<T>(work: Promise<T>): Promise<T | Failure> {
  return work.catch((error) =>
    isInputFault(toFailure(error).code) ? toFailure(error) : Promise.reject(error),
  );
}

/** The options for an object at a location, or why they are refused. */
export async function optionsFor(
  { deployment, store, env }: Services,
  location: string,
): Promise<Resolved | Failure> {
  const jobFile = await orRefusal(
    nearestJobFile(store, urlIn(deployment, deployment.inputPrefix), location),
  );
  if (jobFile && 'code' in jobFile) return jobFile;
  try {
    const options = resolveOptions(JSON.parse(env.EVENKEEL_DEFAULTS ?? '{}'), jobFile?.options);
    if (!options.settings.incremental?.refit) return options;
    throw invalidOption(
      'refit would learn a sampler for every upload. Remove it, and give it to one step or one command.',
    );
  } catch (error) {
    const { code, message } = toFailure(error);
    return { code, message: `${jobFile?.name ?? "The stack's defaults"}: ${message}` };
  }
}

/** Of the packings that are read, only gzip is written. */
export function withoutPacking(location: string): string {
  return location.replace(/\.(zst|bz2|zip)$/i, '');
}

export function outputFor(deployment: Deployment, stem: string): string {
  const name = stem.slice(urlIn(deployment, deployment.inputPrefix).length);
  return urlIn(deployment, deployment.outputPrefix + name);
}

export async function startDropped(
  services: Services,
  { jobId, stem, seenAt }: Drop,
  input: FileInput,
  options: Resolved,
): Promise<void> {
  await launch(services, new CloudJob(services, jobId), {
    input,
    output: outputFor(services.deployment, stem) + options.outputExtension,
    options,
    seenAt,
    records: { [TRIGGERED_KEY]: {} },
  }).catch((error) => Promise.reject(retryableError(services, jobId, error)));
  services.log.info('An upload has a job', {
    jobId,
    input: input.file.location,
    bytes: input.file.size,
  });
}

/** Ends a job that never starts as one that fails does: with an error file and an event. */
export async function refuseDropped(
  services: Services,
  { jobId, stem, seenAt }: Drop,
  input: string,
  failure: Failure,
): Promise<void> {
  const { deployment, store, log, env } = services;
  const output = outputFor(deployment, stem);
  const [error, { code }] = [output + SIDE_FILES.error, failure];
  try {
    await store.put(claimFor(deployment, output, seenAt, jobId), new Uint8Array(0));
    await store.put(error, Buffer.from(failureLine(failure)));
    log.error(REFUSED_MESSAGE, { jobId, code });
    await announce(
      services,
      new CloudJob(services, jobId),
      0,
      env.EVENKEEL_STATE_MACHINE as string,
      {
        formatVersion: 1,
        jobId,
        outcome: 'failed',
        code,
        input,
        error,
      },
    );
  } catch (thrown) {
    throw retryableError(services, jobId, thrown);
  }
}
