// LIBSVM has no place for weights or offsets. They go into files beside it, with a line for each row.

import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import { codecFor } from '../../formats/registry.js';
import { sum } from '../../math/statistics.js';
import { message } from '../../messages.js';
import { invalidOption } from '../../options/option.js';
import type { Arrays } from '../../store/arrays.js';
import { outputExists } from '../../store/faults.js';
import type { Span } from '../../store/store.js';
import { spanOf } from '../../store/store.js';
import { WEIGHT_COLUMN } from '../../table/column-names.js';
import { printable } from '../../wording.js';
import { BYTES_PER_SECOND } from '../blocks/speeds.js';
import { keptRows, labelsOf } from '../blocks/table.js';
import type { Output } from './assemble.js';
import type { OutputBatch } from './batches.js';
import type { Extras, RowLoading } from './rows.js';
import { loadAdded } from './rows.js';
import { loadShuffled } from './shuffle.js';

/**
 * By the summary's name for each. LightGBM reads FILE.weight and FILE.init unasked. It must not
 * train with both weights and offsets, so beside offsets the weights go where it does not look.
 */
export const LIBSVM_FILES = {
  weightFile: '.weight',
  initFile: '.init',
  rowWeightFile: '.row_weight',
} as const;

export type LibsvmFile = keyof typeof LIBSVM_FILES;

const BYTES_PER_NUMBER = 12;

/** Each line has the values of these added columns, each plus a constant. */
type Line = { name: string; plus: number }[];

export const listWeightsTask = defineTask(
  'list-weights',
  'write',
  async (
    { loading, line }: { loading: RowLoading; line: Line },
    batch: OutputBatch,
    { scratch, key },
  ): Promise<Span> => {
    const parts: Arrays[] = [];
    if ('pieces' in batch)
      parts.push((await loadShuffled(scratch, codecFor(loading.source), batch)).added);
    else
      for (const block of batch)
        parts.push(await loadAdded(scratch, loading, block, await labelsOf(scratch, block)));
    const lines = parts.flatMap((added) =>
      Array.from(
        added[line[0].name],
        (_, row) => `${line.map(({ name, plus }) => added[name][row] + plus).join('\t')}\n`,
      ),
    );
    return scratch.putBytes(key, Buffer.from(lines.join('')));
  },
  ({ line }, batch, { key }) => {
    const rows = sum(
      'pieces' in batch ? batch.pieces.map(({ rows }) => rows) : batch.map(keptRows),
    );
    const bytes = BYTES_PER_NUMBER * line.length * rows;
    return { seconds: bytes / BYTES_PER_SECOND.writeText, bytes, result: spanOf(key, bytes) };
  },
);

export interface SideFile {
  role: LibsvmFile;
  output: Output;
  line: Line;
}

/** The files that go beside an output. It checks their places before any work is done. */
export async function sideFilesFor(
  planner: Planner,
  output: Output,
  input: string | undefined,
  { weights, offsets }: Extras,
): Promise<SideFile[]> {
  if (weights && (output.name === '-' || output.folder))
    throw invalidOption(
      `LIBSVM keeps its weights in a file beside the rows, so it cannot ${output.folder ? 'be a folder of parts. Write one file' : 'go to a pipe. Name a file'}.`,
    );
  const weightLine = weights ? [{ name: WEIGHT_COLUMN, plus: 0 }] : undefined;
  const lines: Record<LibsvmFile, Line | undefined> = {
    weightFile: offsets ? undefined : weightLine,
    initFile: offsets?.map(({ name, baseLogit }) => ({ name, plus: baseLogit })),
    rowWeightFile: offsets && weightLine,
  };
  const files: SideFile[] = [];
  for (const [role, line] of Object.entries(lines) as [LibsvmFile, Line | undefined][]) {
    const location = output.location + LIBSVM_FILES[role];
    const name = (output.name ?? output.location) + LIBSVM_FILES[role];
    const exists = await planner.once(
      role,
      async () => (await planner.scratch.store.head(location)) !== undefined,
    );
    if (!line) {
      if (exists)
        planner.warn(
          message`STALE_SIDE_FILE: ${printable(name)} is not from this job, but ${role === 'rowWeightFile' ? 'evenkeel' : 'LightGBM'} will read it with the output. Remove it.`,
        );
      continue;
    }
    if (location === input)
      throw new EvenkeelError(
        'OUTPUT_IS_INPUT',
        `The weights would go to ${printable(name)}, which is the input. Choose another output.`,
      );
    if (exists && !output.replace) throw outputExists(name);
    files.push({ role, line, output: { ...output, location, name } });
  }
  return files;
}

export function renderSideFile(
  planner: Planner,
  { line }: SideFile,
  loading: RowLoading,
  batches: OutputBatch[],
): Promise<Span[]> {
  return planner.map(listWeightsTask, { loading, line }, batches);
}
