import { Schema as ArrowSchema, DataType, type Field } from 'apache-arrow';
import pMap from 'p-map';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { sequence } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import { type Span, spanBytes, spanOf } from '../../store/store.js';
import { DESCRIPTION_KEY } from '../../table/sample-description.js';
import { addColumns, type Batch, encodeBatch } from '../columnar/batch.js';
import { castData, isBlank, nullData } from '../columnar/compute/cast.js';
import { conforming } from '../columnar/compute/conform.js';
import { normalizeFields } from '../columnar/compute/normalize.js';
import { type PartFields, uniteFields } from '../columnar/compute/widen.js';
import { decodeSchema, schemaMessage } from '../columnar/ipc/schema-message.js';
import { declare } from '../columnar/metadata/declare.js';
import { withPandasIndex } from '../columnar/metadata/pandas.js';
import { MetadataMerger } from '../columnar/metadata/part-metadata.js';
import { emptyInput } from '../faults.js';
import { type FolderKey, folderKeysOf, keyColumns } from '../folder-keys.js';
import { fileOf } from '../format.js';
import type { InputPart, OpenedInput } from '../input.js';
import type { ColumnarSource } from '../source.js';
import { readBlocks } from './reader.js';

const DECODED_BYTES_PER_SECOND = 200e6;

interface Shared {
  keys: FolderKey[];
  /** Where there are several parts: the schema that they are all given. */
  united?: Span;
}

type Decoded = Pick<ColumnarSource, 'columns' | 'notes' | 'description'> & {
  spans: Span[];
  rows: number;
};

/** Stores a file's rows again as blocks, each a stream that can be read alone. */
export const decodeTask = defineTask(
  'decode',
  'read',
  async ({ keys, united }: Shared, part: InputPart, context): Promise<Decoded> => {
    const { scratch, key } = context;
    const schema = united && decodeSchema((await scratch.store.get(united)).subarray(8));
    const decoded: Decoded = { spans: [], rows: 0, columns: [], notes: [] };
    let metadata: Batch['metadata'] | undefined;
    for await (const found of readBlocks(fileOf(part, context), schema !== undefined)) {
      const conformed = schema ? conformBatch(part.name, found, schema) : found;
      const batch = addColumns(conformed, keyColumns(keys, part, conformed.rows, conformed.fields));
      const columns = batch.fields.map((field, at) => ({
        ...declare(field),
        ...(at >= conformed.fields.length && { incidental: true, folderKey: true }),
      }));
      Object.assign(decoded, withPandasIndex(columns, batch.metadata));
      metadata ??= stillTrue([{ name: part.name, ...batch }], batch.fields);
      decoded.description = metadata.get(DESCRIPTION_KEY);
      decoded.rows += batch.rows;
      decoded.spans.push(
        await scratch.putBytes(
          `${key}-${decoded.spans.length}`,
          encodeBatch({ ...batch, metadata }),
        ),
      );
    }
    return decoded;
  },
  (_, { span }) => ({
    seconds: spanBytes([span]) / DECODED_BYTES_PER_SECOND,
    bytes: 2 * spanBytes([span]),
    stored: spanBytes([span]),
  }),
);

function stillTrue(
  parts: { name: string; metadata: Batch['metadata'] }[],
  fields: Field[],
): Batch['metadata'] {
  const merger = new MetadataMerger();
  for (const { name, metadata } of parts) merger.add(name, metadata);
  return merger.merged(fields, () => true);
}

function conformBatch(part: string, { fields, columns, rows }: Batch, schema: ArrowSchema): Batch {
  const byName = new Map(fields.map(({ name }, at) => [name, columns[at]]));
  return {
    fields: schema.fields,
    metadata: schema.metadata,
    rows,
    columns: schema.fields.map((field) => {
      const data = byName.get(field.name);
      return conforming(part, field, () =>
        data ? castData(data, field.type) : nullData(field.type, rows),
      );
    }),
  };
}

export async function openArrow(
  planner: Planner,
  name: string,
  parts: InputPart[],
): Promise<OpenedInput> {
  const { blockBytes } = planner.sizing;
  const united =
    parts.length > 1
      ? await planner.once('schema', (key) => uniteSchemas(planner, key, parts))
      : undefined;
  return planner.reduce(
    decodeTask,
    { keys: folderKeysOf(parts), united },
    parts,
    async (results): Promise<OpenedInput & { blockBytes: number }> => {
      const filled: Decoded[] = [];
      for await (const decoded of results)
        if (decoded.spans.length > 0)
          filled.push(
            filled.length > 0
              ? { ...filled[0], spans: decoded.spans, rows: decoded.rows }
              : decoded,
          );
      if (filled.length === 0) throw emptyInput(name);
      const [{ columns, notes, description }] = filled;
      return {
        source: { kind: 'columnar', name, format: 'arrow', columns, notes, description },
        spans: filled.flatMap(({ spans }) => spans),
        rows: sum(filled.map(({ rows }) => rows)),
        blockBytes,
      };
    },
    (measured) => {
      const bytes = spanBytes(measured.spans);
      const count = Math.ceil((measured.spans.length * measured.blockBytes) / blockBytes);
      return { ...measured, spans: sequence(count).map(() => spanOf('', bytes / count)) };
    },
  );
}

async function uniteSchemas(planner: Planner, key: string, parts: InputPart[]): Promise<Span> {
  const firstOf = async (part: InputPart): Promise<(PartFields & Pick<Batch, 'metadata'>)[]> => {
    for await (const { fields, metadata, columns } of readBlocks(
      { ...fileOf(part, planner), blockBytes: 1 },
      true,
    )) {
      // Only the first rows have been read. A value in a later one is refused then.
      const blank = fields.filter(({ type }, at) => DataType.isFloat(type) && isBlank(columns[at]));
      return [{ name: part.name, fields, metadata, blank: blank.map(({ name }) => name) }];
    }
    return [];
  };
  const found = (await pMap(parts, firstOf, { concurrency: 4 })).flat();
  const fields = normalizeFields(uniteFields(found), true);
  return planner.scratch.putBytes(
    key,
    schemaMessage(new ArrowSchema(fields, stillTrue(found, fields))),
  );
}
