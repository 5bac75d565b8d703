import { createHash } from 'node:crypto';
import { Schema } from 'apache-arrow';
import { LIMITS } from '../../../limits.js';
import { sum } from '../../../math/statistics.js';
import type { PackedObject } from '../../../store/packed-object.js';
import { parseJson, type Scratch } from '../../../store/scratch.js';
import type { Read, Span } from '../../../store/store.js';
import { spanBytes } from '../../../store/store.js';
import type { PagedSpan } from '../../blocks.js';
import { schemaMessage } from '../../columnar/ipc/schema-message.js';
import { tooManyColumns, unreadable } from '../../faults.js';
import type { ColumnarFile, Opening } from '../../format.js';
import type { ColumnRange, InputPart } from '../../input.js';
import { lakeOf } from '../../lakes/all.js';
import { readDeleted } from '../../lakes/deletion-vector.js';
import { readPositions } from '../../lakes/position-deletes.js';
import {
  footerOf,
  type RowGroup,
  readFooter,
  rowGroupsOf,
  tailOfJoined,
} from '../metadata/footer.js';
import { columnsIn, leavesOf, type SchemaNode } from '../metadata/schema.js';
import { rangeInFooter, seemsBlank } from '../metadata/statistics.js';
import {
  ARROW_SCHEMA,
  arrowSchemaOf,
  declareColumns,
  hasSoundGroups,
  hintsOf,
  metadataOf,
} from '../metadata/template.js';
import type { Struct } from '../metadata/thrift.js';
import { listOf, readStruct, structOf, structsIn, TYPE, writeStruct } from '../metadata/thrift.js';
import { FILE } from '../spec.js';
import type { BlockSizing, GroupSlice } from './blocks.js';
import { chunkBytes, cutGroup, deletedIn, liveCountOf, runsOf } from './blocks.js';
import { verdictsOf } from './skip-groups.js';

/** What a block's `paged.record` holds. */
export interface BlockRecord {
  name: string;
  /** Its own file's template. */
  template: Span;
  signature: string;
  groups: GroupSlice[];
}

export interface IndexedFile {
  /** Equal for files of one schema. */
  signature: string;
  layout: Span;
  compression?: number;
  /** Without Arrow's schema. */
  metadata: [string, string][];
  /** The columns that seem to hold no value. */
  blank: string[];
  /** By column, where the footer can be trusted. */
  ranges: (ColumnRange | null | undefined)[];
  /** By column, its name and its stored and decoded bytes. */
  sizes: [name: string, stored: number, decoded: number][];
  /** Of the row groups that cannot meet the condition. */
  skippedRows: number;
  /** A `large` block must be cut. */
  blocks: { span: PagedSpan; large: boolean }[];
}

/** A file's footer, and a bit for each row that its table's log has deleted. */
export interface FileFooter extends Pick<ColumnarFile, 'name' | 'span'> {
  file: Struct;
  groups: RowGroup[];
  deleted?: Uint8Array;
}

export async function fetchFooter(
  { name, span, read }: ColumnarFile,
  { schema, deleted }: Pick<Opening, 'schema'> & Pick<InputPart, 'deleted'>,
): Promise<FileFooter> {
  try {
    const file = readStruct(await readFooter(name, span, read));
    const groups = rowGroupsOf(file, span.end);
    if (schema) lakeOf(schema).reader.renameColumns(file, schema.schema);
    const bits =
      schema && deleted && (await deletedRows(name, read, deleted, groups, lakeOf(schema).title));
    return { name, span, file, groups, deleted: bits };
  } catch (error) {
    throw unreadable(name, 'Parquet', error);
  }
}

/** Notes how to read each block of a file. */
export function indexFile(
  { name, span, file, groups: all, deleted }: FileFooter,
  sizing: BlockSizing,
  notes: PackedObject,
  { condition, isJoined }: Pick<Opening, 'condition'> & { isJoined: boolean },
): IndexedFile {
  try {
    const nodes = columnsIn(file);
    if (nodes.length > LIMITS.columns) throw tooManyColumns(name);
    const slices = slicesOf(all, deleted);
    const sliceOf = (group: RowGroup): GroupSlice => slices.get(group) as GroupSlice;
    const verdicts = new Map(condition && verdictsOf(condition, file, all));
    const isSkipped = (group: RowGroup): boolean => verdicts.get(group) === 'none';
    const groups = all.filter((group) => !isSkipped(group));
    const ranges = nodes.map((node) => rangeInFooter(node, groups));
    const leaves = nodes.flatMap(leavesOf);
    const runs = stretchesOf(all, isSkipped).flatMap((some) => runsOf(span, some, leaves, sizing));
    const { bytes, signature, metadata } = describe(file);
    // The row groups of a file that is joined with others are never copied whole.
    const copied = isJoined ? [] : runs.map(({ footer }) => footer());
    if (!isJoined)
      tailOfJoined(
        copied.map((footer) => ({ footer, bytes: 0 })),
        file,
      );
    const [template, ...footers] = [bytes, ...copied].map((footer) => notes.add(footer));
    const records = runs.map((run) =>
      notes.addJson({
        name,
        template,
        signature,
        groups: run.groups.map(sliceOf),
      } satisfies BlockRecord),
    );
    const blocks = runs.map(
      ({ span: range, rows, groups: own, decodedBytes, large, streamed }, at) => ({
        large,
        span: {
          ...range,
          paged: {
            record: records[at],
            rows: sum(own.map(sliceOf).map(liveCountOf)),
            decodedBytes,
            ...(streamed && { streamed }),
            meetsCondition: own.every((group) => verdicts.get(group) === 'all') || undefined,
            whole:
              !isJoined && hasSoundGroups(file)
                ? { span: range, metadata: footers[at], rows }
                : undefined,
          },
        },
      }),
    );
    return {
      signature,
      layout: template,
      compression: groups[0]?.chunks[0]?.codec,
      metadata,
      blank: nodes.filter((node) => seemsBlank(node, groups)).map((node) => node.name),
      ranges,
      sizes: nodes.map((node) => sizeOf(node, groups)),
      skippedRows: sum(all.filter(isSkipped).map(sliceOf).map(liveCountOf)),
      blocks: blocks.filter((block) => block.span.paged.rows > 0),
    };
  } catch (error) {
    throw unreadable(name, 'Parquet', error);
  }
}

