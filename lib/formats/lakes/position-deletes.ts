// Iceberg's position deletes: Parquet files that list a data file's path and a row's number in it.

import type { Data } from 'apache-arrow';
import type { Read, Span } from '../../store/store.js';
import { numbersOf } from '../columnar/compute/numbers.js';
import { unreadable } from '../faults.js';
import type { Condition } from '../filter/condition.js';
import { rowsMeeting } from '../filter/truth.js';
import { readFooter, rowGroupsOf } from '../parquet/metadata/footer.js';
import { parquetTable } from '../parquet/metadata/table.js';
import { readStruct } from '../parquet/metadata/thrift.js';
import { readGroup } from '../parquet/read/read-columns.js';
import { verdictsOf } from '../parquet/read/skip-groups.js';
import type { PositionFiles } from './deletion-vector.js';

/** A bit for each of the data file's rows, set where the row is deleted. */
export async function readPositions(
  read: Read,
  dataName: string,
  { files, of }: PositionFiles<Span>,
  rows: number,
): Promise<Uint8Array> {
  const [name, deleted] = [`A delete file of ${dataName}`, new Uint8Array(Math.ceil(rows / 8))];
  try {
    for (const file of files)
      for await (const positions of positionsIn(read, { ...file, name }, of))
        for (const position of positions) {
          if (!(position >= 0 && position < rows))
            throw new RangeError('It deletes a row that is not there');
          deleted[position >>> 3] |= 1 << (position & 7);
        }
  } catch (error) {
    throw unreadable(name, 'Parquet', error);
  }
  return deleted;
}

async function* positionsIn(
  read: Read,
  file: Span & { name: string },
  path: string,
): AsyncIterable<Float64Array> {
  const place = { at: 0, rest: '' };
  const literals = [{ ...place, kind: 'text' as const, text: path }];
  const isOurs: Condition = { ...place, column: 'file_path', operator: '=', literals };
  const footer = readStruct(await readFooter(file.name, file, read));
  const table = parquetTable(footer, new Set(['file_path']));
  const columns = ['file_path', 'pos'].map((name) =>
    table.nodes.findIndex((node) => node.name === name),
  );
  if (columns.includes(-1)) throw new RangeError('It lacks a column');
  for (const [{ rows, chunks }, verdict] of verdictsOf(
    isOurs,
    footer,
    rowGroupsOf(footer, file.end),
  )) {
    if (verdict === 'none') continue;
    const found = await readGroup(
      { store: { get: read }, withBytes: async (segment, use) => use(await read(segment)) },
      file,
      table,
      { from: 0, to: rows, chunks },
      columns,
      {},
    );
    const [paths, positions] = columns.map((column) => found.get(column) as Data);
    const all = numbersOf(positions);
    const ours = rowsMeeting(isOurs, (name) => ({ name, data: paths }));
    yield Float64Array.from(ours, (row) => all[row]);
  }
}
