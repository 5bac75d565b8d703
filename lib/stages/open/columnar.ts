import pMap from 'p-map';
import type { Planner } from '../../engine/planner.js';
import { defineTask, type TaskContext } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import { readIpc } from '../../formats/arrow/reader.js';
import {
  addColumns,
  type Batch,
  encodeBatch,
  joinBatches,
  takeRows,
} from '../../formats/columnar/batch.js';
import { declareAll, expandVectors } from '../../formats/columnar/spark.js';
import { emptyInput } from '../../formats/faults.js';
import {
  MAGIC,
  type RowGroup,
  readFooter,
  rowGroupsOf,
  tailsOfRuns,
} from '../../formats/parquet/footer.js';
import { decodeParquet } from '../../formats/parquet/pages.js';
import { LIMITS } from '../../limits.js';
import { splitRange } from '../../math/ranges.js';
import { counting } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import type { Scratch } from '../../store/scratch.js';
import type { Span } from '../../store/store.js';
import type { DeclaredColumn } from '../../table/schema.js';
import { byteSize } from '../../wording.js';
import { type FolderKey, folderKeysOf, keyColumns } from './folder-keys.js';
import type { InputPart, OpenedInput } from './input.js';

/** Each slice of a row group reads all its bytes again, so slices are this many blocks long. */
const BLOCKS_PER_SLICE = 8;

/** Some rows of a run of Parquet row groups, or without `rows` a whole Arrow file. */
interface Item extends InputPart {
  parquet?: { tail: Span; offset: number; limit: number; batchSize: number };
}

interface Decoded {
  spans: Span[];
  columns?: DeclaredColumn[];
  /** The columns' names and exact types. */
  signature?: string;
}

/** Turns a columnar file into blocks of Arrow IPC. */
export const decodeTask = defineTask(
  'decode',
  'read',
  async (keys: FolderKey[], item: Item, context): Promise<Decoded> => {
    const decoded: Decoded = { spans: [] };
    for await (const own of batchesOf(item, context)) {
      const batch = expandVectors(addColumns(own, keyColumns(keys, item, own.rows, own.fields)));
      const signature = batch.fields.join();
      if (signature !== (decoded.signature ?? signature)) throw differing(item.name, item.name);
      Object.assign(decoded, { signature, columns: declareAll(batch.fields) });
      decoded.spans.push(
        await context.scratch.putBytes(
          `${context.key}-${decoded.spans.length}`,
          encodeBatch(batch),
        ),
      );
    }
    return decoded;
  },
);

async function* batchesOf(
  { name, span, parquet }: Item,
  { scratch: { store }, sizing }: TaskContext,
): AsyncIterable<Batch> {
  if (parquet) {
    const { tail, ...rows } = parquet;
    yield* decodeParquet(
      name,
      Buffer.concat([MAGIC, ...(await Promise.all([store.get(span), store.get(tail)]))]),
      rows,
    );
    return;
  }
  // An Arrow file's batches may be of any size. They are joined and cut to that of a block.
  let held: Batch[] = [];
  const bytesOf = (batches: Batch[]): number =>
    sum(batches.flatMap(({ columns }) => columns.map(({ byteLength }) => byteLength)));
  for await (const batch of readIpc(name, span, (segment) => store.get(segment))) {
    held.push(batch);
    if (bytesOf(held) < sizing.blockBytes && held.length < 256) continue;
    const all = joinBatches(held);
    const rows = counting(all.rows);
    for (const { from, to } of splitRange(
      all.rows,
      (2 * all.rows * sizing.blockBytes) / bytesOf(held),
    ))
      yield takeRows(all, rows.subarray(from, to));
    held = [];
  }
  if (held.length > 0) yield joinBatches(held);
}

export async function openColumnar(
  planner: Planner,
  name: string,
  parts: InputPart[],
  format: 'parquet' | 'arrow',
): Promise<OpenedInput> {
  const { scratch, sizing } = planner;
  const { items, codec } = await planner.once(
    'row-groups',
    async (key): Promise<{ items: Item[]; codec?: number }> => {
      if (format === 'arrow') return { items: parts };
      const each = await pMap(
        parts,
        (part, at) => slicesOf(scratch, `${key}-${at}`, part, sizing.blockBytes),
        { concurrency: 16 },
      );
      return {
        items: each.flatMap((own) => own.items),
        codec: each.find((own) => own.items.length > 0)?.codec,
      };
    },
  );
  return planner.reduce(decodeTask, folderKeysOf(parts), items, async (results) => {
    const spans: Span[] = [];
    let first: (Decoded & { name: string }) | undefined;
    let at = 0;
    for await (const decoded of results) {
      const { name: own } = items[at++];
      if (decoded.spans.length === 0) continue;
      first ??= { ...decoded, name: own };
      if (decoded.signature !== first.signature) throw differing(own, first.name);
      for (const span of decoded.spans) spans.push(span);
    }
    if (!first?.columns) throw emptyInput(name);
    return { source: { name, format, codec, columns: first.columns, notes: [] }, spans };
  });
}

async function slicesOf(
  scratch: Scratch,
  key: string,
  part: InputPart,
  blockBytes: number,
): Promise<{ items: Item[]; codec?: number }> {
  const footer = await readFooter(part.name, part.span, (segment) => scratch.store.get(segment));
  const groups = rowGroupsOf(part.name, footer, part.span.end);
  const runs = runsOf(groups, blockBytes);
  const tails = tailsOfRuns(footer, runs);
  const stored = await scratch.putBytes(key, Buffer.concat(tails));
  let end = 0;
  const items = runs.flatMap((run, at) => {
    if (run.end - run.start > LIMITS.rowGroupBytes || run.rows > 2 ** 31) {
      throw new EvenkeelError(
        'LIMIT_EXCEEDED',
        `${part.name} has a row group of more than ${byteSize(LIMITS.rowGroupBytes)}, the limit. Write it with smaller row groups.`,
      );
    }
    end += tails[at].length;
    const tail = { ...stored, start: end - tails[at].length, end };
    const batchSize = Math.ceil(run.rows / Math.ceil(run.bytes / blockBytes));
    const span = { ...part.span, start: run.start, end: run.end };
    return splitRange(run.rows, BLOCKS_PER_SLICE * batchSize).map(({ from, to }) => ({
      ...part,
      span,
      parquet: { tail, offset: from, limit: to - from, batchSize },
    }));
  });
  return { items, codec: groups[0]?.codec };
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

function differing(name: string, first: string): EvenkeelError {
  const what =
    name === first
      ? `The vectors in ${name} differ in size`
      : `${name} has other columns or types than ${first}`;
  return new EvenkeelError('MALFORMED_INPUT', `${what}. All rows of a table must have the same.`);
}