function deletedRows(
  name: string,
  read: Read,
  deleted: NonNullable<InputPart['deleted']>,
  groups: readonly RowGroup[],
  format: string,
): Promise<Uint8Array> {
  const rows = sum(groups.map((group) => group.rows));
  if ('files' in deleted) return readPositions(read, name, deleted, rows);
  return readDeleted(read, deleted, rows).catch((error) => {
    throw unreadable(`The deletion vector of ${name}`, format, error);
  });
}

/** `deleted` has a bit for each of the file's rows. */
function slicesOf(groups: readonly RowGroup[], deleted?: Uint8Array): Map<RowGroup, GroupSlice> {
  let end = 0;
  return new Map(
    groups.map((group) => {
      const { rows, chunks } = group;
      end += rows;
      const own = deleted && deletedIn(deleted, { from: end - rows, to: end });
      return [group, { from: 0, to: rows, chunks, deleted: own }];
    }),
  );
}

/** A block's bytes may be copied whole, so it must not reach across a skipped group. */
function stretchesOf(
  groups: readonly RowGroup[],
  isSkipped: (group: RowGroup) => boolean,
): RowGroup[][] {
  const stretches: RowGroup[][] = [[]];
  for (const group of groups)
    if (isSkipped(group)) stretches.push([]);
    else stretches[stretches.length - 1].push(group);
  return stretches.filter(({ length }) => length > 0);
}

function sizeOf(node: SchemaNode, groups: readonly RowGroup[]): IndexedFile['sizes'][number] {
  let [stored, decoded] = [0, 0];
  for (const leaf of leavesOf(node))
    for (const { chunks } of groups) {
      stored += chunks[leaf.leaf].end - chunks[leaf.leaf].start;
      decoded += chunkBytes(chunks[leaf.leaf], leaf);
    }
  return [node.name, stored, decoded];
}

type Description = Pick<IndexedFile, 'signature' | 'metadata'> & { bytes: Uint8Array };

/** The next file mostly has the same footer but for its row groups. */
let lastDescribed: Description | undefined;

function describe(file: Struct): Description {
  const bytes = footerOf(file, []);
  if (lastDescribed && Buffer.compare(bytes, lastDescribed.bytes) === 0) return lastDescribed;
  const signature = signatureOf(file);
  // What is made of the footer later is tried now, while a fault can be put down to this file.
  if (signature !== lastDescribed?.signature) declareColumns(file);
  const metadata = new Map([...(arrowSchemaOf(file)?.metadata ?? []), ...metadataOf(file)]);
  metadata.delete(ARROW_SCHEMA);
  lastDescribed = { bytes, signature, metadata: [...metadata] };
  return lastDescribed;
}

function signatureOf(file: Struct): string {
  const schema = writeStruct(
    structOf({ [FILE.schema]: listOf(TYPE.struct, structsIn(file, FILE.schema).slice(1)) }),
  );
  const hints = hintsOf(file).filter((hint) => hint !== undefined);
  return createHash('sha256')
    .update(schema)
    .update(schemaMessage(new Schema(hints)))
    .digest('base64');
}

/** Reads the page headers of a large row group, and cuts it into blocks. */
export async function cutBlock(
  scratch: Scratch,
  { paged, ...span }: PagedSpan,
  sizing: BlockSizing,
  notes: PackedObject,
): Promise<PagedSpan[]> {
  const fetch: Read = (segment) => scratch.store.get(segment);
  const record = parseJson<BlockRecord>(await fetch(paged.record));
  try {
    const leaves = columnsIn(readStruct(await fetch(record.template))).flatMap(leavesOf);
    const slices = await cutGroup(fetch, span, record.groups[0], leaves, sizing);
    const records = slices.map((slice) => notes.addJson({ ...record, groups: [slice] }));
    const [{ to: stored }] = record.groups;
    const byteAt = (row: number): number =>
      span.start + Math.round((spanBytes([span]) * row) / stored);
    const blocks = slices.map(({ from, to, chunks }, at) => ({
      ...span,
      start: byteAt(from),
      end: byteAt(to),
      paged: {
        ...paged,
        record: records[at],
        rows: liveCountOf(slices[at]),
        decodedBytes: Math.ceil((paged.decodedBytes * (to - from)) / stored),
        dictionaryBytes: chunks.reduce(
          (bytes, { dictionary }) => bytes + (dictionary ? dictionary.to - dictionary.from : 0),
          0,
        ),
      },
    }));
    return blocks.filter((block) => block.paged.rows > 0);
  } catch (error) {
    throw unreadable(record.name, 'Parquet', error);
  }
}
