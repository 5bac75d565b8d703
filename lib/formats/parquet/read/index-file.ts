import { createHash } from 'node:crypto';
import { Schema } from 'apache-arrow';
import { LIMITS } from '../../../limits.js';
import { sum } from '../../../math/statistics.js';
import { asBuffer } from '../../../store/arrays.js';
import { parseJson, type Scratch } from '../../../store/scratch.js';
import type { Read, Span } from '../../../store/store.js';
import { spanBytes } from '../../../store/store.js';
import type { PagedSpan } from '../../blocks.js';
import { copyBits } from '../../columnar/compute/bits.js';
import { schemaMessage } from '../../columnar/ipc/schema-message.js';
import { tooManyColumns, unreadable } from '../../faults.js';
import type { ColumnarFile } from '../../format.js';
import type { ColumnRange } from '../../input.js';
import { type LakeSchema, lakeOf } from '../../lakes/all.js';
import { type DeletionVector, readDeleted } from '../../lakes/deletion-vector.js';
import { footerOf, readFooter, rowGroupsOf, tailOfJoined } from '../metadata/footer.js';
import { columnsIn, leavesOf } from '../metadata/schema.js';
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
import { cutGroup, liveCountOf, runsOf } from './blocks.js';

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
  /** A `large` block must be cut. */
  blocks: { span: PagedSpan; large: boolean }[];
}

/** Stores some bytes under a name, and says where each part lies. */
export type StoreParts = (name: string, parts: Uint8Array[]) => Promise<Span[]>;

/** Reads a file's footer, and notes how to read each block. */
export async function indexFile(
  { name, span, read: fetch }: ColumnarFile,
  sizing: BlockSizing,
  store: StoreParts,
  { schema, deleted }: { schema?: LakeSchema; deleted?: DeletionVector },
): Promise<IndexedFile> {
  try {
    const file = readStruct(await readFooter(name, span, fetch));
    const groups = rowGroupsOf(file, span.end);
    if (schema) lakeOf(schema).reader.renameColumns(file, schema.schema);
    const nodes = columnsIn(file);
    if (nodes.length > LIMITS.columns) throw tooManyColumns(name);
    const ranges = nodes.map((node) => rangeInFooter(node, groups));
    const runs = runsOf(span, groups, nodes.flatMap(leavesOf), sizing);
    if (schema && deleted)
      await markDeleted(
        runs.flatMap((run) => run.groups),
        name,
        fetch,
        deleted,
        lakeOf(schema).title,
      );
    const signature = signatureOf(file);
    // What is made of the footer later is tried now, while a fault can be put down to this file.
    declareColumns(file);
    const metadata = new Map([...(arrowSchemaOf(file)?.metadata ?? []), ...metadataOf(file)]);
    metadata.delete(ARROW_SCHEMA);
    tailOfJoined(
      runs.map(({ footer }) => ({ footer, bytes: 0 })),
      file,
    );
    const [template, ...footers] = await store('footers', [
      footerOf(file, []),
      ...runs.map(({ footer }) => footer),
    ]);
    const records = await store(
      'blocks',
      runs.map((run) =>
        Buffer.from(
          JSON.stringify({ name, template, signature, groups: run.groups } satisfies BlockRecord),
        ),
      ),
    );
    const blocks = runs.map(
      ({ span: range, rows, groups: slices, decodedBytes, large, streamed }, at) => ({
        large,
        span: {
          ...range,
          paged: {
            record: records[at],
            rows: sum(slices.map(liveCountOf)),
            decodedBytes,
            ...(streamed && { streamed }),
            whole: hasSoundGroups(file) ? { span: range, metadata: footers[at], rows } : undefined,
          },
        },
      }),
    );
    return {
      signature,
      layout: template,
      compression: groups[0]?.chunks[0]?.codec,
      metadata: [...metadata],
      blank: nodes.filter((node) => seemsBlank(node, groups)).map((node) => node.name),
      ranges,
      blocks: blocks.filter((block) => block.span.paged.rows > 0),
    };
  } catch (error) {
    throw unreadable(name, 'Parquet', error);
  }
}

/** `groups` are all of the file's. */
async function markDeleted(
  groups: GroupSlice[],
  name: string,
  read: Read,
  vector: DeletionVector,
  format: string,
): Promise<void> {
  const bits = await readDeleted(read, vector, sum(groups.map(({ to }) => to))).catch((error) => {
    throw unreadable(`The deletion vector of ${name}`, format, error);
  });
  let first = 0;
  for (const group of groups) {
    const own = new Uint8Array(Math.ceil(group.to / 8));
    copyBits(bits, first, group.to, own, 0);
    if (own.some(Boolean)) group.deleted = asBuffer(own).toString('base64');
    first += group.to;
  }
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
  store: StoreParts,
): Promise<PagedSpan[]> {
  const fetch: Read = (segment) => scratch.store.get(segment);
  const record = parseJson<BlockRecord>(await fetch(paged.record));
  try {
    const leaves = columnsIn(readStruct(await fetch(record.template))).flatMap(leavesOf);
    const slices = await cutGroup(fetch, span, record.groups[0], leaves, sizing);
    const records = await store(
      'blocks',
      slices.map((slice) => Buffer.from(JSON.stringify({ ...record, groups: [slice] }))),
    );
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
