// Narrows a table to some rows and columns. The files stay as they are: only how they are read changes.

import { sum } from '../../../math/statistics.js';
import { asBuffer } from '../../../store/arrays.js';
import { parseJson, type Scratch } from '../../../store/scratch.js';
import type { PagedSpan } from '../../blocks.js';
import type { OpenedInput } from '../../input.js';
import type { ColumnarSource } from '../../source.js';
import { parquetTableOf } from '../metadata/table.js';
import { withOnlyColumns } from '../metadata/template.js';
import { writeStruct } from '../metadata/thrift.js';
import { liveRowsOf } from './blocks.js';
import type { BlockRecord } from './index-file.js';

export async function withRows(
  scratch: Scratch,
  key: string,
  { paged, ...span }: PagedSpan,
  rows: Int32Array,
): Promise<PagedSpan> {
  const record = parseJson<BlockRecord>(await scratch.store.get(paged.record));
  let [next, end] = [0, 0];
  const groups = record.groups.map((slice) => {
    const [start, live] = [end, liveRowsOf(slice)];
    end += live?.length ?? slice.to - slice.from;
    const deleted = Buffer.alloc(Math.ceil((slice.to - slice.from) / 8), 0xff);
    for (; next < rows.length && rows[next] < end; next++) {
      const row = live ? live[rows[next] - start] : rows[next] - start;
      deleted[row >> 3] &= ~(1 << (row & 7));
    }
    return { ...slice, deleted: deleted.toString('base64') };
  });
  return {
    ...span,
    paged: {
      ...paged,
      record: await scratch.putBytes(key, Buffer.from(JSON.stringify({ ...record, groups }))),
      rows: rows.length,
      decodedBytes: Math.ceil((paged.decodedBytes * rows.length) / paged.rows),
    },
  };
}

export function withColumns(opened: OpenedInput, columns: readonly number[]): OpenedInput {
  const source = opened.source as ColumnarSource;
  const template = withOnlyColumns(parquetTableOf(source).template, columns);
  const part = (bytes: number, of: 'stored' | 'decoded'): number =>
    Math.ceil(bytes * sum(columns.map((column) => opened.shares?.[column][of] ?? 0))) || 1;
  return {
    ...opened,
    source: { ...source, layout: asBuffer(writeStruct(template)).toString('base64') },
    spans: (opened.spans as PagedSpan[]).map(({ paged, ...span }) => ({
      ...span,
      end: span.start + part(span.end - span.start, 'stored'),
      paged: {
        ...paged,
        whole: undefined,
        decodedBytes: part(paged.decodedBytes, 'decoded'),
        dictionaryBytes: paged.dictionaryBytes && part(paged.dictionaryBytes, 'stored'),
      },
    })),
  };
}
