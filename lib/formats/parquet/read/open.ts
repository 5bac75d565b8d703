import { Schema } from 'apache-arrow';
import { pMapIterable } from 'p-map';
import type { Planner } from '../../../engine/planner.js';
import { defineTask } from '../../../engine/task.js';
import { splitRange } from '../../../math/ranges.js';
import { sum } from '../../../math/statistics.js';
import { asBuffer } from '../../../store/arrays.js';
import { PackedObject } from '../../../store/packed-object.js';
import { spanBytes } from '../../../store/store.js';
import { DESCRIPTION_KEY } from '../../../table/sample-description.js';
import { isSmallFile, MANY_FILES, type PagedSpan } from '../../blocks.js';
import { nullData } from '../../columnar/compute/cast.js';
import { withPandasIndex } from '../../columnar/metadata/pandas.js';
import { MetadataMerger } from '../../columnar/metadata/part-metadata.js';
import { emptyInput, noRowMeets } from '../../faults.js';
import { folderKeysOf, keyColumns } from '../../folder-keys.js';
import { fileOf, type Opening } from '../../format.js';
import type { ColumnRange, InputPart, OpenedInput } from '../../input.js';
import { declaredFields, type LakeSchema, lakeOf } from '../../lakes/all.js';
import type { Source } from '../../source.js';
import { storedColumn } from '../convert/from-logical.js';
import { type PartLayout, uniteTemplates } from '../convert/unite.js';
import { columnsIn } from '../metadata/schema.js';
import { declareColumns, metadataOf, newTemplate, withAdded } from '../metadata/template.js';
import { readStruct, type Struct, writeStruct } from '../metadata/thrift.js';
import type { IndexedFile } from './index-file.js';
import { cutBlock, fetchFooter, indexFile } from './index-file.js';

const MAX_FILES = 32;

export const readFootersTask = defineTask(
  'read-footers',
  'read',
  async (
    { byColumn, areMany, schema, condition }: Opening & { areMany: boolean },
    parts: InputPart[],
    context,
  ): Promise<IndexedFile[]> => {
    const notes = new PackedObject(context.scratch, `${context.key}.footers`);
    const footers = pMapIterable(
      parts,
      (part) => fetchFooter(fileOf(part, context), { schema, deleted: part.deleted }),
      { concurrency: 8 },
    );
    const files: IndexedFile[] = [];
    for await (const footer of footers) {
      const isJoined = areMany && isSmallFile(footer.span.end);
      files.push(
        indexFile(footer, { ...context.sizing, byColumn }, notes, { condition, isJoined }),
      );
    }
    await notes.store();
    return files;
  },
  (_, parts) => ({ seconds: 0.01 * parts.length, bytes: 1e5 * parts.length }),
);

export const cutGroupTask = defineTask(
  'index-pages',
  'read',
  async (byColumn: boolean, span: PagedSpan, { scratch, sizing, key }): Promise<PagedSpan[]> => {
    const notes = new PackedObject(scratch, `${key}.blocks`);
    const blocks = await cutBlock(scratch, span, { ...sizing, byColumn }, notes);
    await notes.store();
    return blocks;
  },
  // It skips only large pages, so it may read the whole group.
  (_, span) => ({ seconds: spanBytes([span]) / 1e9, bytes: spanBytes([span]) }),
);

/** The files are read in place. This reads only their footers, and the page headers of large row groups. */
export async function openParquet(
  planner: Planner,
  name: string,
  parts: InputPart[],
  opening: Opening,
): Promise<OpenedInput> {
  const batches = splitRange(
    parts.length,
    Math.min(MAX_FILES, parts.length / planner.sizing.parallelism),
  ).map(({ from, to }) => parts.slice(from, to));
  const areMany = parts.filter(({ span }) => isSmallFile(span.end)).length >= MANY_FILES;
  const { blocks, ...opened } = await planner.reduce(
    readFootersTask,
    { ...opening, areMany },
    batches,
    (results) => unite(planner, name, parts, results, opening),
  );
  const cut = (
    await planner.map(
      cutGroupTask,
      opening.byColumn,
      blocks.filter(({ large }) => large).map(({ span }) => span),
    )
  ).values();
  return {
    ...opened,
    rows: sum(blocks.map(({ span }) => span.paged.rows)),
    spans: blocks.flatMap(({ span, large }) => (large ? (cut.next().value as PagedSpan[]) : span)),
  };
}

