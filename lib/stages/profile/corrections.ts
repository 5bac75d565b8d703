// Weights and offsets that the input brings with it: in columns, or in a file beside it.

import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import type { Source } from '../../formats/source.js';
import { columnOf } from '../../math/matrix.js';
import { type Message, message, say } from '../../messages.js';
import { invalidOption } from '../../options/option.js';
import { UNLABELLED } from '../../table/classes.js';
import {
  findColumn,
  namedLikeWeights,
  OFFSET_COLUMN,
  WEIGHT_COLUMN,
} from '../../table/column-names.js';
import type { Schema } from '../../table/schema.js';
import { count, quoted } from '../../wording.js';
import { offsetColumns } from '../blocks/offset-columns.js';
import { BlockReader } from '../blocks/reader.js';
import { parseCost } from '../blocks/speeds.js';
import type { Block, Table } from '../blocks/table.js';
import { classSizes, labelsOf } from '../blocks/table.js';
import { classWeightTotals, storeByRow, withWeights } from '../blocks/weights.js';
import type { FileInput } from '../open/input.js';
import { readWeightFileTask, weightFileOf } from './weight-file.js';

/** Weights and offsets may have passed through 32-bit floats. */
export const WEIGHT_TOLERANCE = 1e-3;

interface Shared {
  source: Source;
  weight: number;
  /** The --weight-column, where `weight` is its product with a sampling's weights. */
  given?: number;
  /** The columns of offsets, each with its class. */
  offsets: { column: number; label: number; against?: number }[];
}

interface WeightedBlock {
  block: Block;
  /** Whether some row's weight is not the inverse of the chance that its offsets give. */
  unexplained?: boolean;
}

export const readWeightsTask = defineTask(
  'read-weights',
  'read',
  async (
    { source, weight, given, offsets }: Shared,
    block: Block,
    { scratch, key },
  ): Promise<WeightedBlock> => {
    const columns = [
      weight,
      ...offsets.map(({ column }) => column),
      ...(given === undefined ? [] : [given]),
    ];
    const labels = await labelsOf(scratch, block);
    const values = await new BlockReader(scratch, source).features(
      block.span,
      columns.map((column) => ({ column, categorical: false })),
    );
    const [weights, ...shifts] = columns.map((column, axis) =>
      columnOf(values, columns.length, axis).map((value, row) => {
        if (axis === 0 ? value >= 0 : !Number.isNaN(value)) return value;
        if (labels[row] === UNLABELLED) return Number(axis === 0);
        throw new EvenkeelError(
          'MALFORMED_INPUT',
          `${source.name}, row ${count(block.firstRow + row + 1)}: column ${quoted(source.columns[column].name)} must hold ${axis === 0 ? 'a weight of 0 or more' : 'a number'}. Fill it in, or remove the row.`,
        );
      }),
    );
    const own = given === undefined ? undefined : shifts.pop();
    const classes = block.counts.length;
    const weighted = await withWeights(scratch, key, block, weights, labels);
    if (offsets.length === 0) return { block: weighted };
    const byClass = new Float64Array(block.rows * classes);
    // Of two classes only the difference is known. The class with the greater chance is taken to be whole.
    for (const [at, { label, against }] of offsets.entries())
      for (const [row, shift] of shifts[at].entries()) {
        byClass[row * classes + label] = against === undefined ? shift : Math.min(0, shift);
        if (against !== undefined) byClass[row * classes + against] = Math.min(0, -shift);
      }
    return {
      block: { ...weighted, offsetsKey: await storeByRow(scratch, `${key}.offsets`, byClass) },
      unexplained: labels.some(
        (label, row) =>
          label < UNLABELLED &&
          Math.abs(Math.log(weights[row] / (own?.[row] ?? 1)) + byClass[row * classes + label]) >
            WEIGHT_TOLERANCE,
      ),
    };
  },
  ({ source }, block) => {
    const result: WeightedBlock = { block };
    const { seconds, ...moved } = parseCost(source, block.span);
    return { seconds: seconds / 3, ...moved, result };
  },
);

