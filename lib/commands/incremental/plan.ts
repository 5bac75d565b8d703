// `shrink --incremental`: learn a sampler unless the output has one, and sample the partitions that it lacks.

import type { Planner } from '../../engine/planner.js';
import { EvenkeelError } from '../../errors.js';
import { extensionOf } from '../../formats/extension.js';
import { FORMATS } from '../../formats/registry.js';
import { message, say } from '../../messages.js';
import { invalidOption } from '../../options/option.js';
import type { FileInput } from '../../stages/open/input.js';
import { type Output, requireLastClaim } from '../../stages/output/assemble.js';
import { listed, plural, printable } from '../../wording.js';
import type { Job } from '../job.js';
import type { Outcome, Summary } from '../summary.js';
import { estimatePass } from './estimate.js';
import { type Findings, learn } from './learn.js';
import { refuseOtherOptions } from './options.js';
import { type PartitionedTable, partitionsOf } from './partitions.js';
import { publish } from './publish.js';
import { lookAtOutput, OWN_FOLDER, Records, samplerLocation } from './records.js';
import { samplePartition } from './sample-partition.js';
import { offerSampler, readSampler, type SamplerFile } from './sampler-file.js';
import { summarize } from './summarize.js';
import type { History } from './warnings.js';

/** The output as the job found it. */
interface Survey {
  seenAt: number;
  /** The latest sampler's number, or 0. */
  latest: number;
  /** The names of the partitions to sample. */
  due: string[];
  /** The output's files whose partitions the input no longer has. */
  departed: string[];
  history: History;
}

export async function planIncrement(planner: Planner, job: Job): Promise<Outcome<Summary>> {
  const { scratch } = planner;
  const { location: folder, name = folder } = job.output as Output;
  const input = job.input as FileInput;
  const table = partitionsOf(input, job.settings.read.where);
  refuseOtherFormat(name);
  const { seenAt, latest, ...found } = await planner.once('survey', () =>
    survey(planner, job, table),
  );
  const names = new Set(found.due);
  const due = table.partitions.filter((partition) => names.has(partition.name));
  const learns = latest === 0 || job.settings.incremental?.refit === true;
  if (planner.isForecast) {
    await estimatePass(planner, [
      ...due.map((each) => each.input.file.size),
      learns ? input.file.size : 0,
    ]);
    throw new Error('A forecast goes no further');
  }

  const number = latest + Number(learns);
  const location = samplerLocation(folder, number);
  let findings: Findings | undefined;
  if (learns) {
    const learned = await learn(planner, job, table);
    const isOurs = await planner.once('offer', (key) =>
      offerSampler(scratch, key, location, learned.sampler),
    );
    if (isOurs) findings = learned.findings;
  }
  const { sampler, pilotsKey } = await planner.once('sampler', async (key) => {
    const stored = await readSampler(scratch.store, location);
    await scratch.putJson(key, stored.guide?.pilots ?? null);
    return { sampler: stored, pilotsKey: key };
  });
  // Another job may have stored it since.
  refuseMismatch(
    name,
    sampler,
    { ...job, settings: { ...job.settings, incremental: { refit: false } } },
    table,
  );

  const sampling = { job, sampler, pilotsKey, textKeys: table.textKeys };
  const sampled = await planner.each(due, async (partition, branch) => ({
    ...partition,
    ...(await samplePartition(branch, sampling, partition)),
  }));
  const records = new Records(scratch.store, folder, seenAt);
  // These go first, since their rows may be in the new files.
  const removed = table.followsLog ? found.departed : [];
  if (table.followsLog) await requireLastClaim(scratch.store, { claim: logClaim(folder, seenAt) });
  await publish(
    planner,
    records,
    removed.map((path) => ({ path, digest: 'removed' })),
  );
  const made = await publish(planner, records, sampled);
  const overtaken = sampled.filter((_, at) => !made[at]).map((each) => each.name);
  if (overtaken.length > 0)
    planner.warn(
      message`PARTITIONS_OVERTAKEN: ${plural(overtaken.length, 'partition is', 'partitions are')} left to a job that began later: ${listed(overtaken, 5)}. If there is none, check the clocks of the machines that write here.`,
    );
  const counts = {
    sampler: number,
    unchanged: table.partitions.filter(({ mayMeet }) => mayMeet).length - due.length,
    departed: found.departed.length - removed.length,
    removed: removed.length,
  };
  return {
    summary: summarize(
      planner,
      job,
      sampler,
      findings,
      sampled.filter((_, at) => made[at]),
      counts,
      found.history,
    ),
  };
}

async function survey(
  { scratch: { store } }: Planner,
  job: Job,
  table: PartitionedTable,
): Promise<Survey> {
  const { location: folder, name = folder } = job.output as Output;
  const { seenAt = Date.now() } = job;
  const { sampler: latest, parts, isCurrent, healthOf } = await lookAtOutput(store, folder, name);
  const sampler =
    latest > 0 ? await readSampler(store, samplerLocation(folder, latest)) : undefined;
  if (sampler) refuseMismatch(name, sampler, job, table);
  const learned = new Set(sampler?.learnedFrom.partitions);
  const [early, later] = [true, false].map((isLearned) =>
    table.partitions
      .filter((partition) => learned.has(partition.name) === isLearned && isCurrent(partition))
      .flatMap((partition) => healthOf(partition) ?? [])
      .sort((a, b) => a.seenAt - b.seenAt),
  );
  const paths = new Set(table.partitions.map(({ path }) => path));
  const due = table.partitions.filter((partition) => partition.mayMeet && !isCurrent(partition));
  const departed = parts.filter((path) => !paths.has(path));
  if (table.followsLog) await store.put(logClaim(folder, seenAt), new Uint8Array(0));
  return {
    seenAt,
    latest,
    due: due.map((partition) => partition.name),
    departed,
    history: { early, later },
  };
}

/** Where rows move between files, a job with an earlier snapshot must write none. */
function logClaim(folder: string, seenAt: number): string {
  return `${folder}/${OWN_FOLDER}/snapshots/${seenAt}`;
}

function refuseMismatch(
  output: string,
  { options, partitionedBy }: SamplerFile,
  job: Job,
  { keys, partitions }: PartitionedTable,
): void {
  refuseOtherOptions(printable(output), options, job.settings);
  const layout = (names: string[]): string =>
    names.length > 0 ? `is partitioned by ${listed(names)}` : 'goes by files';
  if (partitions.length > 0 && JSON.stringify(keys) !== JSON.stringify(partitionedBy))
    throw new EvenkeelError(
      'BAD_OUTPUT',
      `${printable(output)} ${layout(partitionedBy)}, and the input ${layout(keys)}, so rows could come twice. Pass the whole table, or write to a new folder.`,
    );
}

function refuseOtherFormat(output: string): void {
  const extension = extensionOf(output.replace(/[\\/]+$/, ''));
  if (FORMATS.some(({ name, extensions }) => name !== 'parquet' && extensions.includes(extension)))
    throw invalidOption(
      say`{incremental} writes Parquet, so the output cannot be named .${extension}.`,
    );
}
