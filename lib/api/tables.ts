import { type Table, tableFromIPC, tableToIPC } from 'apache-arrow';
import pMap from 'p-map';
import { FORCE_OPTIONS, MODEL_OPTIONS, REPORT_OPTIONS } from '../commands/file-options.js';
import { resample } from '../commands/resample/index.js';
import type { Summary } from '../commands/summary.js';
import { EvenkeelError } from '../errors.js';
import { type Batch, encodeBatch, takeRows } from '../formats/columnar/batch.js';
import { normalize, refuseRepeatedNames } from '../formats/columnar/compute/normalize.js';
import { declare } from '../formats/columnar/metadata/declare.js';
import { emptyInput, unreadable } from '../formats/faults.js';
import { CHOICE_OPTIONS } from '../formats/filter/options.js';
import { FORMAT_OPTIONS } from '../formats/options.js';
import { splitRange } from '../math/ranges.js';
import { counting } from '../math/sequences.js';
import type { GivenOptions } from '../options/option.js';
import { BUDGET_OPTIONS, type RUN_OPTIONS, WORK_FOLDER_OPTIONS } from '../runtime/run-options.js';
import type { JobControls } from '../runtime/runner.js';
import { fitsOneThread, Workspace } from '../runtime/workspace.js';
import type { Span } from '../store/store.js';
import { parseOptions } from './files.js';
import { Records, type Row } from './records.js';

const BLOCK_BYTES = 4 * 2 ** 20;
const NAME = 'The table';

/** What a table in memory has no use for. */
export const FILE_ONLY_OPTIONS = {
  ...BUDGET_OPTIONS,
  ...CHOICE_OPTIONS,
  ...FORMAT_OPTIONS,
  ...WORK_FOLDER_OPTIONS,
  ...FORCE_OPTIONS,
  ...MODEL_OPTIONS,
  ...REPORT_OPTIONS,
};

/** Those of `ResampleFileOptions` that do not concern files. */
export interface ResampleOptions
  extends Omit<
      GivenOptions<typeof resample.options & typeof RUN_OPTIONS>,
      keyof typeof FILE_ONLY_OPTIONS
    >,
    JobControls {}

export interface Resampled<Data> {
  data: Data;
  summary: Summary;
}

export async function resampleInMemory(
  input: Table | readonly object[],
  options: ResampleOptions,
): Promise<Resampled<Table | object[]>> {
  const misplaced = Object.keys(FILE_ONLY_OPTIONS).find((name) => name in options);
  if (misplaced)
    throw new EvenkeelError(
      'INVALID_OPTION',
      `The option ${misplaced} applies only to files. Drop it.`,
    );
  if (!Array.isArray(input)) return resampleTable(input as Table, options, []);

  const records = new Records(input as Row[]);
  const { data, summary } = await resampleTable(
    records.table,
    { ...options, provenance: true },
    records.carried,
  );
  return { data: records.restore(data, options.provenance ?? false), summary };
}

async function resampleTable(
  table: Table,
  options: ResampleOptions,
  nested: string[],
): Promise<Resampled<Table>> {
  if (!table?.schema?.fields)
    throw new EvenkeelError('UNSUPPORTED_FORMAT', 'Pass an Arrow table or an array of objects.');
  const { signal, onProgress, ...rest } = options;
  const { settings, run } = parseOptions(resample, rest);
  if (table.numRows === 0) throw emptyInput(NAME);
  // Through IPC, since the caller's copy of the Arrow library may not be ours.
  const bytes = tableToIPC(table);
  const batch = batchFrom(table, bytes);
  const columns = batch.fields
    .map(declare)
    .map((column) =>
      nested.includes(column.name) ? { ...column, type: 'nested' as const } : column,
    );

  const work = async (space: Workspace): Promise<Resampled<Table>> => {
    const { scratch } = space;
    const spans: Span[] = [];
    const rows = counting(batch.rows);
    for (const { from, to } of splitRange(
      batch.rows,
      (batch.rows * (run.blockSize ?? BLOCK_BYTES)) / bytes.length,
    )) {
      spans.push(
        await scratch.putBytes(
          `input/${from}`,
          encodeBatch(takeRows(batch, rows.subarray(from, to))),
        ),
      );
    }
    const input = {
      source: { name: NAME, kind: 'columnar' as const, format: 'arrow', columns, notes: [] },
      spans,
    };
    const { summary, spans: pieces = [] } = await space.run(
      { command: 'resample', input, settings },
      bytes.length,
      { signal, onProgress },
    );
    const stream = Buffer.concat(
      await pMap(pieces, (span) => scratch.store.get(span), { concurrency: 8 }),
    );
    const data = tableFromIPC(new Uint8Array(stream));
    return { data, summary: summary as Summary };
  };

  return fitsOneThread(bytes.length, run)
    ? work(Workspace.inMemory(run))
    : Workspace.onDisk(undefined, run, work);
}

function batchFrom({ schema }: Table, bytes: Uint8Array): Batch {
  try {
    refuseRepeatedNames(schema.fields);
    return normalize(tableFromIPC(bytes));
  } catch (error) {
    throw unreadable(NAME, 'Arrow', error);
  }
}
