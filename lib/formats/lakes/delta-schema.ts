// A Delta table's own schema decides its columns, their order and their types. Its files only hold values.

import {
  Binary,
  Bool,
  type DataType,
  DateDay,
  Decimal,
  Field,
  Float32,
  Float64,
  Int8,
  Int16,
  Int32,
  Int64,
  List,
  Map_,
  Null,
  Struct as StructType,
  TimestampMicrosecond,
  Utf8,
} from 'apache-arrow';
import { quoted } from '../../wording.js';
import { UnsupportedFeature } from '../faults.js';
import { itemOfList } from '../parquet/convert/to-logical.js';
import { columnsIn, type SchemaNode } from '../parquet/metadata/schema.js';
import { binaryOf, numberIn, type Struct } from '../parquet/metadata/thrift.js';
import { ELEMENT, FILE } from '../parquet/spec.js';

interface DeltaField {
  name: string;
  type: DeltaType;
  nullable?: boolean;
  metadata?: Record<string, unknown>;
}

type DeltaType =
  | string
  | { type: 'struct'; fields: DeltaField[] }
  | { type: 'array'; elementType: DeltaType }
  | { type: 'map'; keyType: DeltaType; valueType: DeltaType };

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

/** Inner fields may all be null, since writers differ in what they promise there. */
export function logicalFields({ fields }: DeltaSchema): Field[] {
  const typeOf = (type: DeltaType, column: string): DataType => {
    const inner = (name: string, of: DeltaType, nullable = true): Field =>
      new Field(name, typeOf(of, column), nullable);
    if (typeof type === 'string') {
      const [, precision, scale] = /^decimal\( *([1-3]?\d), *([1-3]?\d) *\)$/.exec(type) ?? [];
      const known = scale ? new Decimal(Number(scale), Number(precision)) : PRIMITIVES.get(type);
      if (known) return known;
      throw new UnsupportedFeature(`the type ${quoted(type)} in column ${quoted(column)}`);
    }
    if (type.type === 'array') return new List(inner('element', type.elementType));
    if (type.type === 'struct')
      return new StructType(type.fields.map((field) => inner(nameOf(field), field.type)));
    const pair = new StructType([
      inner('key', type.keyType, false),
      inner('value', type.valueType),
    ]);
    return new Map_(new Field('key_value', pair as Map_['childType'], false));
  };
  const names = new Set(fields.map(nameOf));
  if (names.size < Math.max(1, fields.length))
    throw new RangeError('The schema has no columns, or one twice');
  return fields.map(
    ({ name, type, nullable }) => new Field(name, typeOf(type, name), nullable !== false),
  );
}

function nameOf({ name }: DeltaField): string {
  if (typeof name === 'string') return name;
  throw new RangeError('A field has no name');
}

export function storedNameOf({ mapping }: DeltaSchema, { name, metadata }: DeltaField): string {
  return mapping === 'none' ? name : String(metadata?.['delta.columnMapping.physicalName']);
}

/**
 * Changes a data file's footer, so that its columns have the table's names. One that the table has
 * dropped, or that repeats a partition, gets a name that no column has. The writer's hints go.
 */
export function renameColumns(file: Struct, schema: DeltaSchema): void {
  const matches = ({ name, element }: SchemaNode, field: DeltaField): boolean =>
    schema.mapping === 'id'
      ? numberIn(element, ELEMENT.id) === field.metadata?.['delta.columnMapping.id']
      : name.toLowerCase() === storedNameOf(schema, field).toLowerCase();
  const rename = (nodes: SchemaNode[], fields: DeltaField[]): void => {
    if (schema.mapping === 'id' && !nodes.some(({ element }) => element.has(ELEMENT.id)))
      throw new UnsupportedFeature('column mapping by ids that its columns lack');
    for (const node of nodes) {
      const field = fields.find((each) => matches(node, each));
      if (field) descend(node, field.type);
      node.element.set(ELEMENT.name, binaryOf(field?.name ?? `\0${node.name}`));
    }
  };
  const descend = (node: SchemaNode | undefined, type: DeltaType): void => {
    if (!node?.children.length || typeof type === 'string') return;
    if (type.type === 'struct') rename(node.children, type.fields);
    else if (type.type === 'array') descend(itemOfList(node), type.elementType);
    else
      for (const [at, side] of [type.keyType, type.valueType].entries())
        descend(node.children[0].children[at], side);
  };
  rename(
    columnsIn(file),
    schema.fields.filter(({ name }) => !schema.partitions.includes(name)),
  );
  file.delete(FILE.keyValues);
}
