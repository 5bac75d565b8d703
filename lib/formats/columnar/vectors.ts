import { type Data, DataType, Field, Float32, Float64 } from 'apache-arrow';
import { counting } from '../../math/sequences.js';
import { arrayLike } from '../../store/arrays.js';
import type { DeclaredColumn, VectorElement } from '../../table/schema.js';
import type { Batch } from './batch.js';
import { bitsOf, isValid } from './compute/bits.js';
import { dataOf } from './compute/data.js';
import { numbersOf } from './compute/numbers.js';
import { isSparkVector, isWrapper } from './metadata/vector-types.js';

// A column of vectors is a run of features. The column itself stays, so that real rows keep their form.

const SPARK_DENSE = 1;

/** Where each row's items start, or −1 for a null list, and how many they are. */
interface Lists {
  starts: Int32Array;
  sizes: Int32Array;
  items: Data;
}

/** Rows' elements, each row's from its start on. */
type Vectors = Pick<Lists, 'starts' | 'sizes'> & { values: Float64Array | Float32Array };

const known = new WeakMap<Data, Vectors>();

function listsOf(column: Data): Lists {
  const levels = [column];
  while (isWrapper(levels[0].type)) levels.unshift(levels[0].children[0]);
  const { valueOffsets, stride, length, children } = levels[0];
  const edge = (row: number): number => (valueOffsets ? Number(valueOffsets[row]) : row * stride);
  let [items] = children;
  while (isWrapper(items.type)) [items] = items.children;
  return {
    starts: counting(length).map((row) =>
      levels.every((level) => isValid(level, row)) ? edge(row) : -1,
    ),
    sizes: counting(length).map((row) => edge(row + 1) - edge(row)),
    items,
  };
}

function sparkSizes(column: Data): Int32Array {
  const [kinds, sizes] = column.children.slice(0, 2).map(numbersOf);
  const dense = listsOf(column.children[3]).sizes;
  return dense.map((denseSize, row) =>
    isValid(column, row) ? (kinds[row] === SPARK_DENSE ? denseSize : sizes[row]) : -1,
  );
}

/** The different lengths of a column's vectors, and what their elements are. */
export function measureVectors(column: Data): {
  sizes: number[];
  type: 'integer' | 'real';
  spark: boolean;
} {
  const spark = isSparkVector(column.type);
  const lists = spark ? undefined : listsOf(column);
  const sizes =
    lists?.sizes.filter((_, row) => lists.starts[row] >= 0) ??
    sparkSizes(column).filter((size) => size >= 0);
  return {
    sizes: [...new Set(sizes)].slice(0, 2),
    type: DataType.isInt(lists?.items.type) ? 'integer' : 'real',
    spark,
  };
}

function vectorsOf(column: Data, size: number): Vectors {
  if (!isSparkVector(column.type)) {
    const { items, ...lists } = listsOf(column);
    const values =
      items.values instanceof Float32Array && items.nullCount === 0
        ? items.values
        : numbersOf(items);
    return {
      ...lists,
      values:
        items.values instanceof Float32Array && values !== items.values
          ? Float32Array.from(values)
          : values,
    };
  }
  const kinds = numbersOf(column.children[0]);
  const [indices, stored] = column.children.slice(2).map(listsOf);
  const [places, numbers] = [indices.items, stored.items].map(numbersOf);
  const values = new Float64Array(column.length * size);
  const starts = counting(column.length).map((row) => (isValid(column, row) ? row * size : -1));
  for (let row = 0; row < column.length; row++) {
    for (let at = 0; starts[row] >= 0 && at < stored.sizes[row]; at++)
      values[starts[row] + (kinds[row] === SPARK_DENSE ? at : places[indices.starts[row] + at])] =
        numbers[stored.starts[row] + at];
  }
  return { starts, sizes: stored.sizes, values };
}

/** One element of each vector, with NaN where there is none. */
export function elementOf(column: Data, { at, size }: VectorElement): Data {
  const vectors = known.get(column) ?? vectorsOf(column, size);
  known.set(column, vectors);
  const { starts, values } = vectors;
  const cells = arrayLike(values, column.length);
  for (let row = 0; row < cells.length; row++)
    cells[row] = starts[row] < 0 ? Number.NaN : values[starts[row] + at];
  return dataOf(cells instanceof Float32Array ? new Float32() : new Float64(), cells.length, {
    values: cells as Float64Array,
  });
}

export function withElements(declared: readonly DeclaredColumn[], batch: Batch): Batch {
  const elements = declared.flatMap(({ name, element }) =>
    element ? { name, data: elementOf(batch.columns[element.of], element) } : [],
  );
  return {
    ...batch,
    fields: [
      ...batch.fields,
      ...elements.map(({ name, data }) => new Field(name, data.type, true)),
    ],
    columns: [...batch.columns, ...elements.map(({ data }) => data)],
  };
}

export function withoutElements(declared: readonly DeclaredColumn[], batch: Batch): Batch {
  const isStored = (_: unknown, column: number): boolean => !declared[column]?.element;
  return {
    ...batch,
    fields: batch.fields.filter(isStored),
    columns: batch.columns.filter(isStored),
  };
}

/** Makes each vector again from its elements. The batch's lists are changed in place, and Spark's vectors become dense. */
export function withVectorsRebuilt(batch: Batch, declared: readonly DeclaredColumn[]): Batch {
  const columns = batch.columns.map((column, position) => {
    if (declared[position].type !== 'vector') return column;
    const elements = batch.columns
      .filter((_, at) => declared[at].element?.of === position)
      .map(({ values }) => values as Float64Array);
    const rebuilt = isSparkVector(column.type) ? denseLike(column, elements.length) : column;
    const { starts, items } = listsOf(rebuilt === column ? column : rebuilt.children[3]);
    const wide = typeof items.values[0] === 'bigint';
    for (let row = 0; row < batch.rows; row++) {
      for (let at = 0; starts[row] >= 0 && at < elements.length; at++) {
        const value = elements[at][row];
        if (!Number.isNaN(value) || rebuilt !== column)
          items.values[starts[row] + at] = wide ? BigInt(value) : value;
      }
    }
    return rebuilt;
  });
  return { ...batch, columns };
}

/** Dense Spark vectors of zeros, null where the column's are. */
function denseLike(column: Data, size: number): Data {
  const { type, length, children } = column;
  const validity = bitsOf(length, (row) => isValid(column, row));
  const none = bitsOf(length, () => false);
  const offsets = new Int32Array(length + 1);
  for (let row = 0; row < length; row++)
    offsets[row + 1] = offsets[row] + (isValid(column, row) ? size : 0);
  const filled = ({ type: childType }: Data, value: number, present: Uint8Array): Data =>
    dataOf(childType, length, {
      values: new childType.ArrayType(length).fill(value),
      validity: present,
    });
  return dataOf(type, length, {
    validity,
    children: [
      filled(children[0], SPARK_DENSE, validity),
      filled(children[1], 0, none),
      zeroLists(children[2].type, length, new Int32Array(length + 1), none),
      zeroLists(children[3].type, length, offsets, validity),
    ],
  });
}

function zeroLists(
  type: DataType,
  length: number,
  offsets: Int32Array,
  validity?: Uint8Array,
): Data {
  const inner = type.children?.[0]?.type;
  if (!inner) return dataOf(type, length, { values: new type.ArrayType(length) });
  if (isWrapper(type))
    return dataOf(type, length, { validity, children: [zeroLists(inner, length, offsets)] });
  return dataOf(type, length, {
    validity,
    offsets,
    children: [zeroLists(inner, offsets[length], offsets)],
  });
}
