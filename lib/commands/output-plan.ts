import type { Planner } from '../engine/planner.js';
import { type AddedColumn, realColumn, refuseNameClash } from '../formats/added-columns.js';
import { uniqueNames } from '../formats/columnar/batch.js';
import type { OutputFormat } from '../formats/output-format.js';
import { outputFormatFor } from '../formats/output-format.js';
import { formatNamed } from '../formats/registry.js';
import type { Source } from '../formats/source.js';
import { type Message, message, say } from '../messages.js';
import { invalidOption } from '../options/option.js';
import { inOrderOfLabels, offsetColumns } from '../stages/blocks/offset-columns.js';
import type { Table } from '../stages/blocks/table.js';
import { classWeightTotals, hasOffsets } from '../stages/blocks/weights.js';
import type { FileInput } from '../stages/open/input.js';
import type { Extras } from '../stages/output/rows.js';
import type { SideFile } from '../stages/output/side-files.js';
import { sideFilesFor } from '../stages/output/side-files.js';
import { addedColumns, attacherOf } from '../stages/output/write.js';
import {
  namedLikeAdded,
  namedLikeCorrection,
  OFFSET_COLUMN,
  WEIGHT_COLUMN,
} from '../table/column-names.js';
import { isNumeric } from '../table/schema.js';
import { listed, quoted } from '../wording.js';
import type { Job } from './job.js';
import type { Step } from './settings/chains.js';
import { givesOffsets, needsOffsets, needsWeights, withOffsets } from './settings/chains.js';

/** What will be written, and where. */
export interface OutputPlan {
  format: OutputFormat;
  extras: Extras;
  sideFiles: SideFile[];
  /** The rows are real ones, drawn with known chances, and carry their weights. */
  isSample: boolean;
  /** With offsets, the column that a model must still take its weights from. */
  trainingWeights?: string;
}

/**
 * The steps as they can run on this table. Earlier offsets are added to, and earlier weights that come
 * without any leave no way to tell a row's chance.
 */
export function fitToCorrections(
  planner: Planner,
  steps: Step[],
  table: Table,
): { steps: Step[]; notes: Message[] } {
  const named = table.schema.columns.some(
    ({ name }) => name !== WEIGHT_COLUMN && namedLikeCorrection(name),
  );
  if (hasOffsets(table) && steps.every(givesOffsets))
    return { steps: withOffsets(steps), notes: [] };
  if (named)
    planner.warn(
      message`STALE_OFFSETS: The table's ${OFFSET_COLUMN} is copied, and no longer holds for these rows. Do not train with it.`,
    );
  if (!needsOffsets(steps) || !(named || table.weightedInput?.isSample))
    return { steps, notes: [] };
  return {
    steps: steps.map((step) => ({ ...step, offsets: false })),
    notes: [
      message`EARLIER_CHANCES_UNKNOWN: The rows come from an earlier sampling whose chances are not known, so they get weights alone, and no offsets.`,
    ],
  };
}

/** It refuses now what could not be written later. */
export async function planOutput(
  planner: Planner,
  { input, output, settings, withChanges }: Job,
  table: Table,
  steps: readonly Step[],
): Promise<OutputPlan> {
  const { source, classes } = table;
  const { provenance, newIds, shuffle, seed } = settings;
  const format = {
    ...outputFormatFor(output?.location ?? '.arrows', source),
    folder: output?.folder,
  };
  const { name: label, storage } = table.schema.columns[table.schema.label];
  const hasSideFiles = formatNamed(format.format).holds.weightFile;
  // A caller that gets the changes has no use for the file's layout.
  const wanted = withChanges ? [] : (settings.read.columns ?? []);
  const placed = wanted.filter(namedLikeAdded);
  const made = needsOffsets(steps)
    ? offsetColumns(classes, classWeightTotals(table), table.weightedInput?.isSample)
    : undefined;
  const offsets =
    placed.length === 0 || made?.every(({ name }) => placed.includes(name)) ? made : undefined;
  const extras: Extras = {
    provenance,
    newIds,
    weights: settings.weights || needsWeights(settings.steps) || table.weightedInput !== undefined,
    offsets:
      offsets && hasSideFiles ? inOrderOfLabels(offsets, classes, !isNumeric(storage)) : offsets,
    shuffle: shuffle ? [seed] : undefined,
  };
  if (extras.weights && namedLikeCorrection(label)) refuseNameClash(source, [realColumn(label)]);
  const added = addedColumns(source, format, extras);
  refuseNameClash(source, added);
  if (placed.length > 0) extras.order = orderOf(source, format, added, wanted);
  const unnamed = isHeaderless(source, format) ? added.map(({ name }) => name) : [];
  if (output && !extras.order && unnamed.some(namedLikeCorrection))
    planner.warn(
      message`UNNAMED_COLUMNS: The output has no header, and ends in ${listed(unnamed)}, which a trainer would take for features and learn the label from. Place them with {columns}, or write Parquet.`,
    );
  const sideFiles =
    output && hasSideFiles
      ? await sideFilesFor(planner, output, (input as FileInput).file?.location, extras)
      : [];
  const given = table.weightedInput?.column;
  const trainingWeights =
    offsets && given !== undefined ? quoted(source.columns[given].name) : undefined;
  if (trainingWeights && sideFiles.length > 0)
    throw invalidOption(
      say`With offsets a model takes its weights from the {weightColumn}, for which LIBSVM has no place. Write Parquet or CSV.`,
    );
  const isSample =
    Boolean(extras.weights) &&
    (!extras.order || placed.includes(WEIGHT_COLUMN)) &&
    steps.every((step) => givesOffsets({ ...step, group: undefined }));
  return { format, extras, sideFiles, isSample, trainingWeights };
}

/** The table's columns are in the order of `wanted` already. Of the added ones, only those that it names are written. */
function orderOf(
  { columns }: Source,
  output: OutputFormat,
  added: readonly AddedColumn[],
  wanted: readonly string[],
): string[] {
  const names = uniqueNames(columns.map(({ name }) => name));
  const known = [...names, ...added.map(({ name }) => name)].filter(namedLikeAdded);
  const absent = wanted.find((name) => namedLikeAdded(name) && !known.includes(name));
  if (formatNamed(output.format).holds.fixedOrder || attacherOf(output))
    throw invalidOption(
      say`{columns} cannot place ${listed(wanted.filter(namedLikeAdded))}, since ${output.format} has its own place for such values. Write CSV or Parquet.`,
    );
  if (absent !== undefined)
    throw invalidOption(
      say`{columns} names ${quoted(absent)}, which this job does not add. ${known.length > 0 ? `It adds ${listed(known)}.` : say`Drop it, or pass {weights} or {provenance}.`}`,
    );
  const own = names.filter((name) => !namedLikeAdded(name));
  return [...wanted.map((name) => (namedLikeAdded(name) ? name : (own.shift() as string))), ...own];
}

function isHeaderless(source: Source, { format }: OutputFormat): boolean {
  const isDelimited = source.kind === 'text' && source.format === 'csv';
  return isDelimited && !source.dialect.header && ['csv', 'tsv'].includes(format);
}
