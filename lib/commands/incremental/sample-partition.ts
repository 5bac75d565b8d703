// One partition, from its files to the pieces of its Parquet file.

import type { Planner } from '../../engine/planner.js';
import { withWarningsTo } from '../../engine/redirect-warnings.js';
import { EvenkeelError, systemCode } from '../../errors.js';
import { refuseNameClash } from '../../formats/added-columns.js';
import { snapshotOf } from '../../formats/lakes/all.js';
import { outputFormatFor } from '../../formats/output-format.js';
import { sum } from '../../math/statistics.js';
import { type Message, message, say } from '../../messages.js';
import { emptyHistograms, type Histograms } from '../../sampling/saved/drift.js';
import { ruleFor, sampleByRule } from '../../sampling/saved/index.js';
import { classSizes, keptRows, type Table } from '../../stages/blocks/table.js';
import { withoutHeavyBlocks } from '../../stages/output/heavy-blocks.js';
import type { Extras } from '../../stages/output/rows.js';
import { addedColumns, renderTable } from '../../stages/output/write.js';
import type { Span } from '../../store/store.js';
import { namedLikeCorrection } from '../../table/column-names.js';
import { isNumeric, type Schema } from '../../table/schema.js';
import { listed } from '../../wording.js';
import type { Job } from '../job.js';
import { readClasses } from '../read.js';
import { storedNames } from '../training.js';
import { readingFor } from './learn.js';
import { type Partition, titleOf } from './partitions.js';
import type { Health } from './records.js';
import type { SamplerFile } from './sampler-file.js';
import { healthOf } from './warnings.js';

export interface Sampling {
  job: Job;
  sampler: SamplerFile;
  /** Where its pilots are in scratch. */
  pilotsKey: string;
  textKeys: string[];
}

export interface SampledPartition {
  /** Absent where no row stays. */
  spans?: Span[];
  rows: number;
  kept: number;
  /** By class. */
  before: number[];
  after: number[];
  histograms: Histograms;
  health?: Health;
  format?: string;
  warnings: Message[];
}

export async function samplePartition(
  branch: Planner,
  sampling: Sampling,
  partition: Partition,
): Promise<SampledPartition> {
  const { job, sampler, pilotsKey } = sampling;
  const warnings: Message[] = [];
  const planner = withWarningsTo(branch, (warning) => warnings.push(warning));
  const table = await read(planner, sampling, partition);
  if (!table) {
    const none = sampler.classes.map(() => 0);
    return { rows: 0, kept: 0, before: none, after: none, histograms: emptyHistograms(), warnings };
  }
  checkFeatures(planner, sampler, partition, table);
  const rule = ruleFor(sampler, partition.name, pilotsKey);
  const { table: sample, histograms } = await sampleByRule(
    { planner, table, seed: rule.seed },
    rule,
    sampler.thresholds,
  );
  const kept = sum(sample.blocks.map(keptRows));
  const written = await withoutHeavyBlocks(planner, {
    ...sample,
    schema: typedLike(sampler, table),
  });
  const format = outputFormatFor('.parquet', table.source);
  const extras: Extras = {
    provenance: job.settings.provenance,
    shuffle: job.settings.shuffle ? rule.seed : undefined,
    weights: true,
    offsets: sampler.offsets,
    description: sampler.description,
  };
  const added = addedColumns(table.source, format, extras);
  refuseNameClash(table.source, added);
  const order = [...ownColumns(sampler, partition, table), ...added.map(({ name }) => name)];
  const [spans] = kept > 0 ? await renderTable(planner, written, format, { ...extras, order }) : [];
  return {
    spans,
    rows: sum(table.blocks.map(({ rows }) => rows)),
    kept,
    before: classSizes(table),
    after: classSizes(sample),
    histograms,
    health: healthOf(sampler, classSizes(table), classSizes(sample), histograms),
    format: table.source.format,
    warnings,
  };
}

/** Undefined where it has no rows. */
async function read(
  planner: Planner,
  { job, sampler, textKeys }: Sampling,
  partition: Partition,
): Promise<Table | undefined> {
  const { columns, learnedFrom, description, classes, partitionedBy } = sampler;
  const { ignore = [] } = job.settings.read;
  // The pilots have seen the columns that an early partition lacks as nulls.
  const isLearned = learnedFrom.partitions.includes(partition.name);
  const optional = columns.filter(({ name }) => isLearned || ignore.includes(name));
  const table = {
    optional: optional.map(({ name }) => name),
    text: [
      ...textKeys,
      ...optional
        .filter(({ name, storage }) => !isNumeric(storage) && !partitionedBy.includes(name))
        .map(({ name }) => name),
    ],
  };
  const settings = { ...job.settings, read: { ...job.settings.read, label: description.label } };
  const reading = { ...readingFor(job), learn: 'nothing' as const, classes };
  try {
    return (await readClasses(planner, { ...partition.input, table }, settings, reading)).table;
  } catch (error) {
    if (systemCode(error) === 'EMPTY_INPUT') return undefined;
    if (!['UNKNOWN_COLUMN', 'UNKNOWN_CLASS'].includes(systemCode(error) as string)) throw error;
    const { code, text } = error as EvenkeelError;
    throw new EvenkeelError(code, say`${titleOf(partition)}: ${text}`);
  }
}

function checkFeatures(
  planner: Planner,
  { guide, columns }: SamplerFile,
  partition: Partition,
  { source }: Table,
): void {
  const declared = new Map(source.columns.map(({ name, type }) => [name, type]));
  const features = guide?.pilots?.features.map(({ name }) => name) ?? [];
  const absent = features.filter((name) => !declared.has(name));
  if (absent.length > 0)
    throw new EvenkeelError(
      'UNKNOWN_COLUMN',
      say`${titleOf(partition)} lacks ${listed(absent)}, which the sampler needs. Mend the partition, or pass {refit} to learn a sampler that can do without.`,
    );
  const worded = columns.filter(
    ({ name, storage }) =>
      isNumeric(storage) && declared.get(name) === 'text' && features.includes(name),
  );
  if (worded.length > 0)
    planner.warn(
      message`NUMBERS_EXPECTED: It has text in ${listed(worded.map(({ name }) => name))}, where the sampler expects numbers. Readers may refuse the mixed types.`,
    );
  if (source.columns.some(({ name }) => namedLikeCorrection(name)))
    throw new EvenkeelError(
      'MALFORMED_INPUT',
      `${titleOf(partition)} is a sample already. Move it out of the input.`,
    );
}

/** Text has no types, and one day's cells may look like integers where other days' do not. */
function typedLike({ columns }: SamplerFile, { source, schema, blocks }: Table): Schema {
  if (source.kind !== 'text') return schema;
  const rows = sum(blocks.map((block) => block.rows));
  const learned = new Map(columns.map(({ name, storage }) => [name, storage]));
  return {
    ...schema,
    columns: schema.columns.map((column) => {
      const storage = learned.get(column.name) ?? column.storage;
      const fits =
        storage === 'text' ||
        column.missing === rows ||
        (storage === 'real' && column.storage === 'integer');
      return fits ? { ...column, storage } : column;
    }),
  };
}

/** The output's folders give the partition's columns, and some readers refuse a file that has them too. */
function ownColumns(
  { partitionedBy }: SamplerFile,
  { input }: Partition,
  { source, schema }: Table,
): string[] {
  const isLake = snapshotOf(input) !== undefined;
  return storedNames(schema).filter((name, at) => {
    const { folderKey, element } = source.columns[at];
    return !element && !folderKey && !(isLake && partitionedBy.includes(name));
  });
}
