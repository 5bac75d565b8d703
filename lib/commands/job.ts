import type { ClassifierName } from '../classifiers/classifiers.js';
import type { Sizing } from '../engine/task.js';
import { EvenkeelError } from '../errors.js';
import type { OpenedInput } from '../formats/input.js';
import { methodNamed } from '../methods/registry.js';
import type { FileInput } from '../stages/open/input.js';
import type { Output } from '../stages/output/assemble.js';
import type { Scratch } from '../store/scratch.js';
import type { Step } from './settings/chains.js';
import type { Settings } from './settings/settings.js';

/** Covers the job record and everything else under a job's scratch folder. */
export const JOB_FORMAT_VERSION = 3;
export const JOB_KEY = 'job.json';

/** All that `advance` and the tasks need to know of a job. It never changes once it is stored. */
export interface Job {
  formatVersion: typeof JOB_FORMAT_VERSION;
  /** The name of one of `all.ts`. */
  command: string;
  input: FileInput | OpenedInput;
  /** Without one, the result stays in scratch as blocks. */
  output?: Output;
  /** The caller holds the table, and wants only the changes to it. */
  changesOnly?: boolean;
  /** The caller wants the changes as well as the output. */
  withChanges?: boolean;
  /** The caller gets the weights and the offsets as arrays, so the advice on training names those. */
  inArrays?: boolean;
  sideOutputs?: { model?: Output; report?: Output };
  /** The model that `predict` reads. */
  model?: FileInput;
  /** The file that `evaluate` tests on, in place of folds. */
  test?: FileInput;
  /** Makes it a dry run, with a forecast for each of these. A stack writes a report unasked. */
  forecastSizings?: (Sizing & { withReport?: boolean })[];
  /** On AWS: the estimate, in dollars, past which the job stops. */
  maxCost?: number;
  /** When the input was listed, in milliseconds, if that may be long before the job begins. */
  seenAt?: number;
  settings: Settings;
  sizing: Sizing;
}

export type JobRequest = Omit<Job, 'formatVersion' | 'sizing'>;

export async function readJob(scratch: Scratch): Promise<Job> {
  const stored = await scratch.broadcastJson<Job>(JOB_KEY);
  const version: number = stored.formatVersion;
  if (version === 1) return fromVersion1(stored);
  // Version 2 differs only in having fewer commands: it stored `shrink` as `resample`.
  if (version !== 2 && version !== JOB_FORMAT_VERSION) {
    throw new EvenkeelError(
      'UNSUPPORTED_VERSION',
      `The job in ${scratch.root} has format version ${version}, which is newer than this evenkeel. Upgrade it.`,
    );
  }
  return { ...stored, formatVersion: JOB_FORMAT_VERSION };
}

/** Gives the settings that version 1 lacked the values that keep its result. */
function fromVersion1(job: Job): Job {
  const { comparison, given } = job.settings;
  const { classifier } = (comparison ?? {}) as { classifier: ClassifierName };
  const compared = comparison && {
    comparison: {
      ...comparison,
      candidates: comparison.candidates.map((candidate) => ({
        ...candidate,
        steps: plainly(candidate.steps),
      })),
      classifiers: [classifier],
      curve: [],
    },
    given: { ...given, classifier: [classifier], curve: false },
  };
  return {
    ...job,
    formatVersion: JOB_FORMAT_VERSION,
    settings: {
      ...job.settings,
      steps: plainly(job.settings.steps),
      weights: false,
      newIds: 'copy',
      shuffle: false,
      ...compared,
    },
  };
}

function plainly(steps: Step[]): Step[] {
  return steps.map((step) =>
    'synthesis' in methodNamed(step.method).options ? { ...step, synthesis: 'plain' } : step,
  );
}
