import { type AddedColumn, provenanceColumns } from '../../formats/added-columns.js';
import type { BlockData } from '../../formats/codec.js';
import type { Source } from '../../formats/source.js';
import { pickRows } from '../../math/matrix.js';
import type { Seed } from '../../methods/context.js';
import type { Arrays } from '../../store/arrays.js';
import type { Scratch } from '../../store/scratch.js';
import { namedLikeCorrection, WEIGHT_COLUMN } from '../../table/column-names.js';
import type { SampleDescription } from '../../table/sample-description.js';
import type { Schema } from '../../table/schema.js';
import type { OffsetColumn } from '../blocks/offset-columns.js';
import { offsetValues } from '../blocks/offset-columns.js';
import { BlockReader } from '../blocks/reader.js';
import {
  type Block,
  keptRows,
  labelsOf,
  provenanceOf,
  remainingRows,
  type Table,
} from '../blocks/table.js';
import { offsetsOf, weightsOf } from '../blocks/weights.js';
import { type IdChange, type NewIds, withNewIds } from './new-ids.js';

const DIGITS = 10;

/** What to do to the rows as they are written. */
export interface Extras {
  provenance?: boolean;
  weights?: boolean;
  offsets?: OffsetColumn[];
  /** Columns whose values are stored, by name, under a key for each block. */
  stored?: { columns: AddedColumn[]; keys: string[] };
  newIds?: NewIds;
  /** The seed to shuffle them by. */
  shuffle?: Seed;
  description?: SampleDescription;
  /** As `OutputLayout` has it. */
  order?: string[];
}

/** What a task needs to load rows for the output. */
export interface RowLoading {
  source: Source;
  schema: Schema;
  provenance: boolean;
  /** Present where the rows are to carry weights. */
  classWeights?: number[];
  offsets?: { columns: OffsetColumn[]; classOffsets?: number[] };
  idChange?: IdChange;
}

export type OutputBlock = Block & { addedKey?: string };

/** The rows that remain of a block, and the values of the columns that they gain, by name. */
export interface LoadedRows {
  block: BlockData;
  added: Arrays;
}

export function rowLoadingFor(
  { source, schema, blocks, classWeights = [], classOffsets }: Table,
  extras: Extras,
): RowLoading {
  const { provenance = false, weights, offsets, newIds = 'copy' } = extras;
  const firstRow = blocks.find(({ provenanceKey }) => provenanceKey)?.firstRow ?? 0;
  return {
    source,
    schema,
    provenance,
    classWeights: weights ? classWeights : undefined,
    offsets: offsets && { columns: offsets, classOffsets },
    idChange: newIds === 'copy' ? undefined : { how: newIds, firstRow },
  };
}

export async function loadRows(
  scratch: Scratch,
  loading: RowLoading,
  block: OutputBlock,
): Promise<LoadedRows> {
  const { source, schema, idChange } = loading;
  const reader = new BlockReader(scratch, source);
  const labels = await labelsOf(scratch, block);
  const change = (rows: BlockData): BlockData =>
    idChange && block.provenanceKey
      ? withNewIds(reader.codec, schema, rows, block, idChange)
      : rows;
  const added = await loadAdded(scratch, loading, block, labels);
  let rows = await reader.remaining(block, labels, change);
  for (const [column, { name }] of keptRows(block) > 0 ? source.columns.entries() : [])
    if (namedLikeCorrection(name) && Object.hasOwn(added, name))
      rows = reader.codec.withNumbers(rows, column, added[name] as Float64Array);
  return { added, block: rows };
}

export async function loadAdded(
  scratch: Scratch,
  { provenance, classWeights, offsets }: RowLoading,
  block: OutputBlock,
  labels: Uint16Array,
): Promise<Arrays> {
  if (block.addedKey) return scratch.getArrays(block.addedKey);
  const added: Arrays = {};
  if (!provenance && !classWeights) return added;
  const kept = remainingRows(labels);
  if (provenance)
    for (const { name, values } of provenanceColumns(await provenanceOf(scratch, block)))
      added[name] = block.removed === 0 ? values : pickRows(values as Float64Array, 1, kept);
  if (classWeights)
    added[WEIGHT_COLUMN] = shortened(await weightsOf(scratch, block, labels, kept, classWeights));
  if (offsets) {
    const byClass = await offsetsOf(scratch, block, kept, labels, offsets.classOffsets);
    for (const column of offsets.columns)
      added[column.name] = shortened(offsetValues(column, byClass, kept.length));
  }
  return added;
}

/** Rounds in place, so that the numbers are short as text. */
function shortened(values: Float64Array): Float64Array {
  // Rows of two classes mostly have two values between them.
  let [last, lastRounded, other, otherRounded] = [1, 1, 1, 1];
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (value !== last) {
      const rounded = value === other ? otherRounded : Number(value.toPrecision(DIGITS));
      other = last;
      otherRounded = lastRounded;
      last = value;
      lastRounded = rounded;
    }
    values[at] = lastRounded;
  }
  return values;
}
