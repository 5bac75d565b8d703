import {
  Binary,
  type Data,
  DataType,
  Dictionary,
  type Field,
  Int32,
  type Table,
  Utf8,
  Vector,
  vectorFromArray,
} from 'apache-arrow';
import { quoted } from '../../../wording.js';
import { UnsupportedFeature } from '../../faults.js';
import type { Batch } from '../batch.js';
import { concatData } from './concat.js';

/**
 * A table as the rest of evenkeel takes it: views, as Polars writes them, become ordinary strings,
 * and each dictionary has an id of its own. With `wideIndexes`, dictionaries have room to be joined.
 */
export function normalize(table: Table, wideIndexes = false): Batch {
  const { fields, metadata } = table.schema;
  refuseRepeatedNames(fields);
  const plain = normalizeFields(fields, wideIndexes);
  const columns = plain.map(({ type }, at) =>
    concatData(
      type,
      table.batches.map(({ data }) => retyped(data.children[at], type)),
    ),
  );
  return { fields: plain, metadata, columns, rows: table.numRows };
}

export function normalizeFields(fields: readonly Field[], wideIndexes: boolean): Field[] {
  let dictionaries = 0;
  const typeOf = (type: DataType): DataType => {
    if (DataType.isUtf8View(type)) return new Utf8();
    if (DataType.isBinaryView(type)) return new Binary();
    if (DataType.isDictionary(type))
      return new Dictionary(
        typeOf(type.dictionary),
        wideIndexes ? new Int32() : type.indices,
        dictionaries++,
        type.isOrdered,
      );
    if (!type.children?.length) return type;
    return Object.assign(Object.create(Object.getPrototypeOf(type)), type, {
      children: type.children.map(plain),
    });
  };
  const plain = (field: Field): Field => field.clone({ type: typeOf(field.type) });
  return fields.map(plain);
}

export function retyped(data: Data, type: DataType): Data {
  if (data.type === type) return data;
  if (DataType.isUtf8View(data.type) || DataType.isBinaryView(data.type))
    return concatData(type, vectorFromArray([...new Vector([data])], type).data);
  const made = data.clone(
    type,
    data.offset,
    data.length,
    data.nullCount,
    data.buffers,
    data.children.map((child, at) => retyped(child, type.children[at].type)),
  );
  if (!DataType.isDictionary(type)) return made;
  const entries = (data.dictionary?.data ?? []).map((piece) => retyped(piece, type.dictionary));
  const values =
    type.indices === (data.type as Dictionary).indices
      ? data.values
      : Int32Array.from(data.values, Number);
  return Object.assign(made, {
    values,
    dictionary: new Vector([concatData(type.dictionary, entries)]),
  });
}

/** Arrow's library finds fields by name, and would give one the other's type. */
export function refuseRepeatedNames(fields: readonly Field[]): void {
  const types = new Map<string, string>();
  for (const { name, type } of fields) {
    if ((types.get(name) ?? String(type)) !== String(type))
      throw new UnsupportedFeature(`the name ${quoted(name)} for columns of different types`);
    types.set(name, String(type));
  }
}
