import pMap from 'p-map';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import { addColumns, encodeBatch } from '../../formats/columnar/batch.js';
import { declareAll, expandVectors } from '../../formats/columnar/spark.js';
import { emptyInput } from '../../formats/faults.js';
import type { ColumnarFile, ColumnarFormat } from '../../formats/format.js';
import { formatNamed } from '../../formats/registry.js';
import { sequence } from '../../math/sequences.js';
import { type Span, spanBytes, spanOf } from '../../store/store.js';
import type { DeclaredColumn } from '../../table/schema.js';
import { BYTES_PER_SECOND } from '../speeds.js';
import { type FolderKey, folderKeysOf, keyColumns } from './folder-keys.js';
import type { InputPart, OpenedInput } from './input.js';

/** One slice of a file, as its format has cut it. */
interface Item extends InputPart {
  slice: unknown;
  decodedBytes: number;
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
  async (
    { format, keys }: { format: string; keys: FolderKey[] },
    item: Item,
    context,
  ): Promise<Decoded> => {
    const { decode } = formatNamed(format) as ColumnarFormat;
    const decoded: Decoded = { spans: [] };
    for await (const own of decode(fileOf(item, context), item.slice)) {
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
  (_, { span, decodedBytes }) => ({
    seconds: decodedBytes / BYTES_PER_SECOND.decode,
    bytes: spanBytes([span]) + decodedBytes,
  }),
);

export async function openColumnar(
  planner: Planner,
  name: string,
  parts: InputPart[],
  format: ColumnarFormat,
): Promise<OpenedInput> {
  const { items, compression } = await planner.once('slices', (key) =>
    sliceParts(planner, key, parts, format),
  );
  const { blockBytes } = planner.sizing;
  const shared = { format: format.name, keys: folderKeysOf(parts) };
  return planner.reduce(
    decodeTask,
    shared,
    items,
    async (results): Promise<OpenedInput & { blockBytes: number }> => {
      const { spans, columns } = await joinDecoded(name, items, results);
      return {
        source: { kind: 'columnar', name, format: format.name, compression, columns, notes: [] },
        spans,
        blockBytes,
      };
    },
    (surveyed) => {
      const bytes = spanBytes(surveyed.spans);
      const count = Math.ceil((surveyed.spans.length * surveyed.blockBytes) / blockBytes);
      return { ...surveyed, spans: sequence(count).map(() => spanOf('', bytes / count)) };
    },
  );
}

async function joinDecoded(
  name: string,
  items: Item[],
  results: AsyncIterable<Decoded>,
): Promise<{ spans: Span[]; columns: DeclaredColumn[] }> {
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
  return { spans, columns: first.columns };
}

async function sliceParts(
  planner: Planner,
  key: string,
  parts: InputPart[],
  format: ColumnarFormat,
): Promise<{ items: Item[]; compression?: number }> {
  const files = await pMap(
    parts,
    (part, at) =>
      format.slice(fileOf(part, planner), (bytes) =>
        planner.scratch.putBytes(`${key}-${at}`, bytes),
      ),
    { concurrency: 16 },
  );
  return {
    items: files.flatMap(({ slices }, at) => slices.map((slice) => ({ ...parts[at], ...slice }))),
    compression: files.find(({ slices }) => slices.length > 0)?.compression,
  };
}

function fileOf(
  { name, span }: InputPart,
  { scratch, sizing }: Pick<Planner, 'scratch' | 'sizing'>,
): ColumnarFile {
  return {
    name,
    span,
    read: (segment) => scratch.store.get(segment),
    blockBytes: sizing.blockBytes,
  };
}

function differing(name: string, first: string): EvenkeelError {
  const what =
    name === first
      ? `The vectors in ${name} differ in size`
      : `${name} has other columns or types than ${first}`;
  return new EvenkeelError('MALFORMED_INPUT', `${what}. All rows of a table must have the same.`);
}
