import {
  Binary,
  Bool,
  type DataType,
  DateDay,
  type Field,
  Float32,
  Float64,
  Int8,
  Int16,
  Int32,
  Int64,
  Null,
  TimestampMicrosecond,
  Utf8,
} from 'apache-arrow';
import { UnsupportedFeature } from '../faults.js';
import { numberIn, type Struct } from '../parquet/metadata/thrift.js';
import { ELEMENT } from '../parquet/spec.js';
import { arrowFields, hasIds, type LakeField, renameAs } from './schema.js';

type DeltaField = LakeField<{ metadata?: Record<string, unknown> }>;

export interface DeltaSchema {
  fields: DeltaField[];
  partitions: string[];
  /** What finds a column in a file, if not its name. */
  mapping: 'none' | 'name' | 'id';
}

const PRIMITIVES = new Map<string, DataType>(
  Object.entries({
    binary: new Binary(),
    boolean: new Bool(),
    byte: new Int8(),
    date: new DateDay(),
    double: new Float64(),
    float: new Float32(),
    integer: new Int32(),
    long: new Int64(),
    short: new Int16(),
    string: new Utf8(),
    timestamp: new TimestampMicrosecond('UTC'),
    timestamp_ntz: new TimestampMicrosecond(),
    void: new Null(),
  }),
);

export function logicalFields({ fields }: DeltaSchema): Field[] {
  return arrowFields(fields, (name) => PRIMITIVES.get(name));
}

export function storedNameOf({ mapping }: DeltaSchema, { name, metadata }: DeltaField): string {
  return mapping === 'none' ? name : String(metadata?.['delta.columnMapping.physicalName']);
}

/** A column that repeats a partition is not read. */
export function renameColumns(file: Struct, schema: DeltaSchema): void {
  const stored = schema.fields.filter(({ name }) => !schema.partitions.includes(name));
  renameAs<Pick<DeltaField, 'metadata'>>(file, stored, (siblings) => {
    if (schema.mapping !== 'id')
      return ({ name }, field) => name.toLowerCase() === storedNameOf(schema, field).toLowerCase();
    if (!hasIds(siblings))
      throw new UnsupportedFeature('column mapping by ids that its columns lack');
    return ({ element }, { metadata }) =>
      numberIn(element, ELEMENT.id) === metadata?.['delta.columnMapping.id'];
  });
}