/** The table with its rows' weights and offsets, and a note on where they came from. */
export async function withCorrections(
  planner: Planner,
  table: Table,
  input: FileInput | undefined,
  weightColumn: string | undefined,
): Promise<{ table: Table; notes: Message[] }> {
  const { source, classes } = table;
  const names = source.columns.map(({ name }) => name);
  const given = weightColumn === undefined ? -1 : findColumn(names, weightColumn, 'weightColumn');
  const earlier = names.findIndex(
    (name, column) => name === WEIGHT_COLUMN && column !== table.schema.label,
  );
  const weight = earlier >= 0 ? earlier : given;
  const weighted = (blocks: Block[], note: Message): { table: Table; notes: Message[] } => {
    const result = {
      ...table,
      blocks,
      weightedInput: {
        blocks,
        isSample: earlier >= 0 || weight < 0,
        column: given >= 0 && names[given] !== WEIGHT_COLUMN ? given : undefined,
      },
    };
    const sizes = classSizes(result);
    const weightless = classWeightTotals(result).findIndex(
      (total, label) => total === 0 && sizes[label] > 0,
    );
    if (weightless < 0) return { table: result, notes: [note] };
    throw new EvenkeelError(
      'MALFORMED_INPUT',
      `Every row of class ${quoted(classes[weightless])} has a weight of 0. Remove those rows, or mend the weights.`,
    );
  };

  if (weight < 0) {
    const file = await weightFileOf(planner, source, input);
    if (!file) return { table, notes: [] };
    if (source.leftOut)
      throw invalidOption(
        say`{where} cannot choose among the weights in ${file.name}. Convert the table to Parquet first.`,
      );
    const [blocks] = await planner.map(readWeightFileTask, file, [table.blocks]);
    return weighted(blocks, message`WEIGHTS_READ: The rows' weights are read from ${file.name}.`);
  }
  const read = async (
    offsets: Shared['offsets'],
  ): Promise<{ blocks: Block[]; isExplained: boolean }> => {
    const shared = {
      source,
      weight,
      offsets,
      given: given >= 0 && given !== weight ? given : undefined,
    };
    const results = await planner.map(readWeightsTask, shared, table.blocks);
    return {
      blocks: results.map(({ block }) => block),
      isExplained: !results.some(({ unexplained }) => unexplained),
    };
  };
  let found = await read([]);
  // Of two classes, an offset usually speaks of the one that weighs less.
  const offsets = offsetColumns(
    classes,
    classWeightTotals({ ...table, blocks: found.blocks }),
    true,
  ).map((each) => ({
    ...each,
    column: names.indexOf(each.name),
  }));
  if (earlier >= 0 && offsets.every(({ column }) => column >= 0)) found = await read(offsets);
  // With a --weight-column it may speak of the one with fewer rows, and only the right one explains the weights.
  if (!found.isExplained && classes.length === 2) {
    const [{ column, label }] = offsets;
    const other = await read([{ column, label: 1 - label, against: label }]);
    if (other.isExplained) found = other;
  }
  if (!found.isExplained && given < 0)
    planner.warn(
      message`WEIGHTS_UNLIKE_OFFSETS: The table's ${WEIGHT_COLUMN} does not follow from its ${OFFSET_COLUMN} alone. If it was made with {weightColumn}, give that again. If a method without offsets has changed it since, remove ${OFFSET_COLUMN}.`,
    );
  const { blocks } = found;
  const including =
    given >= 0 && given !== weight ? `, which is taken to include ${quoted(names[given])}` : '';
  return weighted(
    blocks,
    message`WEIGHTS_READ: The rows' weights are read from column ${quoted(names[weight])}${including}.`,
  );
}

/** For the features that are named like weights, and could be. */
export function weightLikeWarnings({ columns }: Schema): Message[] {
  return columns
    .filter(
      ({ name, role, numbers }) =>
        role === 'feature' && numbers && numbers.min >= 0 && namedLikeWeights(name),
    )
    .map(
      ({ name }) =>
        message`LOOKS_LIKE_WEIGHTS: Column ${quoted(name)} is read as a feature. If it holds the rows' weights or counts, pass it to {weightColumn}.`,
    );
}
