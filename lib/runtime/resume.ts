// What a job makes of the scratch that an earlier run left in its work folder.

import { readFileSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { JOB_KEY, type Job, type JobRequest } from '../commands/job.js';
import { stageKeys } from '../engine/stage-files.js';
import type { Sizing } from '../engine/task.js';
import { type Message, mention, message } from '../messages.js';
import { abandonUploads, publishedOutputs } from '../stages/output/assemble.js';
import { earlierParts } from '../stages/output/folder.js';
import { outputExists } from '../store/faults.js';
import type { JournalStore } from '../store/journal-store.js';
import { withSlashes } from '../store/paths.js';
import type { Scratch } from '../store/scratch.js';
import type { Store } from '../store/store.js';
import { plural } from '../wording.js';
import { PLAN_RECORD_KEY } from './plan-record.js';
import type { RunOptions } from './run-options.js';

export interface Resumption {
  /** Finished tasks were cut by the first run's sizing, so a resumed job keeps that. */
  sizing?: Sizing;
  warnings: Message[];
}

export async function resumeIn(
  scratch: Scratch,
  request: JobRequest,
  options: RunOptions,
): Promise<Resumption> {
  const damaged = (await scratch.has(PLAN_RECORD_KEY)) ? await discardDamaged(scratch) : 0;
  const earlier = await scratch.findJson<Job>(JOB_KEY);
  // A half-filled output is cheaper to fill again than to check.
  await abandonUploads(scratch);
  const changed = earlier && changeSince(earlier, request, options);
  const goesOn = earlier && !changed;
  await refuseTaken(scratch.store, request, goesOn ? await publishedOutputs(scratch) : []);
  if (!goesOn) {
    await removeScratch(scratch.root);
    await mkdir(scratch.root);
  }
  const warnings = [
    damaged > 0 &&
      message`SCRATCH_DAMAGED: ${plural(damaged, 'scratch file was', 'scratch files were')} damaged, and that work was redone.`,
    changed &&
      message`STARTED_OVER: The work folder held this job with another ${mention(changed)}, so it has started over.`,
  ];
  return {
    sizing: goesOn ? earlier.sizing : undefined,
    warnings: warnings.filter((warning) => typeof warning === 'object'),
  };
}

/** The record goes first, so that a folder that is half removed is never resumed. */
export async function removeScratch(root: string): Promise<void> {
  for (const key of [PLAN_RECORD_KEY, JOB_KEY, 'uploads', ''])
    await rm(`${root}/${key}`, { recursive: true, force: true, maxRetries: 3 });
}

function changeSince(
  { sizing, output, sideOutputs }: Job,
  request: JobRequest,
  { taskMemory = sizing.taskBytes, blockSize = sizing.blockBytes }: RunOptions,
): string | undefined {
  const changes = {
    taskMemory: taskMemory !== sizing.taskBytes,
    blockSize: blockSize !== sizing.blockBytes,
    output: output?.folder !== request.output?.folder,
    report: sideOutputs?.report?.location !== request.sideOutputs?.report?.location,
    model: sideOutputs?.model?.location !== request.sideOutputs?.model?.location,
  };
  return Object.entries(changes).find(([, changed]) => changed)?.[0];
}

/** An output may be there already only if this very job published it. */
async function refuseTaken(
  store: Store,
  { output, sideOutputs }: JobRequest,
  published: string[],
): Promise<void> {
  const ours = new Set(published.map(withSlashes));
  for (const target of [output, sideOutputs?.model, sideOutputs?.report]) {
    if (!target || target.replace) continue;
    const { location, name = location, folder } = target;
    const present = folder
      ? await earlierParts(store, location, name)
      : [(await store.head(location)) ?? []].flat();
    if (present.some((file) => !ours.has(withSlashes(file.location)))) throw outputExists(name);
  }
}

/** Removes the files that cannot be trusted, with the results that vouch for them. Returns how many were damaged. */
async function discardDamaged(scratch: Scratch): Promise<number> {
  const { damaged, unnoted } = await (scratch.store as JournalStore).audit();
  const values = (await scratch.list('values')).map((name) => `values/${name}`);
  const assembled = (await scratch.list('stages'))
    .filter((name) => /-assemble\//.test(name))
    .map((name) => `stages/${name}`);
  const dependents = (key: string): string[] => {
    const [, stage, index] = /^stages\/(.+)\/(?:objects|results)\/(\d+)/.exec(key) ?? [];
    if (stage) return [stageKeys.total(stage), stageKeys.result({ stage, index: Number(index) })];
    const [place] = /^values\/.+\/[\d.]+-/.exec(key) ?? [];
    if (place)
      return key.endsWith('.publishing')
        ? []
        : values.filter((other) => other.startsWith(place) && other.endsWith('.json'));
    return key === PLAN_RECORD_KEY && damaged.includes(key) ? [JOB_KEY] : [];
  };
  const doubtful = [...damaged, ...unnoted.filter((key) => !isWholeJson(scratch.locate(key)))];
  for (const key of [...doubtful.flatMap(dependents), ...doubtful, ...assembled])
    await scratch.store.remove(scratch.locate(key));
  return damaged.length;
}

function isWholeJson(path: string): boolean {
  try {
    return (
      /\.(json|publishing)$/.test(path) && JSON.parse(readFileSync(path, 'utf8')) !== undefined
    );
  } catch {
    return false;
  }
}
