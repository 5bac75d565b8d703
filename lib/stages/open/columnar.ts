import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import { addColumns, encodeBatch } from '../../formats/columnar/batch.js';
import { declare } from '../../formats/columnar/values.js';
import { emptyInput } from '../../formats/faults.js';
import type { ColumnarFormat } from '../../formats/format.js';
import { formatNamed } from '../../formats/registry.js';
import { sequence } from '../../math/sequences.js';
import { type Span, spanBytes, spanOf } from '../../store/store.js';
import type { DeclaredColumn } from '../../table/schema.js';
import { BYTES_PER_SECOND } from '../speeds.js';
import { type FolderKey, folderKeysOf, keyColumns } from './folder-keys.js';
import { fileOf, type InputPart, type OpenedInput } from './input.js';
import { openPaged } from './paged.js';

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
    item: InputPart,
    context,
  ): Promise<Decoded> => {
    const { decode } = formatNamed(format) as Required<ColumnarFormat>;
    const decoded: Decoded = { spans: [] };
    for await (const own of decode(fileOf(item, context))) {
      const batch = addColumns(own, keyColumns(keys, item, own.rows, own.fields));
      const signature = batch.fields.join();

      Object.assign(decoded, { signature, columns: batch.fields.map(declare) });
      decoded.spans.push(
        await context.scratch.putBytes(
          `${context.key}-${decoded.spans.length}`,
          encodeBatch(batch),
        ),
      );
    }
    return decoded;
  },
  (_, { span }) => ({
    seconds: spanBytes([span]) / BYTES_PER_SECOND.decode,
    bytes: 2 * spanBytes([span]),
    stored: spanBytes([span]),
  }),
);

export async function openColumnar(
  planner: Planner,
  name: string,
  parts: InputPart[],
  format: ColumnarFormat,
): Promise<OpenedInput> {
  if (format.paged) return openPaged(planner, name, parts, format.name);
  const { blockBytes } = planner.sizing;
  const shared = { format: format.name, keys: folderKeysOf(parts) };
  return planner.reduce(
    decodeTask,
    shared,
    parts,
    async (results): Promise<OpenedInput & { blockBytes: number }> => {
      const { spans, columns } = await joinDecoded(name, parts, results);
      return {
        source: { kind: 'columnar', name, format: format.name, columns, notes: [] },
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
  items: InputPart[],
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

function differing(name: string, first: string): EvenkeelError {
  return new EvenkeelError(
    'MALFORMED_INPUT',
    `${name} has other columns or types than ${first}. All rows of a table must have the same.`,
  );
}
