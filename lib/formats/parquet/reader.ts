import { EvenkeelError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { splitRange } from '../../math/ranges.js';
import type { Span } from '../../store/store.js';
import { byteSize } from '../../wording.js';
import type { Batch } from '../columnar/batch.js';
import type { ColumnarFile, SlicedFile } from '../format.js';
import { PARQUET_MAGIC, type RowGroup, readFooter, rowGroupsOf, tailsOfRuns } from './footer.js';
import { decodeParquet } from './pages.js';

/** Each slice of a row group reads all its bytes again, so slices are this many blocks long. */
const BLOCKS_PER_SLICE = 8;

/** Some rows of a run of row groups. `tail` ends a file that holds that run alone. */
export interface ParquetSlice {
  tail: Span;
  offset: number;
  limit: number;
  batchSize: number;
}

export async function sliceRowGroups(
  { name, span, read, blockBytes }: ColumnarFile,
  keep: (bytes: Uint8Array) => Promise<Span>,
): Promise<SlicedFile<ParquetSlice>> {
  const footer = await readFooter(name, span, read);
  const groups = rowGroupsOf(name, footer, span.end);
  const runs = runsOf(groups, blockBytes);
  const tails = tailsOfRuns(footer, runs);
  const stored = await keep(Buffer.concat(tails));
  let end = 0;
  const slices = runs.flatMap((run, at) => {
    if (run.end - run.start > LIMITS.rowGroupBytes || run.rows > 2 ** 31) {
      throw new EvenkeelError(
        'LIMIT_EXCEEDED',
        `${name} has a row group of more than ${byteSize(LIMITS.rowGroupBytes)}, the limit. Write it with smaller row groups.`,
      );
    }
    end += tails[at].length;
    const tail = { ...stored, start: end - tails[at].length, end };
    const batchSize = Math.ceil(run.rows / Math.ceil(run.bytes / blockBytes));
    return splitRange(run.rows, BLOCKS_PER_SLICE * batchSize).map(({ from, to }) => ({
      span: { ...span, start: run.start, end: run.end },
      slice: { tail, offset: from, limit: to - from, batchSize },
      decodedBytes: (run.bytes * (to - from)) / run.rows,
    }));
  });
  return { slices, compression: groups[0]?.codec };
}

export async function* decodeSlice(
  { name, span, read }: ColumnarFile,
  { tail, ...rows }: ParquetSlice,
): AsyncIterable<Batch> {
  const file = Buffer.concat([PARQUET_MAGIC, ...(await Promise.all([read(span), read(tail)]))]);
  yield* decodeParquet(name, file, rows);
}

/** Small row groups are read together. */
function runsOf(
  groups: readonly RowGroup[],
  blockBytes: number,
): (RowGroup & { from: number; to: number })[] {
  const runs: (RowGroup & { from: number; to: number })[] = [];
  for (const [at, group] of groups.entries()) {
    const last = runs.at(-1);
    if (group.rows === 0) continue;
    if (last?.to === at && group.start >= last.end && last.bytes + group.bytes <= blockBytes) {
      Object.assign(last, {
        to: at + 1,
        end: group.end,
        rows: last.rows + group.rows,
        bytes: last.bytes + group.bytes,
      });
    } else runs.push({ ...group, from: at, to: at + 1 });
  }
  return runs;
}
