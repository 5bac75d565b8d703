import { Bool, type Data, DateDay, Field, Float64 } from 'apache-arrow';
import type { Column, Schema } from '../../table/schema.js';
import { type Batch, uniqueNames } from '../columnar/batch.js';
import { bitsOf } from '../columnar/compute/bits.js';
import { integersData, textData } from '../columnar/compute/build.js';
import { dataOf } from '../columnar/compute/data.js';
import type { Cells } from './cells.js';

/** Text cells as typed columns, for writing in another format. */
export function cellsToBatch(cells: Cells, schema: Schema): Batch {
  const { kernel, rows, stride } = cells;
  const out = kernel.allocate(8 * rows);
  const read = (column: number, codes: boolean, padded = false): Float64Array => {
    if (codes) kernel.exports.readCodes(cells.pair(0, column), stride, rows, out, 8, padded);
    else kernel.exports.readNumbers(cells.pair(0, column), stride, rows, out, 8);
    return kernel.view(Float64Array, out, rows).slice();
  };

  const columns = schema.columns.map(({ storage }: Column, column): Data => {
    const textAt = (row: number): string => cells.text(row, column);
    if (storage === 'text')
      return textData(read(column, true, true), (row) => cells.exactText(row, column));
    if (storage === 'date') {
      const codes = read(column, true);
      const values = Int32Array.from(codes, (code, row) =>
        Number.isNaN(code) ? 0 : Date.parse(textAt(row)) / 86_400_000,
      );
      return dataOf(new DateDay(), rows, {
        values,
        validity: bitsOf(rows, (row) => !Number.isNaN(codes[row])),
      });
    }
    if (storage === 'boolean') {
      const codes = read(column, true);
      const [validity, values] = [
        (row: number) => !Number.isNaN(codes[row]),
        (row: number) => textAt(row).toLowerCase() === 'true',
      ].map((test) => bitsOf(rows, test));
      return dataOf(new Bool(), rows, { validity, values });
    }
    const numbers = read(column, false);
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
  });
  const names = uniqueNames(schema.columns.map(({ name }) => name));
  return {
    fields: columns.map(({ type }, at) => new Field(names[at], type, true)),
    metadata: new Map(),
    columns,
    rows,
  };
}
