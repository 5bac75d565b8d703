// LightGBM takes the weights of the rows in FILE from FILE.weight, one on each line.

import type { Planner } from '../engine/planner.js';
import { defineTask } from '../engine/task.js';
import { EvenkeelError } from '../errors.js';
import { outputExists } from '../store/faults.js';
import { type Span, spanOf } from '../store/store.js';
import { REMOVED } from '../table/classes.js';
import { printable } from '../wording.js';
import type { Output } from './assemble.js';
import { BYTES_PER_SECOND } from './speeds.js';
import { type Block, labelsOf, rowsWhere, type Table } from './table.js';
import { weightsOf } from './weights.js';

export const WEIGHT_FILE_EXTENSION = '.weight';
const BYTES_PER_WEIGHT = 12;

export const listWeightsTask = defineTask(
  'list-weights',
  'write',
  async (classWeights: number[], block: Block, { scratch, key }): Promise<Span> => {
    const labels = await labelsOf(scratch, block);
    const kept = rowsWhere(labels, (label) => label !== REMOVED);
    const weights = await weightsOf(scratch, block, labels, kept, classWeights);
    return scratch.putBytes(key, Buffer.from(`${weights.join('\n')}\n`));
  },
  (_, { rows, removed }, { key }) => {
    const bytes = BYTES_PER_WEIGHT * (rows - removed);
    return { seconds: bytes / BYTES_PER_SECOND.writeText, bytes, result: spanOf(key, bytes) };
  },
);

/** Where the weights of an output go, if they are `wanted`. It checks that place before any work is done. */
export async function weightFileFor(
  planner: Planner,
  output: Output,
  input: string | undefined,
  wanted: boolean,
): Promise<Output | undefined> {
  const location = output.location + WEIGHT_FILE_EXTENSION;
  const name = (output.name ?? output.location) + WEIGHT_FILE_EXTENSION;
  const exists = await planner.once(
    'weight-file',
    async () => (await planner.scratch.store.head(location)) !== undefined,
  );
  if (!wanted) {
    if (exists)
      planner.warn(
        `${printable(name)} is not from this job, but LightGBM will read it as the output's weights. Remove it.`,
      );
    return undefined;
  }
  if (location === input)
    throw new EvenkeelError(
      'OUTPUT_IS_INPUT',
      `The weights would go to ${printable(name)}, which is the input. Choose another output.`,
    );
  if (exists && !output.replace) throw outputExists(name);
  return { ...output, location, name };
}

export function renderWeightFile(planner: Planner, table: Table): Promise<Span[]> {
  const blocks = table.blocks.filter(({ rows, removed }) => rows > removed);
  return planner.map(listWeightsTask, table.classWeights ?? [], blocks);
}