async function unite(
  { scratch }: Planner,
  name: string,
  parts: InputPart[],
  results: AsyncIterable<IndexedFile[]>,
  { schema }: Opening,
): Promise<Pick<OpenedInput, 'source' | 'ranges' | 'shares'> & Pick<IndexedFile, 'blocks'>> {
  const [layouts, merger] = [new Map<string, PartLayout>(), new MetadataMerger()];
  const blocks: IndexedFile['blocks'] = [];
  let [next, filled, first] = [0, 0, undefined as IndexedFile | undefined];
  const sizes = new Map<string, { stored: number; decoded: number }>();
  const defaults = (schema && lakeOf(schema).reader.defaults?.(schema.schema)) ?? [];
  let skippedRows = 0;
  for await (const files of results) {
    for (const file of files) {
      const part = parts[next++];
      skippedRows += file.skippedRows;
      if (file.blocks.length === 0) continue;
      for (const [column, stored, decoded] of file.sizes) {
        const known = sizes.get(column) ?? { stored: 0, decoded: 0 };
        sizes.set(column, { stored: known.stored + stored, decoded: known.decoded + decoded });
      }
      const layout = layouts.get(file.signature) ?? {
        name: part.name,
        template: readStruct(await scratch.store.get(file.layout)),
        blank: file.blank,
      };
      const blank = layout.blank.filter((column) => file.blank.includes(column));
      layouts.set(file.signature, { ...layout, blank });
      merger.add(part.name, new Map(file.metadata));
      filled++;
      first = first
        ? { ...first, ranges: first.ranges.map((range, at) => joinRanges(range, file.ranges[at])) }
        : file;
      for (const { span, large } of file.blocks)
        blocks.push({
          large,
          span: { ...span, paged: { ...span.paged, keys: [...part.keys, ...defaults] } },
        });
    }
  }
  if (!first) throw skippedRows > 0 ? noRowMeets(name) : emptyInput(name);
  const united = schema
    ? templateOf(schema)
    : uniteTemplates([...layouts.values()], merger, filled);
  const stored = columnsIn(united);
  const keys = schema ? [] : keyColumns(folderKeysOf(parts), parts[0], 0, stored);
  const template = withAdded(united, keys);
  const columns = declareColumns(template).map((column, at) =>
    at < stored.length ? column : { ...column, incidental: true, folderKey: true },
  );
  const isUniform = layouts.size === 1 && !schema;
  if (!isUniform || keys.length > 0) for (const { span } of blocks) span.paged.whole = undefined;
  const source: Source = {
    kind: 'columnar',
    name,
    format: 'parquet',
    compression: first.compression,
    layout: asBuffer(writeStruct(template)).toString('base64'),
    columns: withPandasIndex(columns, metadataOf(template)).columns,
    description: metadataOf(template).get(DESCRIPTION_KEY),
    notes: withPandasIndex([], new Map(first.metadata)).notes,
    leftOut: skippedRows > 0 ? { rows: skippedRows, files: 0 } : undefined,
  };
  const [allStored, allDecoded] = (['stored', 'decoded'] as const).map((of) =>
    sum([...sizes.values()].map((size) => size[of])),
  );
  return {
    source,
    blocks,
    shares: columns.map((column) => {
      const { stored = 0, decoded = 0 } = sizes.get(column.name) ?? {};
      return { stored: stored / allStored, decoded: decoded / allDecoded };
    }),
    ranges: isUniform ? first.ranges.map((range) => range ?? null) : undefined,
  };
}

function templateOf(table: LakeSchema): Struct {
  const fields = declaredFields(table);
  const columns = fields.map((field) => storedColumn(field, nullData(field.type, 0)).elements);
  return newTemplate(columns, new Schema(fields));
}

function joinRanges(a?: ColumnRange | null, b?: ColumnRange | null): ColumnRange | null {
  return a && b
    ? {
        rows: a.rows + b.rows,
        nulls: a.nulls + b.nulls,
        min: Math.min(a.min, b.min),
        max: Math.max(a.max, b.max),
      }
    : null;
}
