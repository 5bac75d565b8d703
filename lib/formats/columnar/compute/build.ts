import {
  type Data,
  DataType,
  type Field,
  Float64,
  Int64,
  makeBuilder,
  Precision,
  Utf8,
  vectorFromArray,
} from 'apache-arrow';
import { EvenkeelError } from '../../../errors.js';
import { say } from '../../../messages.js';
import { namesByCode } from '../../../table/label-codes.js';
import { quoted } from '../../../wording.js';
import type { AddedColumn } from '../../added-columns.js';
import { bitsOf } from './bits.js';
import { dataOf } from './data.js';
import { takeData } from './take.js';

/** NaN is null. `exactAt` gives the integers that a double cannot hold. */
export function integersData(
  numbers: Float64Array,
  exactAt = (row: number): bigint => BigInt(numbers[row]),
): Data {
  const values = new BigInt64Array(numbers.length);
  const words = new Int32Array(values.buffer);
  for (let row = 0; row < numbers.length; row++) {
    if (Math.abs(numbers[row]) > Number.MAX_SAFE_INTEGER) values[row] = exactAt(row);
    else {
      words[2 * row] = numbers[row];
      words[2 * row + 1] = Math.floor(numbers[row] / 2 ** 32);
    }
  }
  return dataOf(new Int64(), numbers.length, {
    values,
    validity: bitsOf(numbers.length, (row) => !Number.isNaN(numbers[row])),
  });
}

/** Strings from their codes, each distinct one decoded once. NaN is null. */
export function textData(codes: Float64Array, textAt: (row: number) => string): Data {
  const names = namesByCode(codes, textAt);
  const places = new Map([...names.keys()].map((code, place) => [code, place]));
  return pickText(
    [...names.values(), null],
    new Int32Array(codes.length).map((_, row) => places.get(codes[row]) ?? names.size),
  );
}

function pickText(names: readonly (string | null)[], places: Int32Array): Data {
  return takeData(vectorFromArray([...names], new Utf8()).data[0], places);
}

export function addedData(column: AddedColumn): Data {
  if (column.type === 'text') return pickText(column.names, Int32Array.from(column.values));
  const { values } = column;
  if (column.type === 'integer') return integersData(values);
  return dataOf(new Float64(), values.length, {
    values,
    validity: bitsOf(values.length, (row) => !Number.isNaN(values[row])),
  });
}

/** Texts as cells of a field's own type, in place of `old`. */
export function cellsData(
  { name, type, nullable }: Field,
  old: Data,
  cells: readonly (string | null)[],
): Data {
  const refuse = (why: string): never => {
    throw new EvenkeelError(
      'INVALID_OPTION',
      say`{newIds}: column ${quoted(name)} ${why}. Use another choice, or change the column's type.`,
    );
  };
  if (cells.every((cell) => cell === null)) {
    if (!nullable) refuse('is declared to have no missing cells');
    const { values, valueOffsets: offsets, dictionary } = old;
    return dataOf(type, cells.length, {
      values,
      offsets,
      dictionary,
      validity: bitsOf(cells.length, () => false),
    });
  }
  const isText = DataType.isUtf8(type) || DataType.isLargeUtf8(type);
  if (!isText && !DataType.isInt(type) && !DataType.isFloat(type))
    refuse(`is of type ${type}, in which evenkeel makes no new values`);
  const parse = isText ? String : typeof old.values[0] === 'bigint' ? BigInt : Number;
  const builder = makeBuilder<DataType>({ type });
  for (const cell of cells) builder.append(parse(cell as string));
  const made = builder.finish().toVector();
  if (String(made.get(cells.length - 1)) !== cells.at(-1))
    refuse(`is of type ${type}, which cannot hold ${cells.at(-1)}`);
  return made.data[0];
}

/** Numbers in a field's own type, which must be able to hold fractions. */
export function floatsData({ name, type }: Field, values: Float64Array): Data {
  if (DataType.isFloat(type) && type.precision !== Precision.HALF)
    return dataOf(type, values.length, {
      values: type.precision === Precision.DOUBLE ? values : Float32Array.from(values),
    });
  throw new EvenkeelError(
    'UNSUPPORTED_FORMAT',
    say`Column ${quoted(name)} gets new values, which its type cannot hold. Store it as a double, or rename it and pass it to {weightColumn}.`,
  );
}
