// From Arrow's logical types to a Parquet schema and the columns that mirror it, for rows that come
// from another format. It is the reverse of to-logical.ts.
import {
  type Data,
  DataType,
  type Field,
  Int32,
  IntervalUnit,
  List,
  Schema,
  Struct as StructType,
} from 'apache-arrow';
import { EvenkeelError } from '../../../errors.js';
import { counting } from '../../../math/sequences.js';
import { printable, quoted } from '../../../wording.js';
import type { Batch } from '../../columnar/batch.js';
import { bitsOf, isValid } from '../../columnar/compute/bits.js';
import { dataOf, validityOf } from '../../columnar/compute/data.js';
import { expand } from '../../columnar/compute/take.js';
import { withoutDictionary } from '../../columnar/compute/take-or-null.js';
import { holdsUtf8 } from '../../columnar/compute/utf8.js';
import { newTemplate } from '../metadata/template.js';
import { binaryOf, i32, type Struct, structOf } from '../metadata/thrift.js';
import { CONVERTED, ELEMENT, FIELD_ID, REPETITION } from '../spec.js';
import { annotation, type ElementFields, leafElement } from './leaf-types.js';

/** A field's schema elements, as the footer lists them, and its values. */
interface Stored {
  elements: Struct[];
  data: Data;
}

interface Place {
  /** The top-level column, for errors. */
  column: string;
  /** The rows that lie under no null. They are seldom needed. */
  reached(): Int32Array;
}

/** The batch's template, and its rows as `encodeGroup` takes them. */
export function fromLogical(batch: Batch): { template: Struct; stored: Batch } {
  const columns = batch.fields.map((field, at) => storedColumn(field, batch.columns[at]));
  return {
    template: newTemplate(
      columns.map(({ elements }) => elements),
      new Schema(batch.fields, batch.metadata),
    ),
    stored: { ...batch, columns: columns.map(({ data }) => data) },
  };
}

export function storedColumn(field: Field, data: Data): Stored {
  return storeField(field, data, { column: field.name, reached: () => counting(data.length) });
}

function storeField(field: Field, logical: Data, place: Place): Stored {
  const { name, metadata } = field;
  if (DataType.isDictionary(field.type) && field.type.dictionary.children)
    throw cannotHold(place, field.type);
  // Each row group gets a dictionary of just its own values.
  const data = withoutDictionary(logical);
  const { type } = data;
  const optional = field.nullable || DataType.isNull(type);
  if (!optional && data.nullCount > 0 && place.reached().some((row) => !isValid(data, row)))
    throw refused(place, 'missing cells where its type allows none');
  const id = metadata.get(FIELD_ID) ?? '';
  const element = (fields: ElementFields): Struct =>
    structOf({
      ...fields,
      [ELEMENT.name]: binaryOf(name),
      [ELEMENT.repetition]: i32(optional ? REPETITION.optional : REPETITION.required),
      [ELEMENT.id]: /^\d{1,9}$/.test(id) ? i32(Number(id)) : undefined,
    });
  if (!type.children?.length) {
    const leaf = leafElement(type);
    if (!leaf) throw cannotHold(place, type);
    const isText = DataType.isUtf8(type) || DataType.isLargeUtf8(type);
    if (isText && data.length > 0 && !holdsUtf8(data.values, narrowOffsets(data)))
      throw refused(place, 'text that is not UTF-8');
    return { elements: [element(leaf)], data: storeLeaf(data) };
  }
  const inside = { ...place, reached: () => place.reached().filter((row) => isValid(data, row)) };
  if (DataType.isStruct(type)) {
    const { elements, data: struct } = storeFields(type.children, data.children, data, inside);
    return {
      elements: [element({ [ELEMENT.children]: i32(type.children.length) }), ...elements],
      data: struct,
    };
  }
  if (DataType.isUnion(type)) throw cannotHold(place, type);
  const kind = DataType.isMap(type) ? 'map' : 'list';
  const { elements, data: lists } = storeRepeated(data, inside);
  return {
    elements: [
      element({ [ELEMENT.children]: i32(1), ...annotation(kind, CONVERTED[kind]) }),
      ...elements,
    ],
    data: dataOf(new StructType([]), data.length, {
      validity: validityOf(data),
      children: [lists],
    }),
  };
}

/** The schema's nodes name the fields, so the types of stored groups need not. */
function storeFields(fields: Field[], columns: Data[], parent: Data, place: Place): Stored {
  const children = fields.map((field, at) => storeField(field, columns[at], place));
  return {
    elements: children.flatMap(({ elements }) => elements),
    data: dataOf(new StructType([]), parent.length, {
      validity: validityOf(parent),
      children: children.map(({ data }) => data),
    }),
  };
}

/** The repeated group inside a list or a map. It holds the item, or the key and the value. */
function storeRepeated(data: Data, place: Place): Stored {
  const { type, length, stride, valueOffsets } = data;
  const [[item], [items]] = [type.children, data.children];
  const offsets = valueOffsets
    ? narrowOffsets(data)
    : counting(length + 1).map((row) => row * stride);
  const inside = { ...place, reached: () => expand(offsets, place.reached()).items };
  const [name, fields, columns] = DataType.isMap(type)
    ? [item.name, item.type.children, items.children]
    : ['list', [item], [items]];
  const group = storeFields(fields, columns, items, inside);
  const element = structOf({
    [ELEMENT.name]: binaryOf(name),
    [ELEMENT.repetition]: i32(REPETITION.repeated),
    [ELEMENT.children]: i32(fields.length),
  });
  return {
    elements: [element, ...group.elements],
    data: dataOf(new List(item), length, { offsets, children: [group.data] }),
  };
}

function narrowOffsets({ valueOffsets, length }: Data): Int32Array {
  const offsets: Int32Array | BigInt64Array = valueOffsets.subarray(0, length + 1);
  return offsets instanceof Int32Array ? offsets : Int32Array.from(offsets, Number);
}

function storeLeaf(data: Data): Data {
  const { type, length, values } = data;
  if (DataType.isNull(type))
    return dataOf(new Int32(), length, {
      values: new Int32Array(length),
      validity: bitsOf(length, () => false),
    });
  if (DataType.isLargeUtf8(type) || DataType.isLargeBinary(type))
    return dataOf(type, length, {
      values,
      offsets: narrowOffsets(data),
      validity: validityOf(data),
    });
  if (!DataType.isInterval(type)) return data;
  // Months, days and milliseconds.
  const words = new Int32Array(3 * length);
  const [first, size] = type.unit === IntervalUnit.YEAR_MONTH ? [0, 1] : [1, 2];
  for (let row = 0; row < length; row++)
    words.set(values.subarray(row * size, (row + 1) * size), 3 * row + first);
  return dataOf(type, length, { values: words, validity: validityOf(data) });
}

function cannotHold({ column }: Place, type: DataType): EvenkeelError {
  return new EvenkeelError(
    'UNSUPPORTED_FORMAT',
    `Parquet cannot hold the type of a column: ${quoted(column)}, with ${printable(String(type))}. Write Arrow or text.`,
  );
}

function refused({ column }: Place, what: string): EvenkeelError {
  return new EvenkeelError(
    'UNSUPPORTED_FORMAT',
    `Column ${quoted(column)} has ${what}, which Parquet cannot hold. Write Arrow or text.`,
  );
}
