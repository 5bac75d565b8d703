import { Bool, type Data, DateDay, Field, Float64 } from 'apache-arrow';
import type { Schema } from '../../table/schema.js';
import type { CellType } from '../codec.js';
import { type Batch, uniqueNames } from '../columnar/batch.js';
import { bitsOf } from '../columnar/compute/bits.js';
import { integersData, textData } from '../columnar/compute/build.js';
import { dataOf } from '../columnar/compute/data.js';
import type { Cells } from './cells.js';

/** Text cells as typed columns, for writing in another format. */
export function cellsToBatch(cells: Cells, schema: Schema): Batch {
  const { rows } = cells;
  const columns = schema.columns.map(({ storage }, column) => typedColumn(cells, column, storage));
  const names = uniqueNames(schema.columns.map(({ name }) => name));
  return {
    fields: columns.map(({ type }, at) => new Field(names[at], type, true)),
    metadata: new Map(),
    columns,
    rows,
  };
}

export function typedColumn(cells: Cells, column: number, storage: CellType): Data {
  const { kernel, rows, stride } = cells;
  const read = (codes: boolean, padded = false): Float64Array => {
    const [top, out] = [kernel.top, kernel.allocate(8 * rows)];
    kernel.top = top;
    if (codes) kernel.exports.readCodes(cells.pair(0, column), stride, rows, out, 8, padded);
    else kernel.exports.readNumbers(cells.pair(0, column), stride, rows, out, 8);
    return kernel.view(Float64Array, out, rows).slice();
  };

  const textAt = (row: number): string => cells.text(row, column);
  if (storage === 'words') {
    // No hash is negative.
    const spellings = new Map<string, number>([['', Number.NaN]]);
    const codes = read(true, true).map((code, row) => {
      if (!Number.isNaN(code)) return code;
      if (!spellings.has(textAt(row))) spellings.set(textAt(row), -spellings.size);
      return spellings.get(textAt(row)) as number;
    });
    return textData(codes, (row) => cells.exactText(row, column));
  }
  if (storage === 'text') return textData(read(true, true), (row) => cells.exactText(row, column));
  if (storage === 'date') {
    const codes = read(true);
    const values = Int32Array.from(codes, (code, row) =>
      Number.isNaN(code) ? 0 : Date.parse(textAt(row)) / 86_400_000,
    );
    return dataOf(new DateDay(), rows, {
      values,
      validity: bitsOf(rows, (row) => !Number.isNaN(codes[row])),
    });
  }
  if (storage === 'boolean') {
    const codes = read(true);
    const [validity, values] = [
      (row: number) => !Number.isNaN(codes[row]),
      (row: number) => textAt(row).toLowerCase() === 'true',
    ].map((test) => bitsOf(rows, test));
    return dataOf(new Bool(), rows, { validity, values });
  }
  const numbers = read(false);
  if (storage === 'integer') {
    return integersData(numbers, (row) =>
      /e/i.test(textAt(row)) ? BigInt(numbers[row]) : BigInt(textAt(row).replace(/[^\d-]/g, '')),
    );
  }
  for (let row = 0; row < rows; row++) {
    if (Number.isNaN(numbers[row]) && /inf/i.test(textAt(row)))
      numbers[row] = textAt(row).startsWith('-') ? -Infinity : Infinity;
  }
  return dataOf(new Float64(), rows, {
    values: numbers,
    validity: bitsOf(rows, (row) => !Number.isNaN(numbers[row])),
  });
}
