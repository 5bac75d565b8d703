import type { Planner } from '../../engine/planner.js';
import { say } from '../../messages.js';
import { rareSize } from '../../methods/targets.js';
import { invalidOption } from '../../options/option.js';
import { learnSampler } from '../../sampling/saved/index.js';
import { offsetColumns } from '../../stages/blocks/offset-columns.js';
import type { ReadPlan } from '../../stages/blocks/read-plan.js';
import { classWeightTotals } from '../../stages/blocks/weights.js';
import type { FileInput } from '../../stages/open/input.js';
import { requireTwoClasses } from '../../table/classes.js';
import { unseenNote } from '../../table/learn/describe.js';
import { asProfiled } from '../../table/schema.js';
import type { Job } from '../job.js';
import { readClasses } from '../read.js';
import { planReading } from '../read-plan.js';
import { describeTable, type Summary, withMessages } from '../summary.js';
import { describeSample, pilotColumnsOf, trainingOn } from '../training.js';
import { optionsToSave } from './options.js';
import type { PartitionedTable } from './partitions.js';
import type { SamplerFile } from './sampler-file.js';

/** What only a run that learns can say. */
export type Findings = Omit<Summary, 'method' | 'seed' | 'classes'>;

/** The partitions are always written as Parquet, which describes itself. */
export function readingFor(job: Job): ReadPlan {
  return { ...planReading({ ...job, sideOutputs: undefined }), output: '.parquet' };
}

/** Learns a sampler from the whole input, as `shrink` does. */
export async function learn(
  planner: Planner,
  job: Job,
  { keys, partitions }: PartitionedTable,
): Promise<{ sampler: SamplerFile; findings: Findings }> {
  const { settings } = job;
  const { table, notes } = await readClasses(planner, job.input, settings, readingFor(job));
  const { classes, ...read } = describeTable(table, notes);
  requireTwoClasses(classes, read.label);
  if (table.weightedInput?.isSample)
    throw invalidOption(
      say`${read.input} is a sample already. Run {incremental} on the table that it came from.`,
    );
  const options = optionsToSave(settings);
  const [{ key, scores }] = settings.steps;
  const { sampler, sizing, pilot } = await learnSampler(
    { planner, table, seed: [settings.seed, 0] },
    { quality: options.quality as number, key, scores },
  );
  const written = { ...table, schema: asProfiled(table.schema) };
  const offsets = offsetColumns(table.classes, classWeightTotals(table));
  const usual = trainingOn(written, settings, offsets);
  const training = {
    ...usual,
    // A day's folder is text, which a model would take for a category that new rows never have.
    features: usual.features.filter(
      (at) => !(table.source.columns[at].folderKey && written.schema.columns[at].type === 'date'),
    ),
    pilotColumns: pilotColumnsOf(
      table,
      written,
      settings.steps,
      sizing.guided && scores === undefined,
    ),
  };
  const unseen =
    scores === undefined
      ? unseenNote(table.schema, 'The pilot does', table.weightedInput?.column)
      : [];
  return {
    sampler: {
      ...sampler,
      options,
      partitionedBy: keys,
      columns: written.schema.columns
        .filter((_, at) => !table.source.columns[at].element)
        .map(({ name, storage }) => ({ name, storage })),
      offsets,
      description: describeSample(written, settings, training, offsets),
      learnedFrom: {
        partitions: partitions.filter(({ mayMeet }) => mayMeet).map(({ name }) => name),
        bytes: (job.input as FileInput).file.size,
        rareRows: rareSize(classes),
      },
    },
    findings: { ...read, ...withMessages(read, { notes: unseen }), sizing, pilot },
  };
}
